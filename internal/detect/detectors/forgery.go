package detectors

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// MayBeForged reports whether a new link after hop i is near enough to the origin to win traffic.
func MayBeForged(c *Change, i int) bool {
	beyond := len(c.Hops) - 2 - i // links between this one and the origin
	if !c.Pair.Trusted() {
		// The space has no owner to pose as, but a known network's number can still be borrowed.
		return beyond == 0 && i > 0 && isNewlyRouted(c) && c.Graph.Knows(c.Holder)
	}
	return beyond == 0 || i > 0 && (beyond == 1 || c.IsFreshMoreSpecific())
}

// isNewlyRouted reports whether c has just brought space into the table that had no trusted owner.
func isNewlyRouted(c *Change) bool {
	return c.Pair.Status == baseline.Provisional && c.Age() < FreshSpan
}

// ForgedLink is a path whose link after hop i was not known before.
func ForgedLink(c *Change, i int) finding.Finding {
	left, right := c.Hops[i], c.Hops[i+1]
	if actor, explanation := findTypoInPath(c, i); actor != 0 {
		return typoInPath(c, actor, finding.Through(left, right), explanation)
	}
	return forgery(c, i, c.VictimSpace())
}

// forgery suspects hop i of posing as a way to the owners of space.
func forgery(c *Change, i int, space baseline.Space) finding.Finding {
	left, right := c.Hops[i], c.Hops[i+1]
	f := finding.Finding{Kind: finding.ForgedOrigin, Suspect: left, Match: finding.Through(left, right), Space: space}
	f.Facts.Add(fact.NewLink, "The path to %v of %v has a link from %v to %v that was not known before.", c.Prefix, phrase.List(space.Owners, 3), left, right)
	if c.Verdict.Violation() {
		return f // as for a hijack, nothing inferred excuses it
	}
	stateLink(c.View, &f, left, right, i > 0)
	if isNewlyRouted(c) {
		f.Facts.Add(fact.UnroutedSpace, "%v had not been routed until then.", c.Prefix)
	} else {
		stateWitnesses(c, &f)
	}
	statePrefix(c, &f)
	return f
}

// stateLink adds how plausible it is that left, further from the origin, has become right's upstream.
func stateLink(v *View, f *finding.Finding, left, right bgp.ASN, passedOn bool) {
	graph := v.Graph
	switch v.Refs.RPKI.Attests(right, left) {
	case rpki.Provider:
		f.Facts.Add(fact.ASPAAllows, "The ASPA of %v lists %v as a provider.", right, left)
	case rpki.NotProvider:
		if passedOn {
			f.Facts.Add(fact.ASPADenies, "The ASPA of %v does not list %v as a provider.", right, left)
		}
	}
	switch {
	case v.Refs.Orgs.Siblings(left, right):
		f.Facts.Add(fact.Siblings, "%v and %v belong to one organisation.", left, right)
	case v.Links.IsLarge(left):
		stateCarrier(v, f, left)
	case graph.Knows(right) && passedOn:
		stateCarrier(v, f, left)
		if graph.Dwarfs(right, left) {
			f.Facts.Add(fact.SmallCarriesBig, "%v is far too large to buy transit from %v.", right, left)
		}
		if !graph.ShareNeighbor(left, right) {
			f.Facts.Add(fact.FarApart, "%v and %v have no neighbour in common.", left, right)
		}
	}
}

// stateCarrier adds how likely asn is to have gained a customer.
func stateCarrier(v *View, f *finding.Finding, asn bgp.ASN) {
	switch customers := v.Graph.Customers(asn); {
	case !v.Graph.Loaded() && v.Links.IsLarge(asn):
		f.Facts.Add(fact.BigUpstream, "%v has %s neighbours, and gains new ones every day.", asn, phrase.Count(v.Links.Neighbors(asn)))
	case v.Graph.IsLarge(asn):
		f.Facts.Add(fact.BigUpstream, "%v has %s customers, and gains new ones every day.", asn, phrase.Count(customers))
	case v.Graph.Loaded() && customers == 0:
		f.Facts.Add(fact.StubTransit, "%v is not known to carry anybody's routes.", asn)
	}
}
