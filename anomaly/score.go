package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	convergenceSpan = 2 * minute  // BGP settles within this
	moveSpan        = 30 * minute // an owner that is gone this long has moved, not been pushed out
	outageSpan      = 5 * minute  // a shorter loss is a flap
	burstSpan       = 15 * minute
	massPrefixes    = 100
	manyPrefixes    = 10
)

// assess returns the finding on which an incident's score rests, and its evidence as of now.
func (d *Detector) assess(g *group) (best *finding, evidence dossier) {
	slices.SortFunc(g.leads, byNumber)
	for _, f := range g.leads {
		if all := d.weighCourse(f); best == nil || all.score() > evidence.score() {
			best, evidence = f, all
		}
	}
	d.weighSize(g, &evidence)
	if g.accepted {
		evidence.add(accepted, "An operator has accepted these routes.")
	}
	return best, evidence
}

// weighCourse adds to a lead's first evidence what has happened since.
func (d *Detector) weighCourse(f *finding) dossier {
	evidence := slices.Clone(f.lead.evidence)
	lasted, ended := f.last.since(f.first), f.carriers == 0 && !f.settled
	if f.test == byAbsence {
		if ended && lasted < outageSpan {
			evidence.add(briefOutage, "The routes were back after %s.", phrase.Duration(lasted.duration()))
		}
		return evidence
	}
	excusable := !evidence.has(watchedStranger) && !evidence.has(brokenRule)
	d.weighSpread(f, &evidence, excusable)
	if ended && lasted > 0 && lasted < convergenceSpan && excusable && !evidence.has(shortLived) {
		evidence.add(fleeting, "The route lasted only %s.", phrase.Duration(lasted.duration()))
	}
	if f.test == byOriginator && len(f.victims) > 0 {
		d.weighContest(f, &evidence, excusable)
	}
	d.weighRivalry(f, &evidence)
	takesTraffic := f.test == byOriginator && !evidence.has(standIn) || evidence.has(freshSpecific)
	if ended && lasted >= convergenceSpan && lasted <= shortLife && len(f.victims) > 0 && takesTraffic {
		evidence.add(soonWithdrawn, "The route was taken back after %s.", phrase.Duration(lasted.duration()))
	}
	return evidence
}

// weighRivalry tells an implausible link that competes with the usual routes from a backup that replaces them.
func (d *Detector) weighRivalry(f *finding, evidence *dossier) {
	implausible := evidence.has(stubTransit) || evidence.has(smallCarriesBig)
	if !implausible || evidence.has(freshSpecific) || !f.lead.switched {
		return
	}
	if usual := f.lead.followingOf(d.table.Prefix(f.row), f.shown); usual.stayed() {
		evidence.add(contested, "Some peers left their routes for it, while others kept the usual ones.")
	}
}

func (d *Detector) weighSpread(f *finding, evidence *dossier, excusable bool) {
	l := f.lead
	peers := l.peers
	if len(f.incident.findings) > maxLeads {
		peers = f.incident.peers // the lead stands for prefixes that have none
	}
	seen := max(peers.len(), f.peak)
	switch audience := max(l.audience, seen); {
	case 2*seen >= audience && seen > 1:
		evidence.add(widelySeen, "%d of %d peers saw it.", seen, audience)
	case isHandful(max(d.networksOf(peers), f.peak), audience) && excusable:
		evidence.add(barelySeen, "Only %d of %d peers saw it.", seen, audience)
	}
	if !l.oldPeer && seen <= 2 && excusable {
		evidence.add(onlyNewPeers, "Only peers that have just joined saw it.")
	}
}

