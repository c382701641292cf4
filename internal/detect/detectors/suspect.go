package detectors

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
)

// An attacker writes all of a path that lies beyond its own AS, so a path is believed only as far as its links are known.

// leastASes is how many ASes the trusted paths must have, or the RIB was filtered and what it lacks means nothing.
const leastASes = 1000

// ties are the facts that excuse an origin by who it is, which anybody can write into a path.
var ties = []fact.Kind{
	fact.RPKIValid, fact.Siblings, fact.SameHolder, fact.CustomerOfVictim, fact.ProviderOfVictim, fact.SharedBefore,
	fact.SameUpstream, fact.InVictimsCone, fact.BehindVictim, fact.HoldsNeighbor, fact.SeenBefore,
}

// unknownLinkBefore returns the index of the hop before the first unknown link on the way to asn, or -1. The collector's
// peer is passed over unless asn is next to it, since few paths show its own peerings. So is all, where no link can be known.
func (c *Change) unknownLinkBefore(asn bgp.ASN) int {
	if !c.Graph.Loaded() && !c.Table.HasBaselineFor(c.Row) {
		return -1
	}
	end := slices.Index(c.Hops, asn)
	for i := max(min(1, end-1), 0); i < end; i++ {
		if !c.Links.Knows(c.Hops[i], c.Hops[i+1]) {
			return i
		}
	}
	return -1
}

// IsBelievable reports whether the path reaches its holder over known links.
func (c *Change) IsBelievable() bool { return c.unknownLinkBefore(c.Holder) < 0 }

// answerable returns the established AS nearest to the origin, unless that owns the space and so may have a new customer.
func (c *Change) answerable(space baseline.Space) bgp.ASN {
	i := len(c.Hops) - 1
	for i > 0 && c.isUnused(c.Hops[i]) && !c.Links.Knows(c.Hops[i-1], c.Hops[i]) {
		i--
	}
	if i < 0 || space.OwnedBy(c.Hops[i]) {
		return c.Holder
	}
	return c.Hops[i]
}

// isUnused reports whether asn is in no trusted path, where a RIB or the graph would have shown it.
func (c *Change) isUnused(asn bgp.ASN) bool {
	wholeRIB := c.Table.HasRIBFor(c.Row) && c.Links.ASes() >= leastASes
	return c.Links.Neighbors(asn) == 0 && (wholeRIB || c.Graph.Loaded() && !c.Graph.Knows(asn))
}

// orForgery returns f, a finding about an origin, unless what speaks for that origin lies beyond
// an unknown link. The AS before the link is the suspect then.
func orForgery(c *Change, f finding.Finding) finding.Finding {
	excused := f.Suspect
	if f.Facts.Has(fact.RPKIValid) {
		excused = c.Holder
	} else if mistypedOwner(c, f.Space) != 0 || f.Facts.Has(fact.SameUpstream) {
		excused = c.Upstream() // it is the owner's upstream that vouches for the route
	}
	hasTie := slices.ContainsFunc(ties, f.Facts.Has) || slices.ContainsFunc(f.Space.Owners, c.Path.Contains)
	if i := c.unknownLinkBefore(excused); hasTie && i >= 0 && !f.Space.OwnedBy(c.Hops[i]) {
		return forgery(c, i, f.Space)
	}
	return f
}
