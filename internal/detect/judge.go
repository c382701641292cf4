package detect

import (
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/checkpoint"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// firstRIBWindow lets every collector's first dump count as the baseline, though they are not taken at once.
const firstRIBWindow = 2 * rib.Hour

// judge shows each change of the table to the detectors, and hands their findings to the incidents.
type judge struct {
	*checkpoint.State
	reviewer   reviewer
	route      routes.Route
	went, came routes.Decoded // the old route and the new one of the change at hand
	change     detectors.Change
}

// routeChanged is the one place where the table's changes reach the other parts.
func (j *judge) routeChanged(c rib.Change) {
	// Findings that this change raises count their routes from the table, so only earlier ones are told.
	followed := j.Table.Is(c.Row, routes.InIncident)
	j.went.Set(j.Table, c.Old)
	if j.came.Set(j.Table, c.New); followed {
		j.Incidents.Follow(c, &j.went, &j.came)
	}
	if c.New != 0 {
		j.routeCame(c)
	}
	if c.Old != 0 {
		j.routeWent(c)
	}
	if j.Table.Is(c.Row, routes.Counted) {
		j.followVisibility(c)
	}
	if followed { // a timeline that this change begins starts from the table
		j.Incidents.TraceFollowed(c)
	}
}

func (j *judge) routeCame(c rib.Change) {
	t, raised := j.Table, j.Incidents.Raised
	p, fresh := j.Origins.Enter(c.Row, j.came.Originator(t))
	if fresh {
		j.unflagIfForgotten(c.Row, p)
	}
	needsLook := fresh || p.Status == baseline.Unjudged || t.Is(c.Row, routes.Watched)
	if needsLook || !j.came.IsOrdinary() {
		if !needsLook && j.came.IsPublished() && j.teachesNothing(c) || j.judgeRoute(j.look(c, j.came.Route(t), p)) {
			j.came.SetOrdinary(t)
		}
	}
	if c.Old == 0 && !t.FromRIB && raised == j.Incidents.Raised && !t.Is(c.Row, routes.Counted|routes.InIncident) {
		t.CountAddition(c.Peer, c.Row)
	}
}

func (j *judge) routeWent(c rib.Change) {
	p, last := j.Origins.Leave(c.Row, j.went.Originator(j.Table))
	if last && !c.SessionLost && !j.Table.Learning && p.Status == baseline.Provisional && j.Incidents.Find(c.Row, finding.From(p.Originator)) == nil {
		gone := j.look(rib.Change{Row: c.Row, Peer: c.Peer}, j.went.Route(j.Table), p)
		if f, found := detectors.ShortLived(gone); found {
			j.raise(gone, f)
		}
	}
}

// searchLate judges an announcement that later ones have overtaken.
func (j *judge) searchLate(row rib.Row, peer rib.PeerID, value []byte) {
	route := j.decode(value)
	p := j.Origins.See(row, route.Originator)
	j.unflagIfForgotten(row, p)
	c := j.look(rib.Change{Row: row, Peer: peer}, route, p)
	if c.InBaseline && p.Status == baseline.FirstSight {
		p.Status = baseline.Learned
	}
	j.Incidents.FollowLate(&c.Update)
	j.judgeRoute(c)
}

// unflagIfForgotten has a pair that returns after its incident is history judged anew.
func (j *judge) unflagIfForgotten(row rib.Row, p *baseline.Pair) {
	if p.Status == baseline.Flagged && j.Incidents.Find(row, finding.From(p.Originator)) == nil {
		p.Status = baseline.Unjudged
	}
}

// decode returns a route that is valid until the next.
func (j *judge) decode(value []byte) *routes.Route {
	j.route.Decode(value)
	return &j.route
}

// look returns a route as the detectors see it. It is valid until the next.
func (j *judge) look(rc rib.Change, route *routes.Route, p *baseline.Pair) *detectors.Change {
	c := &j.change
	*c = detectors.Change{View: j.View, Pair: p, Update: routes.Update{Route: route, Row: rc.Row, Prefix: j.Table.Prefix(rc.Row), Peer: rc.Peer, Replaces: rc.Old}}
	// The history that a rebuild starts from does not say who stood before a private ASN or a set.
	c.InBaseline = j.Table.Learning || inFirstRIB(c) || isRelearning(c) && !c.Plain()
	if !j.Table.Learning && (j.Table.Is(c.Row, routes.Watched) || crossesWatchedAS(c)) {
		c.Verdict = j.Refs.Watch.Judge(c.Prefix, c.Path)
	}
	return c
}

// judgeRoute raises whatever is wrong with c. It reports whether the path would be
// ordinary for any other prefix too, and need not be looked at again.
func (j *judge) judgeRoute(c *detectors.Change) bool {
	if detectors.BreaksOriginRule(c) {
		j.raiseViolation(c)
	}
	if c.Pair.Status == baseline.Unjudged {
		j.judgeOrigin(c)
		j.judgeByRPKI(c)
	}
	if j.raiseOwnLeak(c) {
		return false
	}
	if c.Verdict.Violation() && !detectors.BreaksOriginRule(c) {
		j.raiseViolation(c) // only now is it known whether this is a new more-specific
	}
	return j.judgePath(c) && !crossesWatchedAS(c)
}

// raiseOnce raises the finding that detect makes, unless its routes have one already.
func (j *judge) raiseOnce(c *detectors.Change, m finding.Match, detect func(*detectors.Change) finding.Finding) {
	if p := j.Incidents.Find(c.Row, m); p == nil {
		j.raise(c, detect(c))
	} else if c.Verdict.Violation() && p.Group.AddRule(c.Verdict.Rule) { // the finding is older than the rule
		f := detect(c)
		detectors.StateWatched(c, &f)
		j.Incidents.Restate(p, &c.Update, f)
	}
}

// raise hands a finding to the incidents, unless c only shows what its peer has long had, or an operator has accepted it.
func (j *judge) raise(c *detectors.Change, f finding.Finding) bool {
	onPath := f.By == finding.ByHops || f.By == finding.ByRule
	if !f.Watched && f.Since == 0 && showsNoNews(c) || onPath && j.Links.Trusts(baseline.Acceptance(f.Suspect, c.Origin)) {
		return false
	}
	if now := j.Table.Now; f.Since == 0 && f.By == finding.ByOriginator && now.Since(c.Pair.Last) < rib.TransferSpan && c.Pair.Routes > 0 {
		f.Since = min(now, c.Pair.Last) // a peer that was catching up had it first
	}
	detectors.StateGap(c, &f)
	detectors.StateWatched(c, &f)
	j.Incidents.Open(&c.Update, f, c.Verdict.Rule)
	return true
}

// inFirstRIB reports whether c is part of the first table ever seen of its family.
// A route that replaces one from the updates is a change all the same.
func inFirstRIB(c *detectors.Change) bool {
	first := c.Table.FirstRIB[c.Table.Family(c.Row)]
	return c.Table.FromRIB && c.Replaces == 0 && !c.PeerHasRIB() && (first == 0 || c.Table.Now.Since(first) < firstRIBWindow) && !wasInPartialRIB(c)
}

// isCatchingUp reports whether c is part of a table that its peer shows for the
// first time, and so is no sign that anything has changed.
func isCatchingUp(c *detectors.Change) bool {
	return c.Replaces == 0 && !c.PeerHasRIB() && (c.Table.FromRIB && !wasInPartialRIB(c) || c.Table.Sessions[c.Peer].Transfer.Active(c.Table.Now))
}

// showsNoNews reports whether c only shows what its peer has long had.
func showsNoNews(c *detectors.Change) bool { return isCatchingUp(c) && !c.InLargeLeak }

// isRelearning reports whether c shows again what was lost with a damaged state: up to its peer's next RIB, or for a day.
func isRelearning(c *detectors.Change) bool {
	return c.Table.RebuiltAt != 0 && !c.PeerHasRIB() && (c.Table.FromRIB || c.Table.Now.Since(c.Table.RebuiltAt) < rib.Day)
}

// wasInPartialRIB reports whether an earlier dump, though it could not count as the first, has shown who owns
// c's space. A dump is in order of address, so even a cut one lists all the parts of the blocks that it reaches.
func wasInPartialRIB(c *detectors.Change) bool {
	if !c.Table.PartialRIB {
		return false
	}
	for space := range c.Origins.Covering(c.Prefix) {
		for p := range c.Origins.Of(space.Row) {
			if p.Status == baseline.Learned && c.Table.Now.Since(p.First) >= firstRIBWindow {
				return true
			}
		}
	}
	return false
}
