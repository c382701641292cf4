package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// weighParties adds the closest tie between the suspect and a victim, or that there is none.
func (d *Detector) weighParties(s *sighting, c *charge) {
	if d.refs.delegations.SameHolder(c.suspect, s.prefix, d.now.time()) {
		c.evidence.add(sameHolder, "The registry lists %v and %v under one holder.", c.suspect, s.prefix)
		return
	}
	if given := d.refs.delegations.ASN(c.suspect, d.now.time()); given.Unallocated() && !given.Doubtful {
		c.evidence.add(unallocatedASN, "The registry has given %v to nobody.", c.suspect)
	}
	upstreams := d.upstreamsOf(s, c.space)
	var closest dossier
	for i, victim := range c.space.owners {
		if tie := d.tieBetween(s, c.suspect, victim, upstreams); i == 0 || tie.score() < closest.score() {
			closest = tie
		}
	}
	c.evidence = append(c.evidence, closest...)
}

func (d *Detector) tieBetween(s *sighting, suspect, victim bgp.ASN, victimUpstreams []bgp.ASN) (tie dossier) {
	graph := d.refs.graph
	switch relation := graph.relation(victim, suspect); {
	case d.refs.orgs.Siblings(suspect, victim):
		tie.add(siblings, "%v and %v belong to one organisation.", suspect, victim)
	case relation == asgraph.Customer:
		tie.add(customerOfVictim, "%v is a customer of %v, and may have been given the addresses.", suspect, victim)
	case relation == asgraph.Provider || slices.Contains(victimUpstreams, suspect):
		tie.add(providerOfVictim, "%v carries the routes of %v, and may announce on its behalf.", suspect, victim)
	case d.trusts(unordered(sharingSpace, suspect, victim)):
		tie.add(sharedBefore, "%v and %v already share other address space.", suspect, victim)
	case len(s.hops) > 2 && slices.Contains(victimUpstreams, s.upstream()) && !graph.isLarge(s.upstream()):
		tie.add(sameUpstream, "Both origins are reached through %v, which would hardly carry a hijack of its own customer.", s.upstream())
	case graph.isBelow(suspect, victim):
		tie.add(inVictimsCone, "%v is a customer of a customer of %v.", suspect, victim)
	case relation == asgraph.Peer || d.trusts(unordered(adjacent, suspect, victim)):
		tie.add(peerOfVictim, "%v and %v are neighbours.", suspect, victim)
	case s.upstream() == victim && d.isSoundUpTo(s, victim):
		tie.add(behindVictim, "%v is reached through %v, as a new customer would be.", suspect, victim)
	case graph.loaded() && !graph.knows(suspect) && graph.customers(victim) > 0:
		tie.add(newASN, "%v is new to the Internet, and its first addresses may come from a provider such as %v.", suspect, victim)
	default:
		tie.add(unrelated, "No tie between %v and %v is known.", suspect, victim)
	}
	return tie
}

// isSoundUpTo reports whether every link of s's path from the peer to asn is known.
func (d *Detector) isSoundUpTo(s *sighting, asn bgp.ASN) bool {
	for i := 1; i < len(s.hops) && s.hops[i-1] != asn; i++ {
		if !d.knowsLink(s.hops[i-1], s.hops[i]) {
			return false
		}
	}
	return true
}

// upstreamsOf returns the ASes through which the peers reach the owners of space.
func (d *Detector) upstreamsOf(s *sighting, space estate) (upstreams []bgp.ASN) {
	for _, r := range d.routesBefore(s, space.row) {
		if asn := r.upstream(); asn != 0 && space.ownedBy(r.holder) && !slices.Contains(upstreams, asn) {
			upstreams = append(upstreams, asn)
		}
	}
	return upstreams
}

// weighSpace adds what the use of the surrounding addresses says.
func (d *Detector) weighSpace(s *sighting, c *charge) {
	for outer := range d.estatesOver(c.space.prefix) {
		if d.isTrustedOn(outer.row, c.suspect) {
			c.evidence.add(holdsCover, "%v already originates %v, which contains the prefix.", c.suspect, outer.prefix)
			return
		}
	}
	if own, found := d.neighboringEstate(s, c.suspect); found {
		c.evidence.add(holdsNeighbor, "%v already originates %v, close by.", c.suspect, own.prefix)
		return
	}
	if len(c.space.owners) > 2 {
		c.evidence.add(multiOrigin, "%v already has %d origins.", c.space.prefix, len(c.space.owners))
		return
	}
	if c.space.prefix == s.prefix {
		return
	}
	switch tenants := d.tenantsOf(c.space); {
	case len(tenants) >= 2:
		c.evidence.add(delegatedBlock, "Parts of %v are already originated by others, such as %s.", c.space.prefix, phrase.List(tenants, 2))
	case len(tenants) == 0:
		c.evidence.add(undividedBlock, "No other AS is known to originate a part of %v.", c.space.prefix)
	}
}

// neighboringEstate finds a prefix that asn is trusted with, within a block sixteen times the size of s's.
func (d *Detector) neighboringEstate(s *sighting, asn bgp.ASN) (estate, bool) {
	block, _ := s.prefix.Addr().Prefix(s.prefix.Bits() - 4)
	for e := range d.estatesUnder(block) {
		if d.isTrustedOn(e.row, asn) {
			return e, true
		}
	}
	return estate{}, false
}

// tenantsOf returns up to three other ASes that own parts of space.
func (d *Detector) tenantsOf(space estate) (tenants []bgp.ASN) {
	for e := range d.estatesUnder(space.prefix) {
		for _, asn := range e.owners {
			if !space.ownedBy(asn) && !slices.Contains(tenants, asn) {
				if tenants = append(tenants, asn); len(tenants) == 3 {
					return tenants
				}
			}
		}
	}
	return tenants
}

// weighHistory adds how long and how well both sides have been known.
func (d *Detector) weighHistory(s *sighting, c *charge) {
	if p := d.pair(s.pair); p.timeInTable(d.now) >= hour {
		c.evidence.add(seenBefore, "The route has been in the table before, first on %s.", p.first.time().Format("2006-01-02"))
	}
	if d.rows[s.row].flags&rowPreexisted != 0 && c.space.prefix != s.prefix {
		c.evidence.add(maybeOld, "The prefix was withdrawn before it was first seen announced, so it is older than the data.")
	}
	var peak uint32
	var trusted bool
	// Traffic is taken from whoever covers the prefix too, so one solid owner is enough.
	for e := range d.estatesOver(c.space.prefix) {
		for p := range d.pairsOf(e.row) {
			if p.owns(d.now) && p.holder != c.suspect {
				peak, trusted = max(peak, p.peak), trusted || p.trusted()
			}
		}
	}
	switch {
	case !trusted:
		c.evidence.add(weakOwner, "The old origin of %v is new itself.", c.space.prefix)
	case isHandful(int(peak), d.audience(s.row)):
		c.evidence.add(weakOwner, "The old origin of %v was seen by only %s.", c.space.prefix, phrase.Plural(peak, "peer"))
	}
}

// isHandful reports whether so few networks of the audience saw a route that it may be their own affair.
func isHandful(networks, audience int) bool {
	return networks*8 <= audience && (networks <= 3 || networks*100 <= audience)
}
