package watch

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// route is an announcement, taken apart once for all rules.
type route struct {
	prefix netip.Prefix
	path   bgp.Path
	hops   []bgp.ASN // the collector's peer first, without prepends, up to any set
	origin bgp.ASN   // 0 where the path ends in a set or is empty
}

// upstream returns the AS next to the origin, or 0.
func (r *route) upstream() bgp.ASN {
	if n := len(r.hops); n > 1 && r.hops[n-1] == r.origin {
		return r.hops[n-2]
	}
	return 0
}

// Judge returns what the watchlist makes of prefix being announced with path.
// Of several rules for one prefix, any that accepts the route clears it.
func (l *List) Judge(prefix netip.Prefix, path bgp.Path) Verdict {
	if l == nil {
		return Verdict{prefix: prefix}
	}
	var hops [32]bgp.ASN
	origin, _ := path.Origin()
	r := route{prefix, path, path.AppendHops(hops[:0]), origin}
	if first := slices.Index(r.hops, origin); first >= 0 {
		r.hops = r.hops[:first+1] // the origin wrote the rest itself
	}
	verdict := l.judge(&r)
	verdict.prefix = prefix
	return verdict
}

func (l *List) judge(r *route) Verdict {
	rules := l.rulesFor(r.prefix)
	var worst Verdict
	for _, rule := range rules {
		if !rule.reaches(r.prefix) {
			continue
		}
		v := l.judgeBy(rule, r)
		if !v.Violation() {
			return v
		}
		// A rule that knows the origin says more than one that does not.
		if worst.Rule == nil || worst.Outcome == UnlistedOrigin && v.Outcome > NeverAnnounce {
			worst = v
		}
	}
	if worst.Outcome == UnlistedOrigin && len(rules) > 1 {
		worst.Rightful = originsOf(rules)
	}
	if worst.Rule != nil {
		return worst
	}
	return l.judgeUnlisted(rules, r)
}

func originsOf(rules []*Rule) (origins []bgp.ASN) {
	for _, rule := range rules {
		origins = append(origins, rule.ASNs...)
	}
	slices.Sort(origins)
	return slices.Compact(origins)
}

// judgeUnlisted judges a route that no rule of a prefix reaches.
func (l *List) judgeUnlisted(covering []*Rule, r *route) Verdict {
	unlisted := covering == nil && r.prefix.Bits() > 0 // a default route claims no space
	if network := cmp.Or(l.networks[r.origin], l.networks[r.lastPublicHop()]); unlisted && network.Wants(CheckUnlistedPrefix) {
		return Verdict{Outcome: UnlistedPrefix, Rule: network, Suspect: network.ASNs[0]}
	}
	v := l.judgeLinks(r.hops, 0)
	if v.Rule == nil && covering != nil {
		v.Rule = covering[0]
	}
	return v
}

func (l *List) judgeBy(rule *Rule, r *route) Verdict {
	if rule.Ignore {
		return Verdict{Outcome: Ignored, Rule: rule, Rightful: rule.ASNs}
	}
	v, vouched := rule.judgeOrigin(r)
	if v.Violation() {
		return v
	}
	if v.Outcome != Excepted && rule.Wants(CheckPath) {
		if note, matched := matchAny(rule.paths, r.path); matched {
			return Verdict{Outcome: PathRule, Rule: rule, Suspect: r.origin, Rightful: rule.ASNs, note: note}
		}
	}
	if !rule.Wants(CheckNeighbors) {
		return v
	}
	if violation := l.judgeNeighbors(rule, r, vouched); violation.Violation() {
		violation.Rule = rule // the prefix's groups beat the AS's
		return violation
	}
	return v
}

// judgeOrigin also returns how many links at the path's end the rule vouches for.
func (rule *Rule) judgeOrigin(r *route) (v Verdict, vouched int) {
	v = Verdict{Rule: rule, Rightful: rule.ASNs}
	if e := rule.exceptionFor(r); e != nil {
		v.Outcome, v.note = Excepted, e.description
		return v, 1
	}
	suffix := rule.suffixOf(r)
	switch {
	case rule.NeverAnnounce:
		v.Outcome, v.Suspect = NeverAnnounce, r.lastHop()
	case rule.owns(r) && rule.knowsAggregator(r):
		v.Outcome = Owner
	case suffix != nil:
		v.Outcome, v.note = Excepted, "its path ends in "+listASNs(suffix)
	case r.path.Len() == 0: // still inside the peer's AS, which the path does not name
	case !rule.Wants(CheckOrigin):
		v.Outcome = Ignored
	case r.origin == 0 && r.path.HasSet():
		v.Outcome, v.Suspect = SetOrigin, r.lastHop()
	case rule.owns(r):
		v.Outcome, v.Suspect = SetOrigin, r.hops[len(r.hops)-1]
	default:
		v.Outcome, v.Suspect = UnlistedOrigin, r.origin
	}
	return v, max(len(suffix)-1, 0)
}

// lastHop returns the origin or, before a set, the AS that aggregated.
func (r *route) lastHop() bgp.ASN {
	if r.origin != 0 || len(r.hops) == 0 {
		return r.origin
	}
	return r.hops[len(r.hops)-1]
}

// lastPublicHop returns the AS that answers for a private origin, or 0.
func (r *route) lastPublicHop() bgp.ASN {
	for _, asn := range slices.Backward(r.hops) {
		if !asn.IsPrivate() && r.origin.IsPrivate() {
			return asn
		}
	}
	return 0
}

// owns reports whether the origin, or every member of a final set, is listed.
func (rule *Rule) owns(r *route) bool {
	origins := pathOrigins(r.path)
	return len(origins) > 0 && !slices.ContainsFunc(origins, func(asn bgp.ASN) bool { return !slices.Contains(rule.ASNs, asn) })
}

// knowsAggregator reports whether the AS before the path's set, if it has one, is listed or is the
// collector's peer. That AS made the route, and could have written the owner into the set or after it.
func (rule *Rule) knowsAggregator(r *route) bool {
	if !r.path.HasSet() || len(r.hops) < 2 {
		return true
	}
	aggregator := r.hops[len(r.hops)-1]
	return slices.Contains(rule.ASNs, aggregator) || slices.Contains(rule.upstreams, aggregator)
}

// pathOrigins returns the origin, or the members of a final set.
func pathOrigins(path bgp.Path) (origins []bgp.ASN) {
	if origin, ok := path.Origin(); ok {
		return []bgp.ASN{origin}
	}
	for segment := range path.Segments() {
		origins = nil
		for i := 0; segment.Kind == bgp.Set && i < segment.Len(); i++ {
			origins = append(origins, segment.At(i))
		}
	}
	return origins
}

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
