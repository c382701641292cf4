package incident

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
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
	beyondChance    = 5 // peers that all get a path no longer than before
	manyWitnesses   = 3
)

// byWatchlist are the facts of what an operator has asked to hear of, however it goes on.
var byWatchlist = []fact.Kind{fact.UnauthorizedOrigin, fact.BrokenRule, fact.OwnLeak, fact.OwnMoreSpecific}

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
	t.stateQuorum(g, &facts)
	if g.Accepted {
		facts.Add(fact.Accepted, "An operator has accepted these routes.")
	}
	return best, facts
}

// stateQuorum adds that too few of the peers that the watchlist counts saw the routes.
func (t *Tracker) stateQuorum(g *Group, facts *fact.List) {
	if g.Kind == finding.VisibilityLoss || facts.Has(fact.TooFewPeers) || g.Peers.Len() == 0 {
		return
	}
	var counted routes.PeerSet
	for id := range g.Peers.All {
		if !t.refs.Watch.IgnoresPeer(t.table.Peer(id)) {
			counted.Add(id)
		}
	}
	seen := t.table.Routers(counted)
	if seen == 0 {
		facts.Add(fact.TooFewPeers, "Only peers that the watchlist ignores saw it.")
	} else if least := t.refs.Watch.MinPeers(); max(seen, g.Parts[0].Peak) < least {
		facts.Add(fact.TooFewPeers, "Only %s saw it, and the watchlist asks for %d.", phrase.Plural(seen, "peer"), least)
	}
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
	excusable := !slices.ContainsFunc(byWatchlist, c.facts.Has)
	if excusable {
		c.stateSpread()
	}
	if ended && lasted > 0 && lasted < convergenceSpan && excusable && !c.facts.Has(fact.ShortLived) {
		c.facts.Add(fact.Fleeting, "The route lasted only %s.", lasted.Words())
	}
	if c.By == finding.ByOriginator && len(c.Victims) > 0 {
		c.stateContest(excusable)
	}
	takesTraffic := c.By == finding.ByOriginator || c.facts.Has(fact.FreshMoreSpecific)
	if ended && lasted >= convergenceSpan && lasted <= finding.ShortLife && len(c.Victims) > 0 && takesTraffic {
		c.facts.Add(fact.SoonWithdrawn, "The route was taken back after %s.", lasted.Words())
	}
}

// stateSpread adds how few peers saw the route, and whether they were seen to change to it.
func (c *course) stateSpread() {
	d, peers := c.Detail, c.Detail.Peers
	if c.Group.isLarge() {
		peers = c.Group.Peers // the detail stands for prefixes that have none
	}
	seen, networks := max(c.table.Routers(peers), c.Peak), max(c.table.Networks(peers), c.Peak)
	audience := max(d.Audience, seen)
	if routes.IsHandful(networks, audience) {
		c.facts.Add(fact.BarelySeen, "Only %d of %d peers saw it.", seen, audience)
	}
	if networks == 1 && audience >= manyWitnesses && !c.facts.Has(fact.Watched) {
		c.facts.Add(fact.OneNetwork, "No second network saw it, so it may be that one's own affair.")
	}
	// A path is new by its links, which the graph knows. An origin is new only by what these peers had shown.
	widePath := c.By == finding.ByHops && 2*seen >= audience && seen > 1
	if d.Witnesses == 0 && !widePath && len(c.Victims) > 0 && !c.facts.Has(fact.MaybeOld) {
		c.facts.Add(fact.MaybeOld, "The peers that have the route had shown little of their tables, so it may be older than the data.")
	}
	if c.isContested() {
		c.facts.Add(fact.Contested, "%s left the usual route for this one, which is as short or shorter.", phrase.Plural(d.Lured, "peer"))
	}
}

// isContested tells a route that wins against the usual ones from a backup that replaces them. A backup is taken by all,
// whatever its length. A rival wins mostly where it is short, and leaves the other peers as they were.
func (c *course) isContested() bool {
	d := c.Detail
	if d.Lured == 0 || len(c.Victims) == 0 || d.Lured < min(manyWitnesses, (d.Audience+2)/3) || 2*d.Lured < d.Witnesses {
		return false
	}
	stayed := func(victim bgp.ASN) bool { return d.keptUsualRoutes(c.table.Prefix(c.Row), victim) }
	return slices.ContainsFunc(c.Victims, stayed) || d.Lured == d.Witnesses && d.Lured >= beyondChance
}

// stateContest adds how the victims fared against a rival origin.
func (c *course) stateContest(excusable bool) {
	d, victims := c.Detail, phrase.List(c.Victims, 3)
	if d.Answer.IsValid() {
		c.facts = slices.DeleteFunc(c.facts, func(f fact.Fact) bool { return f.Kind == fact.WeakOwner }) // it has shown itself now
		c.facts.Add(fact.OwnerAnswers, "%s answered by announcing %v.", victims, d.Answer)
	}
	switch gone := c.absenceOfVictims(); {
	case gone >= moveSpan && excusable && !d.Answer.IsValid() && !c.facts.Has(fact.Contested):
		c.facts.Add(fact.OwnerLeft, "No peer has had %v from %s for a while, as when a prefix moves.", c.Cover, victims)
	case gone == 0:
		c.facts.Add(fact.OwnerStays, "%s still announces %v.", victims, c.Cover)
	}
	if excusable && !d.Bypassed {
		c.facts.Add(fact.VictimInPath, "Every path goes through %s, which could filter it.", victims)
	}
}

// absenceOfVictims returns how long the victims' prefix has been without their routes, or 0 if it has some.
func (c *course) absenceOfVictims() rib.Instant {
	shortest, seen := moveSpan-1, false // where they were never seen, nothing is known
	for p := range c.origins.Of(c.table.Row(c.Cover)) {
		if !slices.Contains(c.Victims, p.Holder) || p.IsOnlyListed() {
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
