package detect

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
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
	case c.Verdict.Violation():
		j.raiseViolation(c)
	case c.Verdict.Allowed() && c.Pair.Status == baseline.Flagged:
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
