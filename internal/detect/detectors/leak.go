package detectors

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Leak is an AS passing a route from a provider or peer on to another (RFC 7908).
type Leak struct {
	To, By, From bgp.ASN
	family       rib.Family
	signs        leakSigns
}

type leakSigns uint8

const (
	byValley leakSigns = 1 << iota // both relationships are known
	byCone                         // one is unknown, but its far end is too large to be a customer
	byOTC
	byASPA
)

// Key returns the name of the leak in the baseline.
func (l Leak) Key() baseline.Key { return baseline.Leak(l.To, l.By, l.From, l.family) }

// FindLeak returns the leak nearest to the origin. The first hop is never the
// leaker: what a peer tells a collector, it need not tell anybody else.
func FindLeak(v *View, r *routes.Route) (Leak, bool) { return findLeak(v, r, true) }

// FindPublishedLeak is FindLeak by the published relationships alone, however the trusted paths correct them.
func FindPublishedLeak(v *View, r *routes.Route) (Leak, bool) { return findLeak(v, r, false) }

func findLeak(v *View, r *routes.Route, corrected bool) (Leak, bool) {
	if len(r.Hops) < 3 || !v.Graph.Loaded() && v.Refs.RPKI.ASPAs() == 0 {
		return Leak{}, false
	}
	var culprit bgp.ASN
	v.Graph.Prefetch(r.Hops)
	if v.Refs.RPKI.ASPAs() > 0 {
		culprit = v.Refs.RPKI.VerifyHops(r.Hops, rpki.Downstream).Culprit
	}
	marked := markedHop(r)
	last := len(r.Hops) - 1
	received, descending := v.Graph.ExportRelation(r.Hops[last-1], r.Hops[last]), false
	for i := last - 1; i > 0; i-- {
		l := leakAt(r, i, 0)
		sent := v.Graph.ExportRelation(l.By, l.To)
		descending = descending || received > asgraph.Customer
		l.signs = valleySigns(v, l, received, sent, descending)
		if l.signs != 0 && corrected && (v.Links.GivesTransit(l.By, l.From, l.family) || v.Links.GivesTransit(l.By, l.To, l.family)) {
			l.signs, descending = 0, false
		}
		if i < marked && sent > asgraph.Customer {
			l.signs |= byOTC
		}
		if l.By == culprit {
			l.signs |= byASPA
		}
		if l.signs != 0 && l.To != l.From && !v.Graph.IsExchange(l.By) {
			return l, true
		}
		received = sent.Reverse()
	}
	return Leak{}, false
}

// InferLeak is FindLeak without relationships. Trusted paths show who is large, and
// whose routes each AS carries. A route that newly descends to a small AS must not
// climb to a large one again, and the smallest AS on its way is the likeliest leaker.
func InferLeak(v *View, r *routes.Route) (Leak, bool) {
	marked := markedHop(r)
	for i := len(r.Hops) - 2; i > 0; i-- {
		if v.Links.Carries(r.Hops[i], r.Hops[i+1]) {
			continue
		}
		signs := byCone
		if i < marked {
			signs = byOTC
		} else if !overshadows(v, r.Hops[i+1], r.Hops[i]) {
			continue
		}
		for bottom, j := i, i-1; j >= 0; j-- {
			if overshadows(v, r.Hops[j], r.Hops[bottom]) {
				l := leakAt(r, bottom, signs)
				return l, l.To != l.From
			}
			if v.Links.Neighbors(r.Hops[j]) < v.Links.Neighbors(r.Hops[bottom]) {
				bottom = j
			}
		}
	}
	return Leak{}, false
}

// overshadows reports whether big has too many neighbours to be small's customer.
func overshadows(v *View, big, small bgp.ASN) bool {
	return v.Links.Neighbors(big) >= 10*max(v.Links.Neighbors(small), 2)
}

// Climbs reports whether the leak goes to a network that cannot be the leaker's customer, however wrong the graph is.
func (l Leak) Climbs(graph baseline.Graph) bool {
	return !graph.Loaded() || graph.Relation(l.By, l.To) == asgraph.Provider || graph.Dwarfs(l.To, l.By)
}

// FindOngoingLeak returns the large leak that c's path takes part in; leaksTo says to whom an AS is leaking, if it is.
// Where a link's relationship is unknown, the same routes would otherwise accuse another AS on their way.
func FindOngoingLeak(c *Change, leaksTo func(bgp.ASN) bgp.ASN) (Leak, bool) {
	for i := len(c.Hops) - 2; i > 0; i-- {
		if l := leakAt(c.Route, i, byCone); leaksTo(l.By) == l.To && c.Graph.Relation(l.By, l.From) != asgraph.Customer {
			return l, true
		}
	}
	return Leak{}, false
}

