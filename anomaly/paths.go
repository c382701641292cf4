package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	freshSpan  = hour // a prefix counts as new for this long when its paths are judged
	warmUpSpan = day  // and, with nothing else to go by, its links are learned for this long
)

// judgePath looks for a forged link or a leak, and reports whether the path has neither.
func (d *Detector) judgePath(s *sighting) (sound bool) {
	leak, leaked := d.findLeak(s.route)
	if d.learnsPathsFrom(s) {
		d.learnPath(s, leak, leaked)
		return true
	}
	if !leaked && !d.refs.graph.loaded() {
		leak, leaked = d.inferLeak(s.route)
	}
	if s.verdict.Allowed() && d.refs.watch.ListsUpstream(s.verdict.Rule, s.holder, s.upstream()) {
		d.trust(unordered(adjacent, s.upstream(), s.holder), d.now)
	}
	if leaked && s.verdict.Outcome == watch.Excepted && leak.from == s.holder {
		d.trustLeak(leak, s.holder) // such as a scrubber that the graph has as a peer
	}
	leaked = leaked && !d.isHabit(s, leak)
	newLink := d.firstNewLink(s)
	if newLink < 0 && !leaked {
		return true
	}
	if s.verdict.Outcome == watch.Ignored {
		return false
	}
	// A wrong origin or a broken rule says all there is to say about the route, unless it is in the owner's name.
	if !d.pair(s.pair).owns(d.now) || s.verdict.Violation() {
		if newLink >= 0 && d.pair(s.pair).standing == flagged {
			d.judgeLinkBeforeSlip(s)
		}
		return false
	}
	if newLink >= 0 && (d.learnsLinksAtFirstSight(s) || d.isWarmingUp(s, s.hops[newLink])) {
		d.learnPath(s, leak, false)
		newLink = -1
	}
	if d.isUnderFinding(s) {
		return false
	}
	d.raisePath(s, newLink, leak, leaked)
	return false
}

// raisePath raises the graver of a path's new link, if its index is not -1, and its leak.
func (d *Detector) raisePath(s *sighting, newLink int, leak leak, leaked bool) {
	forged := newLink >= 0 && d.mayBeForged(s, newLink)
	if !forged && !leaked {
		return
	}
	if ongoing, found := d.findOngoingLeak(s.route); found && (!leaked || ongoing.by != leak.by) {
		leak, leaked, forged = ongoing, true, false
	}
	var charges []charge
	if forged {
		charges = append(charges, d.chargeNewLink(s, newLink))
	}
	if leaked {
		charges = append(charges, d.chargeLeak(s, leak))
	}
	gravest := slices.MaxFunc(charges, func(a, b charge) int { return a.evidence.score() - b.evidence.score() })
	if len(charges) > 1 && gravest.evidence.has(freshSpecific) {
		gravest.evidence.add(twiceWrong, "The path has both a valley and a link that was not known before.")
	}
	d.raiseOnce(s, gravest.claim, func() charge { return gravest })
}

// learnsPathsFrom reports whether s's path is normal by definition. Every peer
// has links and habits of its own, which its first table shows all at once.
func (d *Detector) learnsPathsFrom(s *sighting) bool {
	if s.trusted {
		return true
	}
	newcomer := d.isCatchingUp(s) || s.replaces == 0 && d.peers[s.peer].isNew(d.now) && !d.isFreshSpecific(s) && !d.hasImplausibleUpstream(s)
	return newcomer && d.pair(s.pair).owns(d.now) && !d.isUnderFinding(s)
}

// hasImplausibleUpstream reports whether a known origin is reached through a new link to an AS
// that carries nobody. A peer that happens to be new must not teach that to all the others.
func (d *Detector) hasImplausibleUpstream(s *sighting) bool {
	graph := d.refs.graph
	return len(s.hops) > 2 && graph.knows(s.holder) && !d.knowsLink(s.upstream(), s.holder) && graph.customers(s.upstream()) == 0
}

// learnsLinksAtFirstSight reports whether s's prefix is itself only just being learned.
func (d *Detector) learnsLinksAtFirstSight(s *sighting) bool {
	p := d.pair(s.pair)
	firstOfPeer := s.replaces == 0 || d.originatorOf(s.replaces) != s.originator
	return p.standing == firstSight && firstOfPeer && d.now.since(p.first) < freshSpan || s.verdict.Outcome == watch.Excepted
}

