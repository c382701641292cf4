package detectors

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// stateParties adds the closest tie between the suspect and a victim, or that there is none.
func stateParties(c *Change, f *finding.Finding) {
	if c.Refs.Delegations.SameHolder(f.Suspect, c.Prefix, c.Table.Now.Time()) {
		f.Facts.Add(fact.SameHolder, "The registry lists %v and %v under one holder.", f.Suspect, c.Prefix)
		return
	}
	if given := c.Refs.Delegations.ASN(f.Suspect, c.Table.Now.Time()); given.Unallocated() && !given.Doubtful {
		f.Facts.Add(fact.UnallocatedASN, "The registry has given %v to nobody.", f.Suspect)
	}
	upstreams := upstreamsOf(c, f.Space)
	var closest fact.List
	for i, victim := range f.Space.Owners {
		if tie := tieBetween(c, f.Suspect, victim, upstreams); i == 0 || len(tie) > 0 && (len(closest) == 0 || distance(tie) < distance(closest)) {
			closest = tie
		}
	}
	f.Facts = append(f.Facts, closest...)
}

// tiesByCloseness ranks the ties between a suspect and a victim. Those in one list are equally close.
var tiesByCloseness = [][]fact.Kind{
	{fact.Siblings}, {fact.CustomerOfVictim}, {fact.ProviderOfVictim, fact.SharedBefore}, {fact.SameUpstream},
	{fact.InVictimsCone, fact.BehindVictim}, {fact.Unrelated},
}

func distance(tie fact.List) int {
	return slices.IndexFunc(tiesByCloseness, func(kinds []fact.Kind) bool { return slices.ContainsFunc(kinds, tie.Has) })
}

func tieBetween(c *Change, suspect, victim bgp.ASN, victimUpstreams []bgp.ASN) (tie fact.List) {
	graph := c.Graph
	switch relation := graph.Relation(victim, suspect); {
	case c.Refs.Orgs.Siblings(suspect, victim):
		tie.Add(fact.Siblings, "%v and %v belong to one organisation.", suspect, victim)
	case relation == asgraph.Customer:
		tie.Add(fact.CustomerOfVictim, "%v is a customer of %v, and may have been given the addresses.", suspect, victim)
	case relation == asgraph.Provider || slices.Contains(victimUpstreams, suspect):
		tie.Add(fact.ProviderOfVictim, "%v carries the routes of %v, and may announce on its behalf.", suspect, victim)
	case c.Links.Trusts(baseline.SharedSpace(suspect, victim)):
		tie.Add(fact.SharedBefore, "%v and %v already share other address space.", suspect, victim)
	case len(c.Hops) > 2 && suspect == c.Holder && slices.Contains(victimUpstreams, c.Upstream()) && !graph.IsLarge(c.Upstream()):
		tie.Add(fact.SameUpstream, "Both origins are reached through %v, which would hardly carry a hijack of its own customer.", c.Upstream())
	case graph.IsBelow(suspect, victim):
		tie.Add(fact.InVictimsCone, "%v is a customer of a customer of %v.", suspect, victim)
	case c.Upstream() == victim:
		tie.Add(fact.BehindVictim, "%v is reached through %v, as a new customer would be.", suspect, victim)
	case graph.Loaded() || c.Table.HasRIBFor(c.Row): // else a tie would hardly be known
		tie.Add(fact.Unrelated, "No tie is known that would let %v announce the addresses of %v.", suspect, victim)
	}
	return tie
}

// upstreamsOf returns the ASes through which the peers reach the owners of space.
func upstreamsOf(c *Change, space baseline.Space) (upstreams []bgp.ASN) {
	for _, r := range c.Table.RoutesBefore(&c.Update, space.Row) {
		if asn := r.Upstream(); asn != 0 && space.OwnedBy(r.Holder) && !slices.Contains(upstreams, asn) {
			upstreams = append(upstreams, asn)
		}
	}
	return upstreams
}
