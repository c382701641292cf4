package ibgp

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// effects is what the sessions between a network's routers can do to a route.
// The less that is, the more prefixes share a class, and the fewer routes are passed round.
type effects struct {
	// plain is set if they do nothing but carry it, with its exit as the next hop.
	plain bool
	// ranksHold is set if a route has the same rank at every router.
	ranksHold bool
	// anyMEDsMeet is set if MEDs from different neighbouring ASes may come to be compared.
	anyMEDsMeet bool

	touched     routemap.Attributes
	prefixTests []routemap.PrefixTest
	usesRPKI    bool
	ases        []bgp.ASN      // that a loop check looks for
	suppressing []netip.Prefix // the aggregates that hold back more specific routes
}

func effectsOf(n *network.Network, options []decision.Options) (e effects) {
	families := n.InsideFamilies()
	e.addFamilies(families)
	e.plain = !n.Configured() && len(families) == 0
	for i := range n.Routers {
		e.addRouter(&n.Routers[i], options[i], options[0])
	}
	for i := range n.Peerings {
		for _, end := range n.Peerings[i] {
			if e.addAS(end.Config.LocalAS.ASN); end.Kind == network.External {
				e.anyMEDsMeet, e.touched = true, e.touched|routemap.MEDAttribute|routemap.RankAttributes
			}
		}
	}
	if slices.ContainsFunc(n.Ends(), func(end *network.End) bool { return end.Config.LocalAS.Late }) {
		e.anyMEDsMeet, e.touched = true, e.touched|routemap.PathAttribute
	}
	e.ranksHold = e.touched&(routemap.RankAttributes|routemap.PathAttribute) == 0
	return e
}

func (e *effects) addFamilies(families []*config.SessionFamily) {
	seen := make(map[routemap.PrefixTest]bool)
	for _, f := range families {
		e.addChain(f.Import, seen)
		if e.addChain(f.Export, seen); f.Conditional != nil {
			e.addChain(f.Conditional.Routes, seen)
		}
		if !f.Weight.IsZero() || !f.LocalPref.IsZero() || !f.Distance.IsZero() {
			e.touched |= routemap.RankAttributes
		}
		if !f.MED.IsZero() {
			e.touched |= routemap.MEDAttribute
		}
		if f.RemovePrivate.Mode != config.RemoveNone {
			e.touched |= routemap.PathAttribute
		}
	}
}

func (e *effects) addChain(chain routemap.Chain, seen map[routemap.PrefixTest]bool) {
	e.touched, e.usesRPKI = e.touched|chain.Touches(), e.usesRPKI || chain.UsesRPKI()
	for _, test := range chain.PrefixTests() {
		if !seen[test] {
			seen[test], e.prefixTests = true, append(e.prefixTests, test)
		}
	}
}

func (e *effects) addRouter(router *network.Router, options, first decision.Options) {
	e.addAS(router.ASN)
	e.anyMEDsMeet = e.anyMEDsMeet || options.AlwaysCompareMED || router.Member != 0
	if options.MissingMEDAsWorst != first.MissingMEDAsWorst {
		e.touched |= routemap.MEDAttribute
	}
	if options.IgnorePathLength != first.IgnorePathLength {
		e.touched |= routemap.RankAttributes
	}
	for _, a := range router.BGP().Aggregates {
		if (a.SummaryOnly || a.Suppress != nil) && !slices.Contains(e.suppressing, a.Prefix) {
			e.suppressing = append(e.suppressing, a.Prefix)
		}
	}
	e.plain = e.plain && router.Member == 0 && e.suppressing == nil
}

func (e *effects) addAS(asn bgp.ASN) {
	if asn != 0 && !slices.Contains(e.ases, asn) {
		e.ases = append(e.ases, asn)
	}
}
