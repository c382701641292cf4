package incident

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	convergenceSpan = 2 * rib.Minute  // BGP settles within this
	moveSpan        = 30 * rib.Minute // an owner that is gone this long has moved, not been pushed out
	outageSpan      = 5 * rib.Minute  // a shorter loss is a flap
	burstSpan       = 15 * rib.Minute
	manyPrefixes    = 10
)

// Assess returns the part on which an incident's score rests, and its facts as of now.
func (t *Tracker) Assess(g *Group) (best *Part, facts fact.List) {
	slices.SortFunc(g.detailed, byNumber)
	for _, p := range g.detailed {
		c := course{Part: p, table: t.table, origins: t.origins, facts: slices.Clone(p.Detail.Facts)}
		if !p.Detail.Recovered {
			c.state()
		}
		if best == nil || score.Of(c.facts) > score.Of(facts) {
			best, facts = p, c.facts
		}
	}
	if !best.Detail.Recovered {
		stateSize(g, &facts)
	}
	if g.Accepted {
		facts.Add(fact.Accepted, "An operator has accepted these routes.")
	}
	return best, facts
}

// course adds to a part's first facts what has happened since.
type course struct {
	*Part
	table   *routes.Table
	origins *baseline.Origins
	facts   fact.List
}

func (c *course) state() {
	lasted, ended := c.Last.Since(c.First), c.Routes == 0 && !c.Settled
	if c.By == finding.ByAbsence {
		if ended && lasted < outageSpan {
			c.facts.Add(fact.BriefOutage, "The routes were back after %s.", lasted.Words())
		}
		return
	}
	excusable := !c.facts.Has(fact.UnauthorizedOrigin) && !c.facts.Has(fact.BrokenRule)
	c.stateSpread(excusable)
	if ended && lasted > 0 && lasted < convergenceSpan && excusable && !c.facts.Has(fact.ShortLived) {
		c.facts.Add(fact.Fleeting, "The route lasted only %s.", lasted.Words())
	}
	if c.By == finding.ByOriginator && len(c.Victims) > 0 {
		c.stateContest(excusable)
	}
	c.stateRivalry()
	takesTraffic := c.By == finding.ByOriginator && !c.facts.Has(fact.BackupOrigin) || c.facts.Has(fact.FreshMoreSpecific)
	if ended && lasted >= convergenceSpan && lasted <= finding.ShortLife && len(c.Victims) > 0 && takesTraffic {
		c.facts.Add(fact.SoonWithdrawn, "The route was taken back after %s.", lasted.Words())
	}
}

// stateRivalry tells an implausible link that competes with the usual routes from a backup that replaces them.
func (c *course) stateRivalry() {
	implausible := c.facts.Has(fact.StubTransit) || c.facts.Has(fact.SmallCarriesBig)
	if !implausible || c.facts.Has(fact.FreshMoreSpecific) || !c.Detail.Switched {
		return
	}
	if _, stayed := c.Detail.usualRoutes(c.table.Prefix(c.Row), c.Shown); stayed {
		c.facts.Add(fact.Contested, "Some peers left their routes for it, while others kept the usual ones.")
	}
}

func (c *course) stateSpread(excusable bool) {
	peers := c.Detail.Peers
	if len(c.Group.Parts) > maxDetails {
		peers = c.Group.Peers // the detail stands for prefixes that have none
	}
	seen := max(c.table.Routers(peers), c.Peak)
	switch audience := max(c.Detail.Audience, seen); {
	case 2*seen >= audience && seen > 1:
		c.facts.Add(fact.WidelySeen, "%d of %d peers saw it.", seen, audience)
	case routes.IsHandful(max(c.table.Networks(peers), c.Peak), audience) && excusable:
		c.facts.Add(fact.BarelySeen, "Only %d of %d peers saw it.", seen, audience)
	}
	if !c.Detail.OldPeer && seen <= 2 && excusable {
		c.facts.Add(fact.OnlyNewPeers, "Only peers that have just joined saw it.")
	}
}