// weighContest adds how the victims fared against a rival origin.
func (d *Detector) weighContest(f *finding, evidence *dossier, excusable bool) {
	l, victims := f.lead, phrase.List(f.victims, 3)
	if l.answer.IsValid() {
		evidence.add(ownerAnswers, "%s answered by announcing %v.", victims, l.answer)
	}
	switch gone := d.absenceOfVictims(f); {
	case gone >= moveSpan && excusable && !l.answer.IsValid():
		evidence.add(ownerLeft, "No peer has had %v from %s for a while, as when a prefix moves.", f.cover, victims)
	case excusable && !l.answer.IsValid() && d.stoodIn(f):
		evidence.add(standIn, "The routes of %s vanished from nearly every peer, as when a backup takes over.", victims)
	case gone == 0:
		evidence.add(ownerStays, "%s still announces %v.", victims, f.cover)
	}
	if !excusable {
		return
	}
	if !l.bypassed {
		evidence.add(victimInPath, "Every path goes through %s, which could filter it.", victims)
	}
	if !l.switched && !evidence.has(widelySeen) && f.cover == d.table.Prefix(f.row) && !d.hasRIB(f.row) && !evidence.has(maybeOld) {
		evidence.add(maybeOld, "No peer was seen to change origins, so both may be older than the data.")
	}
}

// stoodIn reports whether the owners of f's very prefix, whom many peers usually hear, fell silent.
func (d *Detector) stoodIn(f *finding) bool {
	if f.cover != d.table.Prefix(f.row) {
		return false
	}
	var widest following
	for _, victim := range f.victims {
		if owner := f.lead.followingOf(f.cover, victim); owner.most > widest.most {
			widest = owner
		}
	}
	return widest.most >= max(stragglerShare, f.lead.audience/2) && !widest.stayed()
}

// absenceOfVictims returns how long the victims' prefix has been without their routes, or 0 if it has some.
func (d *Detector) absenceOfVictims(f *finding) instant {
	shortest := moveSpan - 1 // where they were never seen, nothing is known
	seen := false
	for p := range d.pairsOf(d.row(f.cover)) {
		if !slices.Contains(f.victims, p.holder) {
			continue
		}
		if p.routes > 0 {
			return 0
		}
		if gone := max(p.absence(d.latest), 1); !seen || gone < shortest {
			shortest, seen = gone, true
		}
	}
	return shortest
}

func (d *Detector) weighSize(g *group, evidence *dossier) {
	if len(g.findings) < 3 || g.kind == VisibilityLoss {
		return
	}
	all := busiest(g.findings)
	unusual := all
	if isRoutine := func(f *finding) bool { return f.routine }; slices.ContainsFunc(g.findings, isRoutine) {
		unusual = busiest(slices.DeleteFunc(slices.Clone(g.findings), isRoutine))
	}
	add := func(c clue, b burst) {
		evidence.add(c, "It touched %s of %s within %s.", phrase.Plural(b.prefixes, "prefix"), phrase.Plural(b.victims, "AS"), phrase.Duration(burstSpan.duration()))
	}
	// One bad link or leak naturally touches everything behind it, so those take more.
	switch onPath := g.kind == RouteLeak || g.kind == ForgedOrigin; {
	case all.victims >= 10*massVictims && all.prefixes >= 10*massPrefixes && (unusual.prefixes >= 10*massPrefixes || evidence.has(widelySeen) && !evidence.has(longGap)):
		add(hugeEvent, all)
	case unusual.victims >= massVictims && (!onPath || unusual.prefixes >= massPrefixes && unusual.victims >= 5*massVictims):
		add(massEvent, unusual)
	case unusual.victims >= 3 && (!onPath || unusual.prefixes >= manyPrefixes):
		add(manyVictims, unusual)
	}
}

// burst is the size of an event. What trickles in over a day is a standing arrangement coming to light.
type burst struct{ prefixes, victims int }

// busiest returns the largest burst among findings, which are in order of raising.
func busiest(findings []*finding) burst {
	var most []*finding
	start := 0
	for end, f := range findings {
		for f.first.since(findings[start].first) > burstSpan {
			start++
		}
		if end+1-start > len(most) {
			most = findings[start : end+1]
		}
	}
	part := &group{findings: most}
	return burst{part.prefixCount(), len(victimsOf(part))}
}
