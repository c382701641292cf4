package anomaly

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

const (
	maxTracedRows  = 6
	maxSeries      = 12
	maxSteps       = 64       // per series
	afterglow      = hour     // a timeline goes on for this long after the end
	minorTraceSpan = 2 * hour // and, while its incident is only info, for this long in all
)

// timeline counts the peers behind each origin of a lead's prefix, of the
// victims' prefix over it, and of their answers.
type timeline struct {
	rows   []netip.Prefix
	series []series
}

type seriesKey struct {
	prefix  netip.Prefix
	origin  bgp.ASN
	suspect bool
}

type series struct {
	seriesKey
	steps []step
}

type step struct {
	at    instant
	peers int
}

// record reports whether the count is a change.
func (s *series) record(now instant, peers int) bool {
	n := len(s.steps)
	switch {
	case n > 0 && s.steps[n-1].peers == peers:
		return false
	case n > 1 && now <= s.steps[n-1].at:
		s.steps[n-1].peers = peers
		return true
	}
	if s.steps = append(s.steps, step{now, peers}); len(s.steps) > maxSteps {
		s.thin()
	}
	return true
}

// thin removes the step whose loss changes the area under the curve least.
func (s *series) thin() {
	least, leastArea := 1, -1
	for i := 1; i+1 < len(s.steps); i++ {
		rise := s.steps[i].peers - s.steps[i-1].peers
		if area := max(rise, -rise) * int(s.steps[i+1].at.since(s.steps[i].at)); leastArea < 0 || area < leastArea {
			least, leastArea = i, area
		}
	}
	s.steps = slices.Delete(s.steps, least, least+1)
}

func (t *timeline) points() []Point {
	points := []Point{}
	for _, s := range t.series {
		for _, step := range s.steps {
			points = append(points, Point{Time: step.at.time(), Prefix: s.prefix, Origin: s.origin, Suspect: s.suspect, Peers: step.peers})
		}
	}
	slices.SortStableFunc(points, func(a, b Point) int { return a.Time.Compare(b.Time) })
	return points
}

// following is the range of a series.
type following struct{ fewest, most int }

// stragglerShare says that one peer in so many may keep a route that its origin has withdrawn.
const stragglerShare = 16

func (f following) stayed() bool { return f.fewest*stragglerShare > f.most }

// followingOf returns how many peers had origin's unsuspected routes to prefix.
func (t *timeline) followingOf(prefix netip.Prefix, origin bgp.ASN) (f following) {
	for _, s := range t.series {
		if s.seriesKey == (seriesKey{prefix: prefix, origin: origin}) && len(s.steps) > 0 {
			f.fewest = slices.MinFunc(s.steps, byPeers).peers
			f.most = slices.MaxFunc(s.steps, byPeers).peers
		}
	}
	return f
}

func byPeers(a, b step) int { return a.peers - b.peers }

func (d *Detector) startTracing(f *finding, row rib.Row) {
	if prefix := d.table.Prefix(row); len(f.lead.rows) < maxTracedRows && !slices.Contains(f.lead.rows, prefix) {
		f.lead.rows = append(f.lead.rows, prefix)
		d.subscribe(f, row)
		d.trace(f, row)
	}
}

func (d *Detector) subscribe(f *finding, row rib.Row) {
	d.tracers[row] = append(d.tracers[row], f)
	d.rows[row].flags |= rowFollowed
}

func (d *Detector) stopTracing(f *finding) {
	for _, prefix := range f.lead.rows {
		row := d.row(prefix)
		removeFrom(d.tracers, row, f)
		d.unfollow(row)
	}
}

func (d *Detector) traceTimelines(row rib.Row) {
	for _, f := range d.tracers[row] {
		if (f.carriers > 0 || d.now.since(f.last) < afterglow) && (d.now.since(f.first) < minorTraceSpan || severityOf(f.incident.score) > Info) {
			d.trace(f, row)
		}
	}
}

func (d *Detector) trace(f *finding, row rib.Row) {
	if d.late {
		return // the table does not show that time
	}
	t, prefix := &f.lead.timeline, d.table.Prefix(row)
	var peers [maxSeries]peerSet
	for _, e := range d.table.Entries(row) {
		who := d.originatorOf(e.Value)
		key := seriesKey{prefix, cmp.Or(who.origin, who.holder), row == f.row && d.claimsValue(f, who, e.Value)}
		i := slices.IndexFunc(t.series, func(s series) bool { return s.seriesKey == key })
		if i < 0 && len(t.series) < maxSeries {
			i, t.series = len(t.series), append(t.series, series{seriesKey: key})
		}
		if i >= 0 {
			peers[i].add(d.table.PeerOf(e.Source()))
		}
	}
	for i := range t.series {
		if s := &t.series[i]; s.prefix == prefix && s.record(d.now, peers[i].len()) {
			f.incident.dirty, f.lead.changed = true, true
			d.touch(f.row)
		}
	}
}

// claimsValue is claims without decoding, where a glance settles it.
func (d *Detector) claimsValue(f *finding, who originator, v rib.Value) bool {
	if f.test == byOriginator {
		return who == f.originator
	}
	if f.test == byHops && !bytes.Contains(d.table.Values.Bytes(v), binary.BigEndian.AppendUint32(make([]byte, 0, 4), uint32(f.hops[0]))) {
		return false
	}
	return d.claims(f, d.peek(v))
}
