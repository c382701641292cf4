package incident

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// MaxSeries is the most series that a timeline has.
const MaxSeries = 12

const (
	maxTracedRows  = 6
	maxSteps       = 64           // per series
	traceAfterEnd  = rib.Hour     // a timeline goes on for this long after the end
	minorTraceSpan = 2 * rib.Hour // and, while its incident is only info, for this long in all
	// stragglerShare says that one peer in so many may keep a route that its origin has withdrawn.
	stragglerShare = 16
)

// Timeline counts the peers behind each origin of a part's prefix, of the victims' prefix over it, and of their answers.
type Timeline struct {
	Prefixes []netip.Prefix
	Series   []Series
}

// Series is the count of one origin of one prefix.
type Series struct {
	Prefix  netip.Prefix
	Origin  bgp.ASN
	Suspect bool
	Steps   []Step
}

// Step is a change of a count.
type Step struct {
	At    rib.Instant
	Peers int
}

// record reports whether the count is a change.
func (s *Series) record(now rib.Instant, peers int) bool {
	n := len(s.Steps)
	switch {
	case n > 0 && s.Steps[n-1].Peers == peers:
		return false
	case n > 1 && now <= s.Steps[n-1].At:
		s.Steps[n-1].Peers = peers
		return true
	}
	if s.Steps = append(s.Steps, Step{now, peers}); len(s.Steps) > maxSteps {
		s.thin()
	}
	return true
}

// thin removes the step whose loss changes the area under the curve least.
func (s *Series) thin() {
	least, leastArea := 1, -1
	for i := 1; i+1 < len(s.Steps); i++ {
		rise := s.Steps[i].Peers - s.Steps[i-1].Peers
		if area := max(rise, -rise) * int(s.Steps[i+1].At.Since(s.Steps[i].At)); leastArea < 0 || area < leastArea {
			least, leastArea = i, area
		}
	}
	s.Steps = slices.Delete(s.Steps, least, least+1)
}

func (l *Timeline) index(prefix netip.Prefix, origin bgp.ASN, suspect bool) int {
	return slices.IndexFunc(l.Series, func(s Series) bool { return s.Origin == origin && s.Suspect == suspect && s.Prefix == prefix })
}

// keptUsualRoutes reports whether more than stragglers always had origin's unsuspected routes to prefix.
func (l *Timeline) keptUsualRoutes(prefix netip.Prefix, origin bgp.ASN) bool {
	i := l.index(prefix, origin, false)
	if i < 0 || len(l.Series[i].Steps) == 0 {
		return false
	}
	byPeers := func(a, b Step) int { return a.Peers - b.Peers }
	return slices.MinFunc(l.Series[i].Steps, byPeers).Peers*stragglerShare > slices.MaxFunc(l.Series[i].Steps, byPeers).Peers
}

func (t *Tracker) startTracing(p *Part, row rib.Row) {
	if d, prefix := p.Detail, t.table.Prefix(row); len(d.Prefixes) < maxTracedRows && !slices.Contains(d.Prefixes, prefix) {
		d.Prefixes = append(d.Prefixes, prefix)
		t.list(t.timelines, row, p)
		t.trace(p, row)
	}
}

// Trace brings the timelines that show a row up to date.
func (t *Tracker) Trace(row rib.Row) {
	for _, p := range t.timelines[row] {
		if t.isTraced(p) {
			t.trace(p, row)
		}
	}
}

// TraceFollowed is Trace for the change that [Tracker.Follow] was told last. Most changes
// leave a peer in its series, with another path to the same origin, and need no count.
func (t *Tracker) TraceFollowed(row rib.Row) {
	sameOrigin := t.old.value != nil && t.new.value != nil && t.old.who == t.new.who
	for _, p := range t.timelines[row] {
		if t.isTraced(p) && (!sameOrigin || row == p.Row && t.isAmong(p, &t.old) != t.isAmong(p, &t.new)) {
			t.trace(p, row)
		}
	}
}

func (t *Tracker) isTraced(p *Part) bool {
	now := t.table.Now
	return (p.isOpen() || now.Since(p.Last) < traceAfterEnd) && (now.Since(p.First) < minorTraceSpan || p.Group.Score >= score.Low)
}

func (t *Tracker) trace(p *Part, row rib.Row) {
	if t.table.Late {
		return // the table does not show that time
	}
	l, prefix := &p.Detail.Timeline, t.table.Prefix(row)
	var peers [MaxSeries]routes.PeerSet
	for _, e := range t.table.Entries(row) {
		who := t.table.OriginatorOf(e.Value)
		origin, suspect := cmp.Or(who.Origin, who.Holder), row == p.Row && t.matchesValue(p, who, e.Value)
		i := l.index(prefix, origin, suspect)
		if i < 0 && len(l.Series) < MaxSeries {
			i, l.Series = len(l.Series), append(l.Series, Series{Prefix: prefix, Origin: origin, Suspect: suspect})
		}
		if i >= 0 {
			peers[i].Add(t.table.PeerOf(e.Source()))
		}
	}
	for i := range l.Series {
		if s := &l.Series[i]; s.Prefix == prefix && s.record(t.table.Now, peers[i].Len()) {
			p.Group.Dirty, p.Detail.changed = true, true
			t.table.Touch(p.Row)
		}
	}
}
