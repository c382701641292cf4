package watch

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// exception allows the routes that meet all of its conditions.
type exception struct {
	prefix      netip.Prefix // this prefix and those inside it
	lengths     []int        // any, if empty
	origins     []bgp.ASN
	upstreams   neighbors
	description string
}

func (rule *Rule) exceptionFor(r *route) *exception {
	for i := range rule.exceptions {
		if e := &rule.exceptions[i]; e.allows(r) {
			return e
		}
	}
	return nil
}

func (e *exception) allows(r *route) bool {
	return contains(e.prefix, r.prefix) &&
		(len(e.lengths) == 0 || slices.Contains(e.lengths, r.prefix.Bits())) &&
		r.origin != 0 && slices.Contains(e.origins, r.origin) &&
		e.upstreams.allow(r.upstream())
}

func contains(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

// suffixOf returns the longest allowed suffix in which the route's path ends.
func (rule *Rule) suffixOf(r *route) (longest []bgp.ASN) {
	for _, suffix := range rule.suffixes {
		start := len(r.hops) - len(suffix)
		if start >= 0 && len(suffix) > len(longest) && suffix[len(suffix)-1] == r.origin && slices.Equal(r.hops[start:], suffix) {
			longest = suffix
		}
	}
	return longest
}
