package incident

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Find returns the row's part with that match, or nil. One that is settled can never speak again, and does not count.
func (t *Tracker) Find(row rib.Row, m finding.Match) *Part {
	if t.table.Is(row, routes.InIncident) {
		for _, p := range t.Parts[row] {
			if p.Match == m && !p.Settled {
				return p
			}
		}
	}
	return nil
}

// Matches reports whether r is one of p's routes.
func (t *Tracker) Matches(p *Part, r *routes.Route) bool {
	return !p.Settled && p.Covers(r, t.table, p.Row, t.refs, p.isOpen())
}

// matchesValue is Matches without decoding, where a glance settles it.
func (t *Tracker) matchesValue(p *Part, who routes.Originator, v rib.Value) bool {
	if p.By == finding.ByOriginator {
		return who == p.Originator
	}
	if p.By == finding.ByHops && !bytes.Contains(t.table.Values.Bytes(v), binary.BigEndian.AppendUint32(make([]byte, 0, 4), uint32(p.Hops[0]))) {
		return false
	}
	return t.Matches(p, t.table.Peek(v))
}

// Includes reports whether u belongs to an incident already. An owner's own mistake does not explain what others do to its path.
func (t *Tracker) Includes(u *routes.Update) bool {
	return slices.ContainsFunc(t.Parts[u.Row], func(p *Part) bool {
		ownMistake := p.By == finding.ByOriginator && p.Group.Kind == finding.Misconfiguration && len(p.Victims) == 0
		return !ownMistake && t.Matches(p, u.Route)
	})
}

// Concerns reports whether an incident goes on about routes to a row from origin.
func (t *Tracker) Concerns(row rib.Row, origin bgp.ASN) bool {
	return slices.ContainsFunc(t.Parts[row], func(p *Part) bool { return p.isOpen() && p.Shown == origin })
}

// gatherRoutes counts a new part's routes in the table.
func (t *Tracker) gatherRoutes(p *Part, u *routes.Update) {
	if p.By == finding.ByAbsence {
		t.SetRoutes(p, 1)
		return
	}
	t.record(p, u.Peer, u.Route, u.Replaces)
	n := 0
	for peer, r := range t.table.Routes(p.Row) {
		if t.Matches(p, r) {
			n++
			t.record(p, peer, r, 0)
		}
	}
	t.SetRoutes(p, n)
	t.Trace(p.Row)
}

// Follow tells a row's parts of a change, before any detector sees it.
func (t *Tracker) Follow(c rib.Change) {
	t.old.set(t.table, c.Old)
	t.new.set(t.table, c.New)
	for _, p := range t.Parts[c.Row] {
		n := p.Routes
		if t.isAmong(p, &t.old) {
			n--
		}
		if t.isAmong(p, &t.new) {
			n++
			t.record(p, c.Peer, t.new.decoded(), c.Old)
		} else if c.New != 0 && p.Detail != nil && t.table.Now.Since(p.First) < convergenceSpan {
			t.recordRival(p, t.new.decoded())
		}
		if n != p.Routes {
			t.SetRoutes(p, n)
		}
	}
}

// A side is the route before or after a change, decoded at most once however many parts its row has.
type side struct {
	value     []byte // nil where there is no route
	who       routes.Originator
	route     routes.Route
	isDecoded bool
	hops      finding.HopSet
}

func (s *side) set(t *routes.Table, v rib.Value) {
	if s.value, s.isDecoded = nil, false; v != 0 {
		s.value, s.who = t.Values.Bytes(v), t.OriginatorOf(v)
	}
}

func (s *side) decoded() *routes.Route {
	if !s.isDecoded {
		s.route.Decode(s.value)
		s.isDecoded, s.hops = true, finding.HopSetOf(s.route.Written)
	}
	return &s.route
}

