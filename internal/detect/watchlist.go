package detect

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

func crossesWatchedAS(c *detectors.Change) bool {
	return c.Refs.Watch != nil && slices.ContainsFunc(c.Hops, c.Refs.Watch.WatchesAS)
}

func (j *judge) raiseViolation(c *detectors.Change) {
	if c.Pair.Status == baseline.Accepted && (c.Verdict.Suspect == c.Holder || c.Verdict.Suspect == c.Origin) {
		return
	}
	j.raiseOnce(c, detectors.ViolationMatch(c), detectors.Violation)
	if detectors.BreaksOriginRule(c) && c.Verdict.Outcome != watch.UnlistedPrefix && c.Pair.Status != baseline.Flagged {
		j.Origins.SetStatus(c.Row, c.Pair, baseline.Flagged)
	}
}

// raiseOwnLeak reports whether c is a leak by a watched AS, which says all there is to say about its path.
func (j *judge) raiseOwnLeak(c *detectors.Change) bool {
	if j.Table.Learning || !crossesWatchedAS(c) || c.Verdict.Outcome == watch.Ignored || c.Verdict.Outcome == watch.Excepted {
		return false
	}
	leak, found := detectors.FindOwnLeak(c)
	isArrangement := c.InBaseline || isCatchingUp(c) && !leak.Climbs(j.Graph) || j.Links.TrustsLeak(leak.Key())
	if !found || isArrangement && !c.Verdict.Violation() {
		return false
	}
	prefixRule := c.Verdict.Rule
	c.Verdict = watch.Verdict{Rule: j.Refs.Watch.ASRule(leak.By)}
	f := detectors.OwnLeak(c, leak)
	if p := j.Incidents.Find(c.Row, f.Match); p == nil {
		j.raise(c, f)
	} else if p.Detail != nil && !p.Detail.Facts.Has(fact.OwnLeak) { // the finding is older than the rule
		p.Group.AddRule(c.Verdict.Rule)
		j.Incidents.Restate(p, &c.Update, f)
	}
	if p := j.Incidents.Find(c.Row, f.Match); p != nil {
		p.Group.AddRule(prefixRule)
	}
	return true
}

// raiseOwnMoreSpecific tells of a new more-specific that a listed origin has announced itself. An invalid one is raised as that,
// and one that answers a hijack is no mistake.
func (j *judge) raiseOwnMoreSpecific(c *detectors.Change) {
	if detectors.IsUnlistedMoreSpecific(c) && c.IsBelievable() && j.validate(c.Row, c.Pair) != baseline.Invalid && !j.Incidents.IsAnswer(&c.Update) {
		j.raiseOnce(c, finding.From(c.Originator), detectors.UnlistedMoreSpecific)
	}
}

// rejudgeByWatchlist judges the routes in the table by a watchlist that has not seen them.
func (j *judge) rejudgeByWatchlist() {
	if j.Table.Learning {
		j.Watchlist = 0
	}
	if j.Table.Learning || j.Refs.Watch == nil || j.Watchlist == j.Refs.WatchFingerprint {
		return
	}
	j.Watchlist = j.Refs.WatchFingerprint
	j.Visibility.StopUnwatched(func(row rib.Row, outage finding.Match) {
		if p := j.Incidents.Find(row, outage); p != nil {
			j.reviewer.settle(p, baseline.Allowed)
		}
	})
	watchesASes := slices.ContainsFunc(slices.Collect(j.Refs.Watch.Rules()), func(r *watch.Rule) bool { return !r.Prefix.IsValid() })
	for row := range rib.Row(j.Table.Rows()) {
		if watchesASes || j.Table.Is(row, routes.Watched) {
			for p := range j.Origins.Of(row) {
				j.eachRoute(row, p, j.rejudgeRoute)
			}
			j.Incidents.Recount(row)
		}
	}
}

func (j *judge) rejudgeRoute(c *detectors.Change) {
	switch {
	case !detectors.BreaksOriginRule(c) && c.Verdict.Violation() && j.raiseOwnLeak(c):
	case c.Verdict.Violation():
		j.raiseViolation(c)
	case c.Verdict.Allowed() && c.Pair.Status == baseline.Flagged,
		c.Verdict.Allowed() && !detectors.IsUnlistedMoreSpecific(c) && j.Incidents.Find(c.Row, finding.From(c.Originator)) != nil:
		j.reviewer.trust(c.Row, c.Pair, baseline.Allowed)
	case detectors.WantsROV(c) && c.Pair.Status != baseline.Accepted && j.validate(c.Row, c.Pair) == baseline.Invalid:
		j.raiseInvalid(c)
	}
}

func (j *judge) followVisibility(c rib.Change) {
	isOpen := func(outage finding.Match) bool {
		p := j.Incidents.Find(c.Row, outage)
		return p != nil && p.Routes > 0
	}
	for _, o := range j.Visibility.Follow(c, isOpen) {
		if o.Over {
			j.Incidents.SetRoutes(j.Incidents.Find(c.Row, o.Finding.Match), 0)
		} else {
			j.raiseOutage(o)
		}
	}
}

func (j *judge) raiseOutage(o detectors.Outage) {
	if j.Incidents.Find(o.Change.Row, o.Finding.Match) == nil {
		j.raise(o.Change, o.Finding)
	}
	j.Incidents.Widen(j.Incidents.Find(o.Change.Row, o.Finding.Match), o.Finding.Peak, o.Total)
}

// dumpEnded raises the watched prefixes that a whole RIB lacks. The first after a rebuild also ends what is gone.
func (j *judge) dumpEnded(dumped [rib.Families]bool) {
	for _, o := range j.Visibility.NeverSeen(dumped) {
		if j.Incidents.Find(o.Change.Row, o.Finding.Match) == nil {
			j.raiseOutage(o)
		}
	}
	for row := rib.Row(0); j.Table.RebuiltAt != 0 && int(row) < j.Table.Rows(); row++ {
		if j.Table.FirstRIB[j.Table.Family(row)] == j.Table.DumpStart {
			j.Origins.EndUnrouted(row)
			j.Incidents.Confirm(row)
		}
	}
}
