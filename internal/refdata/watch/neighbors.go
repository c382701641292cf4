package watch

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// judgeNeighbors checks the links of a route whose origin rule has accepted,
// but for the last vouched ones.
func (l *List) judgeNeighbors(rule *Rule, r *route, vouched int) Verdict {
	edge := len(r.hops) - 1 - vouched // where the route leaves the owner's ASes
	if edge > 1 && r.hops[len(r.hops)-1] == r.origin && rule.exceptionFor(r) == nil && !hasLoop(r.hops) {
		upstreams := rule.upstreams
		if upstreams == nil && l.upstreamsOf(r.hops[edge]) == nil {
			upstreams = l.upstreamsOf(r.origin)
		}
		if !upstreams.allow(r.hops[edge-1]) {
			return Verdict{Outcome: UnlistedUpstream, Suspect: r.hops[edge-1], Rightful: []bgp.ASN{r.hops[edge]}}
		}
		if rule.upstreams != nil {
			vouched++
		}
	}
	return l.judgeLinks(r.hops, vouched)
}

// ListsUpstream reports whether the rule of a prefix, or that of its origin, names upstream as the origin's neighbour.
func (l *List) ListsUpstream(rule *Rule, origin, upstream bgp.ASN) bool {
	return slices.Contains(rule.upstreams, upstream) || slices.Contains(rule.RequiredUpstreams, upstream) || slices.Contains(l.upstreamsOf(origin), upstream)
}

func (l *List) upstreamsOf(asn bgp.ASN) neighbors {
	if network := l.networks[asn]; network.Wants(CheckNeighbors) {
		return network.upstreams
	}
	return nil
}

// judgeLinks checks the neighbours of every watched AS on a path, from the origin on.
//
// As in BGPalerter, the link of the collector's peer does not count: a peer
// sends a collector its whole table, which makes neither transit for the other.
func (l *List) judgeLinks(hops []bgp.ASN, vouched int) Verdict {
	if len(l.networks) == 0 {
		return Verdict{}
	}
	for i := len(hops) - 1 - vouched; i > 1; i-- {
		if v := l.judgeLink(hops[i-1], hops[i]); v.Violation() && !hasLoop(hops) {
			return v
		}
	}
	return Verdict{}
}

func (l *List) judgeLink(upstream, downstream bgp.ASN) Verdict {
	if rule := l.networks[downstream]; !l.upstreamsOf(downstream).allow(upstream) {
		return Verdict{Outcome: UnlistedUpstream, Rule: rule, Suspect: upstream, Rightful: rule.ASNs}
	}
	if rule := l.networks[upstream]; rule.Wants(CheckNeighbors) && !rule.downstreams.allow(downstream) {
		return Verdict{Outcome: UnlistedDownstream, Rule: rule, Suspect: downstream, Rightful: rule.ASNs}
	}
	return Verdict{}
}

// hasLoop reports whether an AS stands twice, as in a poisoned path, whose links are not real.
func hasLoop(hops []bgp.ASN) bool {
	for i, asn := range hops {
		if slices.Contains(hops[:i], asn) {
			return true
		}
	}
	return false
}
