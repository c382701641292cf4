package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

func (d *Detector) crossesWatchedAS(r *route) bool {
	return d.refs.watch != nil && slices.ContainsFunc(r.hops, d.refs.watch.WatchesAS)
}

func breaksOriginRule(s *sighting) bool {
	return slices.Contains([]watch.Outcome{watch.StrangerOrigin, watch.SetOrigin, watch.NeverAnnounce, watch.UnlistedPrefix}, s.verdict.Outcome)
}

// raiseViolation raises a route that breaks a watchlist rule, whatever history says of it.
func (d *Detector) raiseViolation(s *sighting) {
	if d.pair(s.pair).standing == approved && (s.verdict.Suspect == s.holder || s.verdict.Suspect == s.origin) {
		return
	}
	switch s.verdict.Outcome {
	case watch.StrangerOrigin, watch.SetOrigin, watch.NeverAnnounce:
		d.raiseOnce(s, claim{originator: s.originator}, func() charge { return d.chargeStranger(s) })
		if p := d.pair(s.pair); p.standing != flagged {
			p.standing = flagged
			d.touch(s.row)
		}
	case watch.UnlistedPrefix:
		d.raiseOnce(s, claim{originator: s.originator}, func() charge { return d.chargeUnlisted(s) })
	default:
		d.raiseOnce(s, claim{test: byRule, hops: hopRun{s.verdict.Suspect}}, func() charge { return d.chargeBrokenRule(s) })
	}
}

func (d *Detector) chargeStranger(s *sighting) charge {
	rule := s.verdict.Rule
	space := estate{row: d.row(rule.Prefix), prefix: rule.Prefix, owners: slices.Sorted(slices.Values(s.verdict.Rightful))}
	if nearest := d.nearestEstate(s.prefix); nearest.prefix.Bits() > rule.Prefix.Bits() && slices.ContainsFunc(space.owners, nearest.ownedBy) {
		space.row, space.prefix = nearest.row, nearest.prefix
	}
	var c charge
	switch actor, explanation := d.findSlip(s, space); {
	case s.verdict.Outcome == watch.NeverAnnounce:
		c = charge{kind: Squatting, suspect: s.holder, space: space}
		c.evidence.add(bogon, "%v announces %v, which must never be routed.", s.holder, s.prefix)
	case actor != 0:
		c = d.chargeSlip(s, space, actor, explanation)
	case space.ownedBy(s.holder):
		c = d.chargeSlip(s, space, s.holder, sentence(s.verdict.Sentence())) // AS23456 or a set, behind the owner
	default:
		c = d.chargeConflict(s, space, s.holder)
	}
	c.watchedOnly = true
	if !c.harmless {
		c.evidence.add(watchedStranger, "%s", sentence(s.verdict.Sentence()))
	}
	return c
}

// chargeUnlisted accuses a watched AS of a prefix that its own list lacks.
func (d *Detector) chargeUnlisted(s *sighting) charge {
	space := d.nearestEstate(s.prefix)
	c := charge{kind: Misconfiguration, suspect: s.holder, space: space, harmless: true}
	if len(space.owners) > 0 && !space.ownedBy(s.holder) {
		c, _ = d.objection(s, space)
	} else {
		c.evidence.add(brokenRule, "%s", sentence(s.verdict.Sentence()))
	}
	c.watchedOnly = true
	return c
}

func (d *Detector) chargeBrokenRule(s *sighting) charge {
	c := charge{kind: ForgedOrigin, suspect: s.verdict.Suspect, space: d.victimSpace(s), watchedOnly: true}
	if s.verdict.Outcome != watch.UnlistedUpstream {
		c.kind = RouteLeak
	}
	c.evidence.add(brokenRule, "%s", sentence(s.verdict.Sentence()))
	d.weighFreshness(s, &c)
	return c
}

func sentence(text string) string {
	if text != "" && text[len(text)-1] != '.' {
		return text + "."
	}
	return text
}

// rejudgeByWatchlist judges the routes in the table by a watchlist that has not seen them.
func (d *Detector) rejudgeByWatchlist() {
	if d.learning {
		d.watchlist = 0
	}
	if d.learning || d.refs.watch == nil || d.watchlist == d.refs.watchlist {
		return
	}
	d.watchlist = d.refs.watchlist
	d.dismissVigils()
	for row := range rib.Row(len(d.rows)) {
		if d.rows[row].flags&rowWatched == 0 && !d.refs.watchesASes {
			continue
		}
		for id := d.rows[row].pair; id != 0; id = d.pair(id).next {
			d.resight(row, id, d.rejudgeRoute)
		}
		d.recountFindings(row)
	}
}

func (d *Detector) rejudgeRoute(s *sighting) {
	switch p := d.pair(s.pair); {
	case s.verdict.Violation():
		d.raiseViolation(s)
	case s.verdict.Allowed() && p.standing == flagged:
		d.approve(s.row, p, vouched)
	case wantsROV(s) && p.standing != approved && d.validate(s.row, p) == rovFailed:
		d.raiseInvalid(s)
	}
}
