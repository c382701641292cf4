// Package incident groups the findings that share a cause, follows their routes, and reports
// when an incident opens, changes, ends and reopens. It does not know how a finding was made.
package incident

import (
	"cmp"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Tracker holds the incidents that can still change.
type Tracker struct {
	Groups []*Group // oldest first
	Parts  map[rib.Row][]*Part
	Raised int // findings so far
	LastID int64

	table     *routes.Table
	origins   *baseline.Origins
	refs      *refdata.Data
	joinable  map[Cause]*Group
	old, new  side                // of the change being followed
	timelines map[rib.Row][]*Part // the parts whose timelines show a row
}

// NewTracker returns a tracker without incidents.
func NewTracker(table *routes.Table, origins *baseline.Origins, refs *refdata.Data) *Tracker {
	return &Tracker{table: table, origins: origins, refs: refs, joinable: map[Cause]*Group{}, Parts: map[rib.Row][]*Part{}, timelines: map[rib.Row][]*Part{}}
}

// Open puts a new finding about u into its incident, which it opens if need be. rule may be nil.
func (t *Tracker) Open(u *routes.Update, f finding.Finding, rule *watch.Rule) {
	now := t.table.Now
	p := &Part{Row: u.Row, Match: f.Match, Shown: u.Origin, Cover: f.Space.Prefix, First: cmp.Or(f.Since, now), Last: now, Peak: f.Peak, Routine: f.Routine}
	if !f.Harmless || f.Kind == finding.VisibilityLoss {
		p.Victims = slices.DeleteFunc(slices.Clone(f.Space.Owners), func(asn bgp.ASN) bool { return asn == f.Suspect })
	}
	cause := Cause{Kind: f.Kind, Suspect: f.Suspect}
	if f.Suspect == 0 && len(p.Victims) > 0 {
		cause.Victim = p.Victims[0]
	}
	g := t.joinable[cause]
	if g == nil || !g.admits(now) {
		g = &Group{Cause: cause}
		t.Groups, t.joinable[cause] = append(t.Groups, g), g
	}
	g.Joined = max(g.Joined, now)
	g.AddRule(rule)
	t.Raised++
	p.Group, p.Number, g.Parts = g, t.Raised, append(g.Parts, p)
	t.list(t.Parts, p.Row, p)
	t.Restate(p, u, f)
	t.gatherRoutes(p, u)
}

func (t *Tracker) list(lists map[rib.Row][]*Part, row rib.Row, p *Part) {
	lists[row] = append(lists[row], p)
	t.table.Mark(row, routes.InIncident, true)
}

func (t *Tracker) unlist(lists map[rib.Row][]*Part, row rib.Row, p *Part) {
	if lists[row] = slices.DeleteFunc(lists[row], func(other *Part) bool { return other == p }); len(lists[row]) == 0 {
		delete(lists, row)
	}
	t.table.Mark(row, routes.InIncident, len(t.Parts[row])+len(t.timelines[row]) > 0)
}

// ByID returns an incident, or nil if it can no longer change.
func (t *Tracker) ByID(id int64) *Group {
	if i := slices.IndexFunc(t.Groups, func(g *Group) bool { return g.ID == id }); i >= 0 {
		return t.Groups[i]
	}
	return nil
}

// Forget drops an incident and its parts.
func (t *Tracker) Forget(g *Group) {
	for _, p := range g.Parts {
		t.dropDetail(p)
		t.unlist(t.Parts, p.Row, p)
		t.table.Touch(p.Row)
	}
	g.Parts = nil
}

// Tidy removes the incidents that have lost their parts.
func (t *Tracker) Tidy() {
	t.Groups = slices.DeleteFunc(t.Groups, func(g *Group) bool { return len(g.Parts) == 0 })
	clear(t.joinable)
	for _, g := range t.Groups {
		t.joinable[g.Cause] = g
	}
}

// OngoingLeak returns to whom an AS is leaking many routes just now, or 0.
func (t *Tracker) OngoingLeak(by bgp.ASN) (to bgp.ASN) {
	g := t.joinable[Cause{Kind: finding.RouteLeak, Suspect: by}]
	if g == nil || g.Accepted || len(g.Parts) < massPrefixes || t.table.Now.Since(g.Joined) > convergenceSpan {
		return 0
	}
	return g.Parts[len(g.Parts)-1].Hops[0]
}

// IsTransferEcho reports whether g is new, and was seen only in the first
// moments of table transfers, before those were recognised.
func (t *Tracker) IsTransferEcho(g *Group) bool {
	if g.ID != 0 || len(g.Rules) > 0 {
		return false
	}
	first, _ := g.span()
	for peer := range g.Peers.All {
		if !t.table.Sessions[peer].Transfer.Active(first) || t.table.PeerHasRIB(peer, g.Parts[0].Row) {
			return false
		}
	}
	return !slices.ContainsFunc(g.detailed, func(p *Part) bool { return p.Detail.Switched })
}

// Relink works out all that follows from restored Groups and Parts.
func (t *Tracker) Relink() {
	all := slices.Concat(slices.Collect(maps.Values(t.Parts))...)
	slices.SortFunc(all, byNumber)
	for _, p := range all {
		t.table.Mark(p.Row, routes.InIncident, true)
		t.Recount(p.Row)
		if p.Group.Parts = append(p.Group.Parts, p); p.Detail != nil {
			p.Group.detailed = append(p.Group.detailed, p)
			for _, prefix := range p.Detail.Prefixes {
				t.list(t.timelines, t.table.Row(prefix), p)
			}
		}
	}
	t.Tidy()
}
