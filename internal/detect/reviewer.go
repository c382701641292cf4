package detect

import (
	"cmp"
	"slices"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/checkpoint"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// reviewer teaches the baseline what time, and operators, have made of the incidents.
type reviewer struct{ *checkpoint.State }

// reviewDaily grants and withdraws trust, once for each day of data, and reports whether it did.
func (r reviewer) reviewDaily() bool {
	if r.LastReview = cmp.Or(r.LastReview, r.Table.Now); r.Table.Now.Since(r.LastReview) < rib.Day {
		return false
	}
	// Silence counts up to the previous review only: after a gap in the data, other collectors' files may be yet to come.
	r.Table.DropSilentPeers(r.LastReview)
	r.LastReview = r.Table.Now
	var origins sync.WaitGroup
	sharers, shared := r.Links.Sharers(), map[baseline.Key]bool{}
	origins.Go(func() {
		for row := range rib.Row(r.Table.Rows()) {
			r.reviewOrigins(row, sharers, shared)
		}
	})
	r.renewLinks()
	origins.Wait()
	for key := range shared {
		r.Links.Renew(key)
	}
	r.Links.Age(r.contestedLinks())
	return true
}

// reviewOrigins adds to shared the space that the row's trusted origins still share. It writes nothing else but the pairs, and reads no link or value.
func (r reviewer) reviewOrigins(row rib.Row, sharers map[bgp.ASN]bool, shared map[baseline.Key]bool) {
	for p := range r.Origins.Of(row) {
		undecided := p.Status == baseline.Provisional || p.Status == baseline.Unjudged
		contested := p.Status == baseline.Unjudged && r.Incidents.Concerns(row, p.Origin)
		if undecided && p.TimeInTable(r.Table.Now) >= baseline.TrustAfter && r.Incidents.Find(row, finding.From(p.Originator)) == nil && !contested {
			p.Status = baseline.Established
		}
		if !p.Trusted() || p.Routes == 0 || !sharers[p.Holder] {
			continue
		}
		for space := range r.Origins.Covering(r.Table.Prefix(row)) {
			for _, owner := range space.Owners {
				shared[baseline.SharedSpace(p.Holder, owner)] = true
			}
			if space.Row != row {
				break
			}
		}
	}
	r.Origins.Expire(row)
}

// renewLinks renews what the table's paths still show.
func (r reviewer) renewLinks() {
	for v := range r.Table.Values.All() {
		route := r.Table.Peek(v)
		published, leaked := detectors.FindPublishedLeak(r.View, route)
		for i := 1; i < len(route.Hops); i++ {
			r.Links.RenewLink(route.Hops[i-1], route.Hops[i])
		}
		if !leaked {
			continue
		}
		r.Links.RenewLeak(published.Key(), route.Holder)
		if l, leaked := detectors.FindLeak(r.View, route); leaked && l.Key() != published.Key() {
			r.Links.RenewLeak(l.Key(), route.Holder)
		}
	}
}

// contestedLinks returns the links in the paths of open incidents of medium or high severity.
func (r reviewer) contestedLinks() map[baseline.Key]bool {
	links := map[baseline.Key]bool{}
	for _, g := range slices.DeleteFunc(slices.Clone(r.Incidents.Groups), r.isMinor) {
		for _, p := range g.Parts {
			for _, route := range r.Table.Routes(p.Row) {
				for i := 1; i < len(route.Hops) && r.Incidents.Matches(p, route); i++ {
					links[baseline.Link(route.Hops[i-1], route.Hops[i])] = true
				}
			}
		}
	}
	return links
}

func (r reviewer) isMinor(g *incident.Group) bool {
	_, facts := r.Incidents.Assess(g)
	return score.Of(facts) < score.Medium
}

// settleOld ends the parts of minor incidents that have stayed long enough to be the new normal.
func (r reviewer) settleOld() {
	for _, g := range r.Incidents.Groups {
		if g.ID == 0 || len(g.Rules) > 0 || r.Table.Now.Since(g.Parts[0].First) < baseline.TrustAfter || !slices.ContainsFunc(g.Parts, r.hasStayed) || !r.isMinor(g) {
			continue
		}
		for _, p := range g.Parts {
			if r.hasStayed(p) {
				r.settle(p, baseline.Established)
			}
		}
	}
}

func (r reviewer) hasStayed(p *incident.Part) bool {
	if p.Routes == 0 || r.Table.Now.Since(p.First) < baseline.TrustAfter {
		return false
	}
	pair := r.Origins.Find(p.Row, p.Originator)
	return pair == nil || pair.TimeInTable(r.Table.Now) >= baseline.TrustAfter
}

// dropTransferEchoes takes back the new incidents that only table transfers showed.
func (r reviewer) dropTransferEchoes() {
	for _, g := range r.Incidents.Groups {
		if !r.Incidents.IsTransferEcho(g) {
			continue
		}
		for _, p := range g.Parts {
			if pair := r.Origins.Find(p.Row, p.Originator); pair != nil && p.By == finding.ByOriginator {
				pair.Status = baseline.Unjudged
			} else if p.By == finding.ByHops {
				r.trustHops(p)
			}
		}
		r.Incidents.Forget(g)
	}
	r.Incidents.Tidy()
}

// settle ends a part for good, and trusts what it was about.
func (r reviewer) settle(p *incident.Part, status baseline.Status) {
	switch p.By {
	case finding.ByOriginator:
		r.trustOrigin(p, status)
	case finding.ByHops:
		r.trustHops(p)
	case finding.ByAbsence:
		r.Visibility.Accept(p.Row, p.Match)
	}
	r.Incidents.Settle(p)
}

func (r reviewer) trustOrigin(p *incident.Part, status baseline.Status) {
	if pair := r.Origins.Find(p.Row, p.Originator); pair != nil {
		pair.Status = status
	}
	for _, victim := range p.Victims {
		r.Links.Trust(baseline.SharedSpace(p.Holder, victim))
	}
	// What was accepted stays accepted in the paths that it came with.
	for _, route := range r.Table.Routes(p.Row) {
		if route.Originator == p.Originator && route.Upstream() != 0 {
			r.Links.Trust(baseline.Link(route.Upstream(), route.Holder))
		}
	}
}

func (r reviewer) trustHops(p *incident.Part) {
	if p.Hops[2] == 0 {
		r.Links.Trust(baseline.Link(p.Hops[0], p.Hops[1]))
		return
	}
	leak := baseline.Leak(p.Hops[0], p.Hops[1], p.Hops[2], r.Table.Family(p.Row))
	r.Links.TrustLeak(leak, p.Shown)
	for _, route := range r.Table.Routes(p.Row) {
		if p.Within(route.Hops) {
			r.Links.TrustLeak(leak, route.Holder)
		}
	}
	if !r.Graph.Loaded() {
		r.Links.TrustCarrying(p.Hops[1], p.Hops[2])
	}
}

// trust gives a pair a trusted status, and settles the part about it if there is one.
func (r reviewer) trust(row rib.Row, pair *baseline.Pair, status baseline.Status) {
	r.Origins.SetStatus(row, pair, status)
	if p := r.Incidents.Find(row, finding.From(pair.Originator)); p != nil {
		r.settle(p, status)
	}
}

func (r reviewer) accept(id int64) bool {
	g := r.Incidents.ByID(id)
	if g == nil {
		return false
	}
	for _, p := range g.Parts {
		// A rule or a ROA would object again, however normal the route has become.
		if r.settle(p, baseline.Accepted); p.By == finding.ByRule || p.By == finding.ByInvalidity {
			r.acceptRoute(g.Cause, p.Row, p.Shown)
		}
	}
	g.Accepted = true
	return true
}

func (r reviewer) acceptRoute(cause incident.Cause, row rib.Row, origin bgp.ASN) {
	if finding.OnPath(cause.Kind) && cause.Suspect != origin {
		r.Links.Trust(baseline.Acceptance(cause.Suspect, origin))
		return
	}
	for p := range r.Origins.Of(row) {
		if p.Origin == origin && cause.Kind != finding.VisibilityLoss {
			r.trust(row, p, baseline.Accepted)
		}
	}
}
