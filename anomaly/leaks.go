package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

// leak is an AS passing a route from a provider or peer on to another (RFC 7908).
type leak struct {
	to, by, from bgp.ASN
	signs        leakSigns
}

type leakSigns uint8

const (
	byValley leakSigns = 1 << iota // both relationships are known
	byCone                         // one is unknown, but its far end is too large to be a customer
	byOTC
	byASPA
)

func (l leak) habit() precedent { return precedent{leakingAlong, [4]bgp.ASN{l.to, l.by, l.from}} }

// habitFor is narrower than habit, so that an AS that always leaks one neighbour's
// few routes is still noticed when it leaks the whole table.
func (l leak) habitFor(origin bgp.ASN) precedent {
	return precedent{leakingFor, [4]bgp.ASN{l.to, l.by, l.from, origin}}
}

func (d *Detector) trustLeak(l leak, origin bgp.ASN) {
	d.trust(l.habit(), d.now)
	d.trust(l.habitFor(origin), d.now)
}

// isHabit reports whether the leak in s is a standing arrangement. Without the
// peer's table, a known habit is taken to have covered s's origin all along.
func (d *Detector) isHabit(s *sighting, l leak) bool {
	if d.trusts(l.habitFor(s.holder)) {
		return true
	}
	if s.replaces != 0 || d.peers[s.peer].hasRIB[d.table.Family(s.row)] || !d.trusts(l.habit()) || d.isUnderFinding(s) {
		return false
	}
	d.trustLeak(l, s.holder)
	return true
}

// findLeak returns the leak nearest to the origin. The first hop is never the
// leaker: what a peer tells a collector, it need not tell anybody else.
func (d *Detector) findLeak(r *route) (leak, bool) {
	if len(r.hops) < 3 || !d.refs.graph.loaded() && d.refs.rpki.ASPAs() == 0 {
		return leak{}, false
	}
	var culprit bgp.ASN
	if d.refs.rpki.ASPAs() > 0 {
		culprit = d.refs.rpki.VerifyHops(r.hops, rpki.Downstream).Culprit
	}
	marked := markedHop(r)
	last := len(r.hops) - 1
	received, descending := d.refs.graph.exportRelation(r.hops[last-1], r.hops[last]), false
	for i := last - 1; i > 0; i-- {
		l := leakAt(r, i, 0)
		sent := d.refs.graph.exportRelation(l.by, l.to)
		descending = descending || received > asgraph.Customer
		l.signs = d.valleySigns(l, received, sent, descending)
		if i < marked && sent > asgraph.Customer {
			l.signs |= byOTC
		}
		if l.by == culprit {
			l.signs |= byASPA
		}
		if l.signs != 0 && l.to != l.from && !d.refs.graph.isExchange(l.by) {
			return l, true
		}
		received = sent.Reverse()
	}
	return leak{}, false
}

// inferLeak is findLeak without relationships. Trusted paths show who is large, and
// whose routes each AS carries. A route that newly descends to a small AS must not
// climb to a large one again, and the smallest AS on its way is the likeliest leaker.
func (d *Detector) inferLeak(r *route) (leak, bool) {
	marked := markedHop(r)
	for i := len(r.hops) - 2; i > 0; i-- {
		if d.carries(r.hops[i], r.hops[i+1]) {
			continue
		}
		signs := byCone
		if i < marked {
			signs = byOTC
		} else if !d.overshadows(r.hops[i+1], r.hops[i]) {
			continue
		}
		for bottom, j := i, i-1; j >= 0; j-- {
			if d.overshadows(r.hops[j], r.hops[bottom]) {
				l := leakAt(r, bottom, signs)
				return l, l.to != l.from
			}
			if d.neighbors[r.hops[j]] < d.neighbors[r.hops[bottom]] {
				bottom = j
			}
		}
	}
	return leak{}, false
}

func leakAt(r *route, i int, signs leakSigns) leak {
	return leak{to: r.hops[i-1], by: r.hops[i], from: r.hops[i+1], signs: signs}
}

