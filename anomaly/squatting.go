package anomaly

import (
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// shortLife is the longest that a route may last and still count as short-lived.
const shortLife = 6 * hour

// chargeBogon accuses the origin of space that has been given to nobody.
func (d *Detector) chargeBogon(s *sighting) (charge, bool) {
	c := charge{kind: Squatting, suspect: s.holder, claim: claim{originator: s.originator}}
	if block, special := registry.Special(s.prefix, d.now.time()); special && block.Bogon() {
		c.evidence.add(bogon, "%v announces %v, in %v: %s.", s.holder, s.prefix, block.Prefix, block.Reason)
	} else if given := d.refs.delegations.Prefix(s.prefix, d.now.time()); given.Unallocated() {
		c.evidence.add(bogon, "%v announces %v, which the registry (%s) has given to nobody.", s.holder, s.prefix, given.Registry)
		d.weighValidity(s, &c)
	} else {
		return charge{}, false
	}
	d.weighRoute(s, &c)
	return c, true
}

// judgeDeparture looks at a pair whose last route has gone. Space that was never
// routed before and is dropped again within hours is in no RIB dump, which is
// why spammers use it so.
func (d *Detector) judgeDeparture(c rib.Change, id pairID) {
	p := d.pair(id)
	if d.learning || p.standing != onTrial || d.now.since(p.first) > shortLife || d.hasOriginFinding(c.Row, p.originator) || !d.isVirginSpace(c.Row, id) {
		return
	}
	d.current.decode(d.table.Values.Bytes(c.Old))
	s := d.sight(rib.Change{Row: c.Row, Peer: c.Peer}, id)
	charge := charge{kind: Squatting, suspect: p.holder, claim: claim{originator: p.originator}, since: p.first, peak: int(p.peak)}
	charge.evidence.add(shortLived, "%v announced %v, which had never been routed, and withdrew it after %s.",
		p.holder, s.prefix, phrase.Duration(d.now.since(p.first).duration()))
	if d.refs.delegations.SameHolder(p.holder, s.prefix, d.now.time()) {
		charge.evidence.add(sameHolder, "The registry lists %v and %v under one holder.", p.holder, s.prefix)
	} else if own, found := d.neighboringEstate(s, p.holder); found {
		charge.evidence.add(holdsNeighbor, "%v already originates %v, close by.", p.holder, own.prefix)
	}
	d.weighValidity(s, &charge)
	d.weighRoute(s, &charge)
	d.raise(s, charge)
}

// isVirginSpace reports whether no pair older than id has routed any of the row's addresses.
func (d *Detector) isVirginSpace(row rib.Row, id pairID) bool {
	prefix, first := d.table.Prefix(row), d.pair(id).first
	older := func(row rib.Row) bool {
		for p := range d.pairsOf(row) {
			if p.standing != aggregate && (p.trusted() || first.since(p.first) > shortLife) {
				return true
			}
		}
		return false
	}
	for _, outer := range d.prefixes.Covering(prefix) {
		if older(outer) {
			return false
		}
	}
	for _, inner := range d.prefixes.Covered(prefix) {
		if older(inner) {
			return false
		}
	}
	return true
}
