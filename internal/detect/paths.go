package detect

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// warmUpSpan is how long a prefix's links are learned, where there is nothing else to go by.
const warmUpSpan = rib.Day

// judgePath looks for a forged link or a leak, and reports whether the path has neither.
func (j *judge) judgePath(c *detectors.Change) (sound bool) {
	leak, leaked := j.findLeak(c)
	counted := leaked && j.countLeak(c, leak)
	typo, typoKey, mistyped := detectors.TypoBehindHolder(c)
	if j.learnsPathsFrom(c) {
		if j.Links.TrustPath(c.Hops); leaked {
			j.Links.TrustLeak(leak.Key(), c.Holder)
		}
		if mistyped {
			j.Links.Trust(typoKey)
		}
		return !counted
	}
	if c.Verdict.Allowed() && j.Refs.Watch.ListsUpstream(c.Verdict.Rule, c.Holder, c.Upstream()) {
		j.Links.Trust(baseline.Link(c.Upstream(), c.Holder))
	}
	leaked = leaked && !j.isUsualLeak(c, leak)
	newLink := j.firstNewLink(c)
	switch {
	case newLink < 0 && !leaked && (!mistyped || j.Links.Trusts(typoKey)):
		return !counted
	case c.Verdict.Outcome == watch.Ignored || !c.Owns() || c.Verdict.Violation():
		// A wrong origin or a broken rule says all there is to say about the route.
	case newLink < 0 && !leaked:
		j.raiseOnce(c, typo.Match, func(*detectors.Change) finding.Finding { return typo })
	default:
		j.raisePath(c, newLink, leak, leaked)
	}
	return false
}

func (j *judge) findLeak(c *detectors.Change) (detectors.Leak, bool) {
	leak, leaked := detectors.FindLeak(j.View, c.Route)
	if !leaked && !j.Graph.Loaded() && !c.InBaseline && (!j.Table.FromRIB || c.PeerHasRIB()) {
		return detectors.InferLeak(j.View, c.Route)
	}
	return leak, leaked
}

// countLeak tells a leak from a table transfer, for a route that its peer may have had all along. It reports
// whether c is such a route; each of them must be counted, even where many have one path.
func (j *judge) countLeak(c *detectors.Change, l detectors.Leak) bool {
	if c.Replaces != 0 || c.InBaseline || j.Table.FromRIB || c.PeerHasRIB() || !l.Climbs(j.Graph) {
		return false
	}
	transfer := &j.Table.Sessions[c.Peer].Transfer
	transfer.CountLeak(j.Table.Now)
	c.InLargeLeak = transfer.IsLeakFlood(j.Table.Now) || j.Incidents.OngoingLeak(l.By) == l.To
	return true
}

// raisePath raises the graver of a path's new link, if its index is not -1, and its leak.
func (j *judge) raisePath(c *detectors.Change, newLink int, leak detectors.Leak, leaked bool) {
	if newLink >= 0 && (learnsLinksAtFirstSight(c) || isWarmingUp(c, c.Hops[newLink])) {
		j.Links.TrustPath(c.Hops)
		newLink = -1
	}
	forged := newLink >= 0 && detectors.MayBeForged(c, newLink)
	if !forged && !leaked || showsNoNews(c) || j.Incidents.Includes(&c.Update) {
		return
	}
	if ongoing, found := detectors.FindOngoingLeak(c, j.Incidents.OngoingLeak); found && (!leaked || ongoing.By != leak.By) {
		leak, leaked, forged = ongoing, true, false
	}
	var findings []finding.Finding
	if forged {
		findings = append(findings, detectors.ForgedLink(c, newLink))
	}
	if leaked {
		findings = append(findings, detectors.RouteLeak(c, leak))
	}
	f := slices.MaxFunc(findings, func(a, b finding.Finding) int { return score.Of(a.Facts) - score.Of(b.Facts) })
	if f.Kind == finding.RouteLeak && c.Verdict.Rule == nil {
		c.Verdict.Rule = j.Refs.Watch.ASRule(f.Suspect)
	}
	j.raiseOnce(c, f.Match, func(*detectors.Change) finding.Finding { return f })
}