// stateContest adds how the victims fared against a rival origin.
func (c *course) stateContest(excusable bool) {
	d, victims, samePrefix := c.Detail, phrase.List(c.Victims, 3), c.Cover == c.table.Prefix(c.Row)
	if d.Answer.IsValid() {
		c.facts.Add(fact.OwnerAnswers, "%s answered by announcing %v.", victims, d.Answer)
	}
	switch gone := c.absenceOfVictims(); {
	case gone >= moveSpan && excusable && !d.Answer.IsValid():
		c.facts.Add(fact.OwnerLeft, "No peer has had %v from %s for a while, as when a prefix moves.", c.Cover, victims)
	case excusable && !d.Answer.IsValid() && samePrefix && c.victimsFellSilent():
		c.facts.Add(fact.BackupOrigin, "The routes of %s vanished from nearly every peer, as when a backup takes over.", victims)
	case gone == 0:
		c.facts.Add(fact.OwnerStays, "%s still announces %v.", victims, c.Cover)
	}
	if excusable && !d.Bypassed {
		c.facts.Add(fact.VictimInPath, "Every path goes through %s, which could filter it.", victims)
	}
	if excusable && !d.Switched && !c.facts.Has(fact.WidelySeen) && samePrefix && !c.table.HasRIBFor(c.Row) && !c.facts.Has(fact.MaybeOld) {
		c.facts.Add(fact.MaybeOld, "No peer was seen to change origins, so both may be older than the data.")
	}
}

// victimsFellSilent reports whether owners whom many peers usually hear lost nearly all their routes.
func (c *course) victimsFellSilent() bool {
	widest, widestStayed := 0, false
	for _, victim := range c.Victims {
		if most, stayed := c.Detail.usualRoutes(c.Cover, victim); most > widest {
			widest, widestStayed = most, stayed
		}
	}
	return widest >= max(stragglerShare, c.Detail.Audience/2) && !widestStayed
}

// absenceOfVictims returns how long the victims' prefix has been without their routes, or 0 if it has some.
func (c *course) absenceOfVictims() rib.Instant {
	shortest, seen := moveSpan-1, false // where they were never seen, nothing is known
	for p := range c.origins.Of(c.table.Row(c.Cover)) {
		if !slices.Contains(c.Victims, p.Holder) {
			continue
		}
		if p.Routes > 0 {
			return 0
		}
		if gone := max(p.Absence(c.table.Latest), 1); !seen || gone < shortest {
			shortest, seen = gone, true
		}
	}
	return shortest
}

func stateSize(g *Group, facts *fact.List) {
	if len(g.Parts) < 3 || g.Kind == finding.VisibilityLoss {
		return
	}
	all := busiest(g.Parts)
	unusual := all
	if isRoutine := func(p *Part) bool { return p.Routine }; slices.ContainsFunc(g.Parts, isRoutine) {
		unusual = busiest(slices.DeleteFunc(slices.Clone(g.Parts), isRoutine))
	}
	add := func(kind fact.Kind, b burst) {
		facts.Add(kind, "It touched %s of %s within %s.", phrase.Plural(b.prefixes, "prefix"), phrase.Plural(b.victims, "AS"), burstSpan.Words())
	}
	// One bad link or leak naturally touches everything behind it, so those take more.
	switch onPath := finding.OnPath(g.Kind); {
	case all.victims >= 10*massVictims && all.prefixes >= 10*massPrefixes && (unusual.prefixes >= 10*massPrefixes || facts.Has(fact.WidelySeen) && !facts.Has(fact.LongGap)):
		add(fact.HugeEvent, all)
	case unusual.victims >= massVictims && (!onPath || unusual.prefixes >= massPrefixes && unusual.victims >= 5*massVictims):
		add(fact.MassEvent, unusual)
	case unusual.victims >= 3 && (!onPath || unusual.prefixes >= manyPrefixes):
		add(fact.ManyVictims, unusual)
	}
}

// burst is the size of an event. What trickles in over a day is an old arrangement coming to light.
type burst struct{ prefixes, victims int }

// busiest returns the largest burst among parts, which are in order of raising.
func busiest(parts []*Part) burst {
	var most []*Part
	start := 0
	for end, p := range parts {
		for p.First.Since(parts[start].First) > burstSpan {
			start++
		}
		if end+1-start > len(most) {
			most = parts[start : end+1]
		}
	}
	return burst{prefixCount(most), len(victimsOf(most))}
}