func leakAt(r *routes.Route, i int, signs leakSigns) Leak {
	return Leak{To: r.Hops[i-1], By: r.Hops[i], From: r.Hops[i+1], family: r.Family, signs: signs}
}

// markedHop returns the index of the AS that the route's OTC attribute names, or
// -1. Every hop after it may pass the route to customers only (RFC 9234 section 5).
func markedHop(r *routes.Route) int {
	if asn, marked := r.OTC.Get(); marked {
		return slices.Index(r.Hops, asn)
	}
	return -1
}

// valleySigns judges one hop by what its sender and its receiver are to it, and
// by whether the route has come from a provider or a peer on its way so far.
func valleySigns(v *View, l Leak, received, sent asgraph.Relation, descending bool) leakSigns {
	graph := v.Graph
	switch {
	case received == asgraph.Customer || sent == asgraph.Customer:
		return 0
	case descending && sent != asgraph.Unknown:
		return byValley
	case received == asgraph.Unknown && sent == asgraph.Provider && graph.Dwarfs(l.From, l.By),
		received != asgraph.Unknown && sent == asgraph.Unknown && graph.Dwarfs(l.To, l.By):
		return byCone
	}
	return 0
}

// RouteLeak states the facts of a leak in c.
func RouteLeak(c *Change, l Leak) finding.Finding {
	f, graph := valley(c, l), c.Graph
	if l.signs&byASPA == 0 && c.Refs.RPKI.Attests(l.From, l.By) == rpki.Provider {
		f.Facts.Add(fact.ASPAAllows, "The ASPA of %v lists %v as a provider.", l.From, l.By)
	}
	switch {
	case c.Refs.Orgs.Siblings(l.By, l.From) || c.Refs.Orgs.Siblings(l.By, l.To):
		f.Facts.Add(fact.Siblings, "%v and one of the two belong to one organisation, which may share routes freely.", l.By)
	case c.Links.IsLarge(l.By):
		f.Facts.Add(fact.LargeLeaker, "%v is a large network, whose relationships are often mixed or mislabelled.", l.By)
	case graph.Dwarfs(l.From, l.By) && graph.Dwarfs(l.To, l.By):
		f.Facts.Add(fact.BetweenLargeNetworks, "%v is far smaller than both, and cannot carry the traffic between them.", l.By)
	}
	if graph.Knows(l.By) && graph.Customers(l.By) == 0 {
		f.Facts.Add(fact.StubTransit, "%v is not known to carry anybody's routes.", l.By)
	}
	if c.Links.TrustsLeak(l.Key()) {
		f.Facts.Add(fact.UsualLeak, "%v has long passed other routes from %v to %v.", l.By, l.From, l.To)
	} else if c.Links.GivesPeersTransit(l.By, l.family) && !l.Climbs(graph) {
		f.Facts.Add(fact.UsualLeak, "In this address family, %v gives transit to many that are listed as its peers.", l.By)
	}
	mayBeOld := f.Facts.Has(fact.UsualLeak) || c.Replaces == 0 && !c.Table.HasBaselineFor(c.Row)
	f.Routine = mayBeOld && !c.Table.Sessions[c.Peer].Transfer.IsLeakFlood(c.Table.Now)
	if stateWitnesses(c, &f); !f.Facts.Has(fact.WeakOwner) {
		statePrefix(c, &f) // a leak shows over known links, so only the cover's other routes can show that the prefix is news
	}
	return f
}

// valley states a leak, and what the route and the registries hold against it.
func valley(c *Change, l Leak) finding.Finding {
	f := finding.Finding{Kind: finding.RouteLeak, Suspect: l.By, Match: finding.Through(l.To, l.By, l.From), Space: c.VictimSpace()}
	received, sent := c.Graph.ExportRelation(l.By, l.From), c.Graph.ExportRelation(l.By, l.To)
	f.Facts.Add(fact.Valley, "%v passed the route to %v from %s to %s.", l.By, c.Prefix, neighbor{l.From, received}, neighbor{l.To, sent})
	if l.signs&byOTC != 0 {
		f.Facts.Add(fact.OnlyToCustomer, "%v marked the route as for customers only.", c.OTC.Or(0))
	}
	if l.signs&byASPA != 0 {
		f.Facts.Add(fact.ASPADenies, "By the published ASPAs, the path is invalid at %v.", l.By)
	}
	return f
}

// neighbor is an AS, and what it is to a leaker.
type neighbor struct {
	asn      bgp.ASN
	relation asgraph.Relation
}

func (n neighbor) String() string {
	if n.relation == asgraph.Unknown {
		return n.asn.String() + ", which is not known as its customer,"
	}
	return "its " + n.relation.String() + " " + n.asn.String()
}