// isUsualLeak reports whether the leak in c is an arrangement. Without the
// peer's table, a known one is taken to have covered c's origin all along.
func (j *judge) isUsualLeak(c *detectors.Change, l detectors.Leak) bool {
	excepted := c.Verdict.Outcome == watch.Excepted && l.From == c.Holder // such as a scrubber that the graph has as a peer
	if excepted || c.Replaces == 0 && !c.PeerHasRIB() && !c.InLargeLeak && j.Links.TrustsLeak(l.Key()) && !j.Incidents.Includes(&c.Update) {
		j.Links.TrustLeak(l.Key(), c.Holder)
	}
	key := l.Key().From(c.Holder)
	if c.InLargeLeak && j.Table.Now.Since(j.Links.Seen[key].First) < rib.TransferSpan {
		return false // it was learned from this flood, before that was recognised
	}
	return j.Links.TrustsLeak(key)
}

// learnsPathsFrom reports whether c's path is normal by definition. Every peer
// has links and leaks of its own, which its first table shows all at once.
func (j *judge) learnsPathsFrom(c *detectors.Change) bool {
	if c.InBaseline {
		return true
	}
	isNew := isCatchingUp(c) || c.Replaces == 0 && j.Table.IsNew(c.Peer) && !c.IsFreshMoreSpecific()
	first := isRelearning(c) || isNew && (j.Table.FromRIB || !c.InLargeLeak && !hasImplausibleUpstream(c))
	return first && c.Owns() && !j.Incidents.Includes(&c.Update)
}

// teachesNothing reports whether learnsPathsFrom is sure to be false of a change, whatever its route.
func (j *judge) teachesNothing(c rib.Change) bool {
	t := j.Table
	return !t.Learning && t.RebuiltAt == 0 && (c.Old != 0 || !t.FromRIB && !t.IsNew(c.Peer) && !t.Sessions[c.Peer].Transfer.Active(t.Now))
}

// hasImplausibleUpstream reports whether a known origin is reached through a new link to an AS
// that carries nobody. A peer that happens to be new must not teach that to all the others.
func hasImplausibleUpstream(c *detectors.Change) bool {
	return len(c.Hops) > 2 && c.Graph.Knows(c.Holder) && !c.Links.Knows(c.Upstream(), c.Holder) && c.Graph.Customers(c.Upstream()) == 0
}

// learnsLinksAtFirstSight reports whether c's prefix is itself only just being learned.
func learnsLinksAtFirstSight(c *detectors.Change) bool {
	firstOfPeer := c.Replaces == 0 || c.Table.OriginatorOf(c.Replaces) != c.Originator
	return c.Pair.Status == baseline.FirstSight && firstOfPeer && c.Age() < detectors.FreshSpan || c.Verdict.Outcome == watch.Excepted
}

// isWarmingUp reports whether too little is known of c's origin to call a link of suspect new. With no
// baseline or graph, a prefix's upstreams come to light one by one, as its routes happen to change.
// Only a more-specific that the suspect alone passes on, of a prefix that most peers have shown, is news even so.
func isWarmingUp(c *detectors.Change, suspect bgp.ASN) bool {
	if c.Table.HasBaselineFor(c.Row) || c.Graph.Knows(c.Holder) || c.Age() >= warmUpSpan {
		return false
	}
	space := c.VictimSpace()
	return space.Row == c.Row || 2*len(c.Table.Entries(space.Row)) < c.Table.Audience(space.Row) || !c.AllRoutesCross(suspect)
}

// firstNewLink has the baseline notice the path's unknown links, and returns the index of the
// hop before the first of them, or -1. A forger stands at or before that hop. The collector's
// peer is passed over where there is another candidate, since few paths show its own peerings.
func (j *judge) firstNewLink(c *detectors.Change) int {
	first := -1
	for i := range len(c.Hops) - 1 {
		if !j.Links.Knows(c.Hops[i], c.Hops[i+1]) {
			j.Links.Notice(c.Hops[i], c.Hops[i+1])
			if first < 0 || !detectors.MayBeForged(c, first) {
				first = i
			}
		}
	}
	return first
}