func (t *Tracker) isAmong(p *Part, s *side) bool {
	switch {
	case s.value == nil || p.Settled:
		return false
	case p.By == finding.ByOriginator:
		return s.who == p.Originator
	}
	r := s.decoded()
	return (p.By != finding.ByHops || s.hops.MayHave(p.Hops[0], p.Hops[1])) && t.Matches(p, r)
}

// FollowLate tells a row's parts of an announcement that later ones have overtaken.
func (t *Tracker) FollowLate(u *routes.Update) {
	for _, p := range t.Parts[u.Row] {
		if t.Matches(p, u.Route) {
			t.record(p, u.Peer, u.Route, 0)
		}
	}
}

// WithdrawLate gives the parts that the table no longer holds their true end.
func (t *Tracker) WithdrawLate(row rib.Row, peer rib.PeerID) {
	for _, p := range t.Parts[row] {
		if p.Routes == 0 && p.Last < t.table.Now && p.Group.Peers.Has(peer) {
			p.Last = t.table.Now
			t.changed(p)
		}
	}
}

// Recount counts the routes of a row's parts anew, for when what a match means may have changed.
func (t *Tracker) Recount(row rib.Row) {
	for _, p := range t.Parts[row] {
		if p.By == finding.ByAbsence {
			continue
		}
		n := 0
		if p.Assumed {
			n++
		}
		for _, r := range t.table.Routes(row) {
			if t.Matches(p, r) {
				n++
			}
		}
		t.SetRoutes(p, n)
	}
}

// Confirm leaves it to the table, which has had a whole RIB, whether a row's recovered parts go on.
func (t *Tracker) Confirm(row rib.Row) {
	for _, p := range t.Parts[row] {
		p.Assumed = false
		t.table.Touch(row)
	}
	t.Recount(row)
}

// SetRoutes says how many routes p has, which opens or ends it. An outage has 1 while it lasts.
func (t *Tracker) SetRoutes(p *Part, n int) {
	was := p.Routes
	if p.Routes = n; was != n && (was == 0 || n == 0) {
		p.Last = max(p.Last, t.table.Now)
		t.changed(p)
	}
}

// Settle ends a part for good.
func (t *Tracker) Settle(p *Part) {
	p.Settled, p.Assumed = true, false
	t.SetRoutes(p, 0)
	t.changed(p)
}

// Unsettle takes back the acceptance of an incident, which goes on if its routes do.
func (t *Tracker) Unsettle(g *Group) {
	g.Accepted = false
	for _, p := range g.Parts {
		p.Settled = t.Find(p.Row, p.Match) != nil // a later incident has taken its place
		t.changed(p)
		t.Recount(p.Row)
	}
}

// Widen records that an outage goes on, how many peers it has cost, and whether that is all.
func (t *Tracker) Widen(p *Part, peers int, total bool) {
	t.SetRoutes(p, 1)
	p.Peak, p.Last = max(p.Peak, peers), max(p.Last, t.table.Now)
	if p.Detail != nil && total && !p.Detail.Facts.Has(fact.TotalLoss) {
		p.Detail.Facts.Add(fact.TotalLoss, "Hardly any peer, or none, had a route left.")
	}
	t.changed(p)
}

// record notes that a peer announced r, a route of p, in place of the value replaced.
func (t *Tracker) record(p *Part, peer rib.PeerID, r *routes.Route, replaced rib.Value) {
	if p.Group.Peers.Add(peer) {
		t.recordArrival(p, peer, r)
	} else if p.By == finding.ByHops && p.Detail == nil && !t.table.Late {
		return // a large leak is announced over and over; reporting each time would cost more than it says
	}
	p.First, p.Last = min(p.First, t.table.Now), max(p.Last, t.table.Now)
	if p.Detail != nil {
		t.recordDetail(p, peer, r, replaced)
	}
	t.changed(p)
}

func (t *Tracker) changed(p *Part) {
	p.dirty, p.Group.Dirty = true, true
	t.table.Touch(p.Row)
}
