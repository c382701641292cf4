package incident

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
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

func (s *Series) peers() int {
	if len(s.Steps) == 0 {
		return 0
	}
	return s.Steps[len(s.Steps)-1].Peers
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
		t.addTimeline(row, p)
		f := t.followersOf(row)
		t.trace(&f.timelines[len(f.timelines)-1], row)
	}
}

// Trace brings the timelines that show a row up to date.
func (t *Tracker) Trace(row rib.Row) {
	f := t.followersOf(row)
	for i := range f.timelines {
		if l := &f.timelines[i]; l.counted != f.changes && t.isTraced(l.Part) {
			t.trace(l, row)
		}
	}
}

// TraceFollowed is Trace for the change that [Tracker.Follow] was told last. That moves at
// most one peer to another series, so a timeline that has heard of all before it needs no count.
func (t *Tracker) TraceFollowed(c rib.Change) {
	f := t.followersOf(c.Row)
	sameOrigin := len(f.timelines) > 0 && c.Old != 0 && c.New != 0 && t.old.Originator(t.table) == t.new.Originator(t.table)
	for i := range f.timelines {
		l := &f.timelines[i]
		if l.counted == f.changes || !t.isTraced(l.Part) {
			continue
		}
		moved := !sameOrigin || c.Row == l.Row && t.isAmong(l.Part, t.old) != t.isAmong(l.Part, t.new)
		if l.counted == f.changes-1 && !t.table.HasPathIDs(c.Peer) {
			if l.counted++; moved {
				t.movePeer(l.Part, c.Row)
			}
		} else if moved {
			t.trace(l, c.Row)
		}
	}
}

func (t *Tracker) isTraced(p *Part) bool {
	now := t.table.Now
	return (p.isOpen() || now.Since(p.Last) < traceAfterEnd) && (now.Since(p.First) < minorTraceSpan || p.Group.Score >= score.Low)
}

// trace counts the peers of each series of a row.
func (t *Tracker) trace(l *traced, row rib.Row) {
	if t.table.Late {
		return // the table does not show that time
	}
	var peers [MaxSeries]routes.PeerSet
	for peer, r := range t.table.Routes(row) {
		if i := t.seriesOf(l.Part, row, r); i >= 0 {
			peers[i].Add(peer)
		}
	}
	for i, prefix := 0, t.table.Prefix(row); i < len(l.Detail.Series); i++ {
		if l.Detail.Series[i].Prefix == prefix {
			t.recordStep(l.Part, i, peers[i].Len())
		}
	}
	if l.By == finding.ByOriginator || l.By == finding.ByHops { // what the others cover may change with no route changing
		l.counted = t.followersOf(row).changes
	}
}

func (t *Tracker) movePeer(p *Part, row rib.Row) {
	from, to := -1, -1
	if t.old.Value != 0 {
		from = t.seriesOf(p, row, t.old.Route(t.table))
	}
	if t.new.Value != 0 {
		to = t.seriesOf(p, row, t.new.Route(t.table))
	}
	if from >= 0 && from != to {
		t.recordStep(p, from, p.Detail.Series[from].peers()-1)
	}
	if to >= 0 && from != to {
		t.recordStep(p, to, p.Detail.Series[to].peers()+1)
	}
}

// seriesOf returns the index of the series that counts a route, which it adds if need be, or -1 if there is no room.
func (t *Tracker) seriesOf(p *Part, row rib.Row, r *routes.Route) int {
	l, prefix, origin := &p.Detail.Timeline, t.table.Prefix(row), cmp.Or(r.Origin, r.Holder)
	suspect := row == p.Row && (p.By == finding.ByOriginator && r.Originator == p.Originator || t.Matches(p, r))
	i := l.index(prefix, origin, suspect)
	if i < 0 && len(l.Series) < MaxSeries {
		i, l.Series = len(l.Series), append(l.Series, Series{Prefix: prefix, Origin: origin, Suspect: suspect})
	}
	return i
}

func (t *Tracker) recordStep(p *Part, series, peers int) {
	if p.Detail.Series[series].record(t.table.Now, peers) {
		p.Group.changed, p.Detail.changed = true, true
		t.table.Touch(p.Row)
	}
}