// findOngoingLeak returns the large leak that r's path takes part in. Where a link's
// relationship is unknown, the same routes would otherwise accuse another AS on their way.
func (d *Detector) findOngoingLeak(r *route) (leak, bool) {
	for i := len(r.hops) - 2; i > 0; i-- {
		g := d.joinable[groupKey{kind: RouteLeak, suspect: r.hops[i]}]
		if g == nil || g.accepted || len(g.findings) < massPrefixes || d.now.since(g.joined) > convergenceSpan {
			continue
		}
		l := leakAt(r, i, byCone)
		if g.findings[len(g.findings)-1].hops[0] == l.to && d.refs.graph.relation(l.by, l.from) != asgraph.Customer {
			return l, true
		}
	}
	return leak{}, false
}

// settleLeak makes a habit of the leak that f is about.
func (d *Detector) settleLeak(f *finding) {
	l := leak{to: f.hops[0], by: f.hops[1], from: f.hops[2]}
	d.trustLeak(l, f.shown)
	for _, e := range d.table.Entries(f.row) {
		if r := d.peek(e.Value); f.hops.within(r.hops) {
			d.trustLeak(l, r.holder)
		}
	}
	if !d.refs.graph.loaded() {
		d.trustCarrying(l.by, l.from, d.now)
	}
}

// markedHop returns the index of the AS that the route's OTC attribute names, or
// -1. Every hop after it may pass the route to customers only (RFC 9234 section 5).
func markedHop(r *route) int {
	if asn, marked := r.otc.Get(); marked {
		return slices.Index(r.hops, asn)
	}
	return -1
}

// valleySigns judges one hop by what its sender and its receiver are to it, and
// by whether the route has come from a provider or a peer on its way so far.
func (d *Detector) valleySigns(l leak, received, sent asgraph.Relation, descending bool) leakSigns {
	graph := d.refs.graph
	switch {
	case received == asgraph.Customer || sent == asgraph.Customer:
		return 0
	case descending && sent != asgraph.Unknown:
		return byValley
	case received == asgraph.Unknown && sent == asgraph.Provider && graph.dwarfs(l.from, l.by),
		received != asgraph.Unknown && sent == asgraph.Unknown && graph.dwarfs(l.to, l.by):
		return byCone
	}
	return 0
}

func (d *Detector) chargeLeak(s *sighting, l leak) charge {
	graph := d.refs.graph
	c := charge{kind: RouteLeak, suspect: l.by, claim: throughHops(l.to, l.by, l.from), space: d.victimSpace(s)}
	received, sent := graph.exportRelation(l.by, l.from), graph.exportRelation(l.by, l.to)
	c.evidence.add(valley, "%v passed the route to %v from %s to %s.", l.by, s.prefix, describeNeighbor(l.from, received), describeNeighbor(l.to, sent))
	if l.signs&byOTC != 0 {
		c.evidence.add(onlyToCustomer, "%v marked the route as for customers only.", s.otc.Or(0))
	}
	if l.signs&byASPA != 0 {
		c.evidence.add(aspaDenies, "By the published ASPAs, the path is invalid at %v.", l.by)
	} else if d.refs.rpki.Attests(l.from, l.by) == rpki.Provider {
		c.evidence.add(aspaAllows, "The ASPA of %v lists %v as a provider.", l.from, l.by)
	}
	switch {
	case d.refs.orgs.Siblings(l.by, l.from) || d.refs.orgs.Siblings(l.by, l.to):
		c.evidence.add(siblings, "%v and one of the two belong to one organisation, which may share routes freely.", l.by)
	case d.isLarge(l.by):
		c.evidence.add(giantLeaker, "%v is a large network, whose relationships are often mixed or mislabelled.", l.by)
	case graph.dwarfs(l.from, l.by) && graph.dwarfs(l.to, l.by):
		c.evidence.add(betweenGiants, "%v is far smaller than both, and cannot carry the traffic between them.", l.by)
	}
	if d.trusts(l.habit()) {
		c.evidence.add(habitual, "%v has long passed other routes from %v to %v.", l.by, l.from, l.to)
	}
	c.routine = c.evidence.has(habitual) || s.replaces == 0 && !d.learned && !d.hasRIB(s.row)
	d.weighFreshness(s, &c)
	return c
}

func describeNeighbor(asn bgp.ASN, r asgraph.Relation) string {
	if r == asgraph.Unknown {
		return asn.String() + ", which is not known as its customer,"
	}
	return "its " + r.String() + " " + asn.String()
}
