package incident

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Find returns the row's part with that match, or nil. One that is settled can never speak again, and does not count.
func (t *Tracker) Find(row rib.Row, m finding.Match) *Part {
	return firstWhere(t.partsWithin(row, m.Signature()), func(p *Part) bool { return p.Match == m && !p.Settled })
}

// Matches reports whether r is one of p's routes.
func (t *Tracker) Matches(p *Part, r *routes.Route) bool {
	return !p.Settled && p.Covers(r, t.table, p.Row, t.refs, p.isOpen())
}

// Includes reports whether u belongs to an incident already. An owner's own mistake does not explain what others do to its path.
func (t *Tracker) Includes(u *routes.Update) bool {
	return firstWhere(t.partsWithin(u.Row, routes.SignatureOf(u.Route)), func(p *Part) bool {
		ownMistake := p.By == finding.ByOriginator && p.Group.Kind == finding.Misconfiguration && len(p.Victims) == 0
		return !ownMistake && t.Matches(p, u.Route)
	}) != nil
}

// Concerns reports whether an incident goes on about routes to a row from origin.
func (t *Tracker) Concerns(row rib.Row, origin bgp.ASN) bool {
	return firstWhere(t.Parts(row), func(p *Part) bool { return p.isOpen() && p.Shown == origin }) != nil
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

// Follow tells the followers of a row, which must have some, of a change before any detector sees it. went and came are its routes.
func (t *Tracker) Follow(c rib.Change, went, came *routes.Decoded) {
	f := t.followersOf(c.Row)
	t.old, t.new, f.changes = went, came, f.changes+1
	was, is := went.Signature(), came.Signature()
	for i := range f.parts {
		l := &f.parts[i]
		mayHaveHad, mayHave := was.Has(l.wanted) && l.mayCover(went, t.table), is.Has(l.wanted) && l.mayCover(came, t.table)
		if mayHaveHad || mayHave || t.table.Now < l.rivalsUntil {
			t.follow(l.Part, c, mayHaveHad && t.isAmong(l.Part, went), mayHave && t.isAmong(l.Part, came))
		}
	}
}

// follow is told whether the old route and the new one are among p's.
func (t *Tracker) follow(p *Part, c rib.Change, had, has bool) {
	n := p.Routes
	if had {
		n--
	}
	if has {
		n++
		t.record(p, c.Peer, t.new.Route(t.table), c.Old)
	} else if c.New != 0 && p.Detail != nil {
		t.recordRival(p, t.new.Route(t.table))
	}
	t.SetRoutes(p, n)
}

func (t *Tracker) isAmong(p *Part, d *routes.Decoded) bool {
	if d.Value != 0 && p.By == finding.ByOriginator {
		return !p.Settled && d.Originator(t.table) == p.Originator
	}
	return d.Value != 0 && t.Matches(p, d.Route(t.table))
}

// FollowLate tells a row's parts of an announcement that later ones have overtaken.
func (t *Tracker) FollowLate(u *routes.Update) {
	for p := range t.Parts(u.Row) {
		if t.Matches(p, u.Route) {
			t.record(p, u.Peer, u.Route, 0)
		}
	}
}

// WithdrawLate gives the parts that the table no longer holds their true end.
func (t *Tracker) WithdrawLate(row rib.Row, peer rib.PeerID) {
	for p := range t.Parts(row) {
		if p.Routes == 0 && p.Last < t.table.Now && p.Group.Peers.Has(peer) {
			p.Last = t.table.Now
			t.changed(p)
		}
	}
}

// Recount counts the routes of a row's parts anew, for when what a match means may have changed.
func (t *Tracker) Recount(row rib.Row) {
	for p := range t.Parts(row) {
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
	for p := range t.Parts(row) {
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
	t.relist(p)
	t.SetRoutes(p, 0)
	t.changed(p)
}

// Unsettle takes back the acceptance of an incident, which goes on if its routes do.
func (t *Tracker) Unsettle(g *Group) {
	g.Accepted = false
	for _, p := range g.Parts {
		p.Settled = t.Find(p.Row, p.Match) != nil // a later incident has taken its place
		t.relist(p)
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
	if t.table.Now < p.First {
		p.First, p.Group.size = t.table.Now, size{}
	}
	if p.Last = max(p.Last, t.table.Now); p.Detail != nil {
		t.recordDetail(p, peer, r, replaced)
	}
	t.changed(p)
}

func (t *Tracker) changed(p *Part) {
	p.dirty, p.Group.changed = true, true
	t.table.Touch(p.Row)
}
