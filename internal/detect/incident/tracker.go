// Package incident groups the findings that share a cause, follows their routes, and reports
// when an incident opens, changes, ends and reopens. It does not know how a finding was made.
package incident

import (
	"cmp"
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
	Raised int      // findings so far
	LastID int64

	table     *routes.Table
	origins   *baseline.Origins
	refs      *refdata.Data
	joinable  map[Cause]*Group
	places    []uint32 // by row: one more than its index in followers, or 0
	followers []followers
	old, new  *routes.Decoded // of the change being followed
	reports   []Report
}

// NewTracker returns a tracker without incidents.
func NewTracker(table *routes.Table, origins *baseline.Origins, refs *refdata.Data) *Tracker {
	return &Tracker{table: table, origins: origins, refs: refs, joinable: map[Cause]*Group{}}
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
	t.AddPart(p)
	t.Restate(p, u, f)
	t.gatherRoutes(p, u)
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
		t.removePart(p)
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

// Relink works out all that follows from restored Groups and parts.
func (t *Tracker) Relink() {
	var all []*Part
	for row := range rib.Row(len(t.places)) {
		all = slices.AppendSeq(all, t.Parts(row))
	}
	slices.SortFunc(all, byNumber)
	for _, p := range all {
		t.Recount(p.Row)
		if p.Group.Parts = append(p.Group.Parts, p); p.Detail != nil {
			p.Group.detailed = append(p.Group.detailed, p)
			for _, prefix := range p.Detail.Prefixes {
				t.addTimeline(t.table.Row(prefix), p)
			}
		}
	}
	t.Tidy()
}
