package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// judgeOrigin gives a pair that is seen for the first time its standing.
func (d *Detector) judgeOrigin(s *sighting) {
	space := d.nearestEstate(s.prefix)
	verdict := d.standingOf(s, space)
	p := d.pair(s.pair)
	p.standing = verdict
	d.touch(s.row)
	if p.trusted() {
		d.noteSharing(s.holder, space)
	}
	if p.owns(d.now) && !s.trusted {
		d.noteAnswer(s)
	}
}

func (d *Detector) standingOf(s *sighting, space estate) standing {
	switch {
	case d.hasOriginFinding(s.row, s.originator):
		return flagged
	case isAggregate(s.prefix) || s.holder == 0:
		return aggregate
	case s.trusted || d.stoodUnchallenged(s):
		return inBaseline
	case s.verdict.Allowed() || s.verdict.Outcome == watch.Ignored:
		return vouched
	case len(space.owners) > 0 && !space.ownedBy(s.holder) && d.isCatchingUp(s):
		return unjudged
	}
	c, objects := d.objection(s, space)
	switch {
	case !objects:
		return d.harmlessStanding(s, space)
	case !d.raise(s, c):
		return unjudged
	case c.kind == Squatting:
		return onTrial // nobody else has the space, so a later origin conflicts with this one
	}
	return flagged
}

// stoodUnchallenged reports whether a pair that only a table transfer showed has
// been there too long to be news. Without a RIB, that transfer is the baseline.
func (d *Detector) stoodUnchallenged(s *sighting) bool {
	p := d.pair(s.pair)
	return p.routes > 1 && d.now.since(p.last) > transferSpan && !d.peers[s.peer].hasRIB[d.table.Family(s.row)] && !d.isCatchingUp(s)
}

// objection returns the charge against a new originator of space, if there is one.
func (d *Detector) objection(s *sighting, space estate) (charge, bool) {
	if actor, explanation := d.findSlip(s, space); actor != 0 {
		return d.chargeSlip(s, space, actor, explanation), true
	}
	if len(space.owners) == 0 {
		return d.chargeBogon(s)
	}
	if space.ownedBy(s.holder) {
		return charge{}, false
	}
	c := d.chargeConflict(s, space, s.holder)
	if meant, found := d.findMistypedPrefix(s, space); found {
		c.kind = Misconfiguration
		c.evidence.add(mistyped, "%v originates %v, which is one keystroke from %v.", s.holder, meant, s.prefix)
	}
	return c, true
}

func (d *Detector) harmlessStanding(s *sighting, space estate) standing {
	if len(space.owners) == 0 {
		if d.hasRIB(s.row) {
			return onTrial
		}
		return firstSight
	}
	if d.isTrustedOn(space.row, s.holder) {
		return ownSpecific
	}
	return onTrial
}

// noteSharing remembers that a trusted origin uses the space of others.
func (d *Detector) noteSharing(holder bgp.ASN, space estate) {
	if !space.ownedBy(holder) {
		for _, owner := range space.owners {
			d.trust(unordered(sharingSpace, holder, owner), d.now)
		}
	}
}

// chargeConflict accuses suspect of announcing what others own.
func (d *Detector) chargeConflict(s *sighting, space estate, suspect bgp.ASN) charge {
	c := charge{kind: OriginChange, suspect: suspect, claim: claim{originator: s.originator}, space: space}
	owners := phrase.List(space.owners, 3)
	if space.prefix == s.prefix {
		c.evidence.add(newOrigin, "%v announces %v, which %s originated until then.", suspect, s.prefix, owners)
	} else {
		c.kind = MoreSpecific
		c.evidence.add(newMoreSpecific, "%v announces %v, a part of %v of %s.", suspect, s.prefix, space.prefix, owners)
	}
	d.weighValidity(s, &c)
	if s.verdict.Violation() {
		return c // the operator has said who may; nothing inferred excuses a stranger
	}
	d.weighParties(s, &c)
	d.weighSpace(s, &c)
	d.weighHistory(s, &c)
	d.weighRoute(s, &c)
	return c
}

func (d *Detector) weighRoute(s *sighting, c *charge) {
	if s.blackhole {
		c.evidence.add(blackhole, "The route carries the blackhole community, as a defence against a flood of traffic does.")
	}
	if isTooLong(s.prefix) {
		c.evidence.add(tooLong, "Most networks refuse a prefix as long as /%d.", s.prefix.Bits())
	}
	if s.origin == 0 || s.origin == bgp.ASTrans {
		c.evidence.add(hiddenOrigin, "The path does not name its origin, which may be the owner; %v is the last AS that it names.", s.holder)
	}
}

// noteAnswer credits the findings that s, an owner's new announcement, fights back against.
func (d *Detector) noteAnswer(s *sighting) {
	for _, row := range d.prefixes.Covering(s.prefix) {
		for _, f := range d.findings[row] {
			sameDump := d.fromRIB && f.first >= d.dumpStart // it does not say which came first
			if f.lead != nil && f.carriers > 0 && f.test == byOriginator && !sameDump && slices.Contains(f.victims, s.holder) {
				d.recordAnswer(f, s)
			}
		}
	}
}
