package detectors

import (
	"iter"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Bogon suspects the origin of space that has been given to nobody. A valid ROA overrules the built-in table of such space.
func Bogon(c *Change) (finding.Finding, bool) {
	f := finding.Finding{Kind: finding.Squatting, Suspect: c.Holder, Match: finding.From(c.Originator)}
	if block, bogon := c.Refs.Delegations.Bogon(c.Prefix, c.Table.Now.Time()); bogon && c.Refs.RPKI.Validate(c.Prefix, c.Path) != rpki.Valid {
		f.Facts.Add(fact.Bogon, "%v announces %v, in %v: %s.", c.Holder, c.Prefix, block.Prefix, block.Reason)
	} else if given := c.Refs.Delegations.Prefix(c.Prefix, c.Table.Now.Time()); given.Unallocated() {
		f.Facts.Add(fact.Bogon, "%v announces %v, which the registry (%s) has given to nobody.", c.Holder, c.Prefix, given.Registry)
		stateValidity(c, &f)
	} else {
		return finding.Finding{}, false
	}
	stateRoute(c, &f)
	return f, true
}

// ShortLived looks at a pair whose last route, that of c, has gone. Space that was never routed
// before and is dropped again within hours is in no RIB dump, which is why spammers use it so.
func ShortLived(c *Change) (f finding.Finding, found bool) {
	if c.Pair.Status != baseline.Provisional || c.Age() > finding.ShortLife || wasRoutedBefore(c) {
		return f, false
	}
	f = finding.Finding{Kind: finding.Squatting, Suspect: c.Holder, Match: finding.From(c.Originator), Since: c.Pair.First, Peak: int(c.Pair.Peak)}
	f.Facts.Add(fact.ShortLived, "%v announced %v, which had never been routed, and withdrew it after %s.", c.Holder, c.Prefix, c.Age().Words())
	if c.Refs.Delegations.SameHolder(c.Holder, c.Prefix, c.Table.Now.Time()) {
		f.Facts.Add(fact.SameHolder, "The registry lists %v and %v under one holder.", c.Holder, c.Prefix)
	} else if own, found := ownNearby(c, c.Holder); found {
		f.Facts.Add(fact.HoldsNeighbor, "%v already originates %v, close by.", c.Holder, own.Prefix)
	}
	stateValidity(c, &f)
	stateRoute(c, &f)
	return f, true
}

// wasRoutedBefore reports whether a pair older than c's has routed any of its addresses.
func wasRoutedBefore(c *Change) bool {
	for _, rows := range []iter.Seq2[netip.Prefix, rib.Row]{c.Table.Prefixes.Covering(c.Prefix), c.Table.Prefixes.Covered(c.Prefix)} {
		for _, row := range rows {
			for p := range c.Origins.Of(row) {
				if p.Status != baseline.Aggregate && (p.Trusted() || c.Pair.First.Since(p.First) > finding.ShortLife) {
					return true
				}
			}
		}
	}
	return false
}