// isWarmingUp reports whether too little is known of s's origin to call a link of suspect new. With no
// baseline or graph, a prefix's upstreams come to light one by one, as its routes happen to change.
// Only a more-specific that the suspect alone passes on, of a prefix that most peers have shown, is news even so.
func (d *Detector) isWarmingUp(s *sighting, suspect bgp.ASN) bool {
	if d.hasBaselineFor(s.row, s.holder) || d.now.since(d.pair(s.pair).first) >= warmUpSpan {
		return false
	}
	space := d.victimSpace(s)
	return space.row == s.row || 2*len(d.table.Entries(space.row)) < d.audience(space.row) || !d.allRoutesCross(s.row, suspect)
}

// hasBaselineFor reports whether anything but updates tells the neighbours of a row's origin.
func (d *Detector) hasBaselineFor(row rib.Row, origin bgp.ASN) bool {
	return d.learned || d.hasRIB(row) || d.refs.graph.knows(origin)
}

func (d *Detector) learnPath(s *sighting, leak leak, leaked bool) {
	for i := range len(s.hops) - 1 {
		if i == 0 { // what a peer tells a collector, it need not carry for anybody
			d.trust(unordered(adjacent, s.hops[0], s.hops[1]), d.now)
		} else {
			d.trustCarrying(s.hops[i], s.hops[i+1], d.now)
		}
	}
	if leaked {
		d.trustLeak(leak, s.holder)
	}
}

// isLarge reports whether asn is a large transit provider, by the graph or else by the trusted paths.
func (d *Detector) isLarge(asn bgp.ASN) bool {
	return d.refs.graph.isLarge(asn) || !d.refs.graph.loaded() && d.neighbors[asn] >= largeCustomers
}

func (d *Detector) knowsLink(a, b bgp.ASN) bool {
	graph := d.refs.graph
	return d.trusts(unordered(adjacent, a, b)) || graph.relation(a, b) != asgraph.Unknown || graph.isExchange(a) || graph.isExchange(b)
}

// firstNewLink puts the path's unknown links on probation, and returns the index
// of the hop before the first of them, or -1. A forger stands at or before that
// hop. The collector's peer is passed over where there is another candidate,
// since few paths show its own peerings.
func (d *Detector) firstNewLink(s *sighting) int {
	first := -1
	for i := range len(s.hops) - 1 {
		if !d.knowsLink(s.hops[i], s.hops[i+1]) {
			d.notice(unordered(adjacent, s.hops[i], s.hops[i+1]), d.now)
			if first < 0 || !d.mayBeForged(s, first) {
				first = i
			}
		}
	}
	return first
}

// isFreshSpecific reports whether s is a more-specific that its owner has not announced before.
func (d *Detector) isFreshSpecific(s *sighting) bool {
	p := d.pair(s.pair)
	if p.standing != ownSpecific && p.standing != vouched || d.now.since(p.first) >= freshSpan || d.rows[s.row].flags&rowPreexisted != 0 {
		return false
	}
	return s.verdict.Rule == nil || s.verdict.Rule.Prefix != s.prefix
}

// isNewlyRouted reports whether s has just brought space into the table that had no trusted owner.
func (d *Detector) isNewlyRouted(s *sighting) bool {
	p := d.pair(s.pair)
	return p.standing == onTrial && d.now.since(p.first) < freshSpan
}

// mayBeForged reports whether a new link after hop i is near enough to the origin to win traffic.
func (d *Detector) mayBeForged(s *sighting, i int) bool {
	beyond := len(s.hops) - 2 - i // links between this one and the origin
	if !d.pair(s.pair).trusted() {
		// The space has no owner to pose as, but a known network's number can still be borrowed.
		return beyond == 0 && i > 0 && d.isNewlyRouted(s) && d.refs.graph.knows(s.holder)
	}
	return beyond == 0 || i > 0 && (beyond == 1 || d.isFreshSpecific(s))
}

// victimSpace returns the estate whose traffic a bad path for s would draw.
func (d *Detector) victimSpace(s *sighting) estate {
	if d.isFreshSpecific(s) {
		for e := range d.estatesOver(s.prefix) {
			if e.prefix != s.prefix && e.ownedBy(s.holder) {
				return estate{e.row, e.prefix, []bgp.ASN{s.holder}}
			}
		}
	}
	return estate{s.row, s.prefix, []bgp.ASN{s.holder}}
}

