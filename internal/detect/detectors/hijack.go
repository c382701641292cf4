package detectors

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// NewOrigin returns the finding against a new originator of space, if there is one.
func NewOrigin(c *Change, space baseline.Space) (finding.Finding, bool) {
	if actor, explanation := findTypo(c, space); actor != 0 {
		return orForgery(c, typo(c, space, actor, explanation)), true
	}
	if len(space.Owners) == 0 {
		return Bogon(c)
	}
	if space.OwnedBy(c.Holder) {
		return finding.Finding{}, false
	}
	f := Hijack(c, space, c.answerable(space))
	if f.Suspect != c.Holder {
		stateUnusedOrigin(c, &f)
	} else if meant, found := findMistypedPrefix(c, space); found {
		f.Kind = finding.Misconfiguration
		f.Facts.Add(fact.Mistyped, "%v originates %v, which is one keystroke from %v.", c.Holder, meant, c.Prefix)
	}
	return orForgery(c, f), true
}

// Hijack is suspect announcing what others own: the same prefix (MOAS), or a sub-prefix.
func Hijack(c *Change, space baseline.Space, suspect bgp.ASN) finding.Finding {
	f := finding.Finding{Kind: finding.OriginChange, Suspect: suspect, Match: finding.From(c.Originator), Space: space}
	owners := phrase.List(space.Owners, 3)
	if space.Prefix == c.Prefix {
		f.Facts.Add(fact.NewOrigin, "%v announces %v, which %s originated until then.", suspect, c.Prefix, owners)
	} else {
		f.Kind = finding.MoreSpecific
		f.Facts.Add(fact.NewMoreSpecific, "%v announces %v, a part of %v of %s.", suspect, c.Prefix, space.Prefix, owners)
	}
	stateValidity(c, &f)
	if c.Verdict.Violation() {
		return f // the operator has said who may; nothing inferred excuses another AS
	}
	stateParties(c, &f)
	stateSpace(c, &f)
	stateHistory(c, &f)
	stateWitnesses(c, &f)
	stateRoute(c, &f)
	return f
}

// stateSpace adds what the use of the surrounding addresses says.
func stateSpace(c *Change, f *finding.Finding) {
	for outer := range c.Origins.Covering(f.Space.Prefix) {
		if c.Origins.Trusts(outer.Row, f.Suspect) {
			f.Facts.Add(fact.HoldsNeighbor, "%v already originates %v, which contains the prefix.", f.Suspect, outer.Prefix)
			return
		}
	}
	if own, found := ownNearby(c, f.Suspect); found {
		f.Facts.Add(fact.HoldsNeighbor, "%v already originates %v, close by.", f.Suspect, own.Prefix)
		return
	}
	if f.Space.Prefix == c.Prefix {
		return
	}
	switch others := otherOrigins(c.View, f.Space); {
	case len(others) >= 2:
		f.Facts.Add(fact.DelegatedBlock, "Parts of %v are already originated by others, such as %s.", f.Space.Prefix, phrase.All(others[:2]))
	case len(others) == 0:
		f.Facts.Add(fact.UndividedBlock, "No other AS is known to originate a part of %v.", f.Space.Prefix)
	}
}

// ownNearby finds a prefix that asn is trusted with, within a block sixteen times the size of c's.
func ownNearby(c *Change, asn bgp.ASN) (baseline.Space, bool) {
	block, _ := c.Prefix.Addr().Prefix(c.Prefix.Bits() - 4)
	for e := range c.Origins.Covered(block) {
		if c.Origins.Trusts(e.Row, asn) {
			return e, true
		}
	}
	return baseline.Space{}, false
}

// otherOrigins returns up to three other ASes that own parts of space.
func otherOrigins(v *View, space baseline.Space) (others []bgp.ASN) {
	for e := range v.Origins.Covered(space.Prefix) {
		for _, asn := range e.Owners {
			if !space.OwnedBy(asn) && !slices.Contains(others, asn) {
				if others = append(others, asn); len(others) == 3 {
					return others
				}
			}
		}
	}
	return others
}

// stateHistory adds whether the route may be older than it seems.
func stateHistory(c *Change, f *finding.Finding) {
	if p := c.Pair; p.TimeInTable(c.Table.Now) >= rib.Hour {
		f.Facts.Add(fact.SeenBefore, "The route has been in the table before, first on %s.", p.First.Time().Format("2006-01-02"))
	}
	if c.Table.Is(c.Row, routes.Preexisted) && f.Space.Prefix != c.Prefix {
		f.Facts.Add(fact.MaybeOld, "The prefix was withdrawn before it was first seen announced, so it is older than the data.")
	}
}

// stateUnusedOrigin adds that the suspect stands before an origin with no history, and how likely it is to have a new customer.
func stateUnusedOrigin(c *Change, f *finding.Finding) {
	f.Facts[0] = fact.Worded(f.Facts[0].Kind, fmt.Sprintf("%s The path ends in %v, which was not in use.", f.Facts[0].Text(), c.Holder))
	if !c.Verdict.Violation() {
		stateCarrier(c.View, f, f.Suspect)
	}
}