func (d *Detector) chargeNewLink(s *sighting, i int) charge {
	left, right := s.hops[i], s.hops[i+1]
	if actor, explanation := d.findSlipInPath(s, i); actor != 0 {
		c := charge{kind: Misconfiguration, suspect: actor, claim: throughHops(left, right), space: d.victimSpace(s), harmless: true}
		c.evidence.add(slip, "%s", explanation)
		return c
	}
	return d.chargeForgery(s, i, d.victimSpace(s))
}

// chargeForgery accuses hop i of posing as a way to the one owner of space.
func (d *Detector) chargeForgery(s *sighting, i int, space estate) charge {
	left, right := s.hops[i], s.hops[i+1]
	c := charge{kind: ForgedOrigin, suspect: left, claim: throughHops(left, right), space: space}
	c.evidence.add(newLink, "The path to %v of %v has a link from %v to %v that was not known before.", s.prefix, space.owners[0], left, right)
	d.weighLink(&c, left, right, i > 0)
	if d.isNewlyRouted(s) {
		c.evidence.add(unroutedSpace, "%v had not been routed until then.", s.prefix)
	}
	d.weighFreshness(s, &c)
	return c
}

// findSlipInPath recognises a wrong number among an AS's own prepends, after hop i.
func (d *Detector) findSlipInPath(s *sighting, i int) (actor bgp.ASN, explanation string) {
	for odd := max(i, 1); odd <= i+1 && odd+1 < len(s.hops); odd++ {
		before, asn, after := s.hops[odd-1], s.hops[odd], s.hops[odd+1]
		lookalike := asn <= maxPrependCount && after > maxPrependCount || d.isMistypedFor(asn, after, after)
		if before == after && (lookalike || odd+2 == len(s.hops)) || lookalike && d.knowsLink(before, after) {
			return after, asn.String() + " stands among the prepends of " + after.String() + " in the path to " + s.prefix.String() + "."
		}
	}
	return 0, ""
}

// weighLink adds how plausible it is that left, further from the origin, has become right's upstream.
func (d *Detector) weighLink(c *charge, left, right bgp.ASN, passedOn bool) {
	graph := d.refs.graph
	switch d.refs.rpki.Attests(right, left) {
	case rpki.Provider:
		c.evidence.add(aspaAllows, "The ASPA of %v lists %v as a provider.", right, left)
	case rpki.NotProvider:
		if passedOn {
			c.evidence.add(aspaDenies, "The ASPA of %v does not list %v as a provider.", right, left)
		}
	}
	switch {
	case d.refs.orgs.Siblings(left, right):
		c.evidence.add(siblings, "%v and %v belong to one organisation.", left, right)
	case !graph.loaded() && d.isLarge(left):
		c.evidence.add(bigUpstream, "%v has %s neighbours, and gains new ones every day.", left, phrase.Count(d.neighbors[left]))
	case graph.isLarge(left):
		c.evidence.add(bigUpstream, "%v has %s customers, and gains new ones every day.", left, phrase.Count(graph.customers(left)))
	case !graph.knows(right) || !passedOn:
	case graph.dwarfs(right, left):
		c.evidence.add(smallCarriesBig, "%v is far too large to buy transit from %v.", right, left)
		fallthrough
	default:
		if graph.customers(left) == 0 {
			c.evidence.add(stubTransit, "%v is not known to carry anybody's routes.", left)
		}
		if !graph.shareNeighbor(left, right) {
			c.evidence.add(farApart, "%v and %v have no neighbour in common.", left, right)
		}
	}
}

func (d *Detector) weighFreshness(s *sighting, c *charge) {
	if c.space.prefix != s.prefix && d.refs.rpki.Validate(s.prefix, s.path) == rpki.Invalid {
		d.weighValidity(s, c)
	}
	if c.space.prefix != s.prefix && d.allRoutesCross(s.row, c.suspect) {
		c.evidence.add(freshSpecific, "%v is a new more-specific of %v, which only %v passes on, and which wins wherever it is heard.", s.prefix, c.space.prefix, c.suspect)
	}
	if isTooLong(s.prefix) || s.blackhole {
		d.weighRoute(s, c)
	}
}

func (d *Detector) allRoutesCross(row rib.Row, asn bgp.ASN) bool {
	return !slices.ContainsFunc(d.table.Entries(row), func(e rib.Entry) bool { return !d.peek(e.Value).path.Contains(asn) })
}
