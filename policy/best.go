package policy

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/lpm"
)

// Best returns the route by which the AS local would reach addr if the RIB's peers were its
// neighbours. It applies [Import] to the routes of the longest prefix that holds addr, and selects
// among them as the RFCs say. If all are rejected, it tries the next shorter prefix. The RIB is
// not changed, and the route is the caller's to keep.
func (r *Relationships) Best(rib *lpm.RIB, local bgp.ASN, addr netip.Addr) (bgp.Route, bool) {
	selector := decision.Selector{Options: decision.Options{LocalAS: local}}
	for prefix := range rib.Covering(netip.PrefixFrom(addr, addr.BitLen())) {
		var candidates []decision.Candidate
		for _, route := range rib.AppendRoutes(nil, prefix) {
			source := decision.SourceOf(&route, local)
			if Import(&route.Attrs, local, r.learnedFrom(&route, source, local)) == Accept {
				candidates = append(candidates, decision.Candidate{Route: &route, Source: source})
			}
		}
		if winner := selector.Select(candidates).Winner; winner >= 0 {
			return candidates[winner].Route.Clone(), true
		}
	}
	return bgp.Route{}, false
}

// learnedFrom returns the role of the neighbour through which a route entered the AS local.
func (r *Relationships) learnedFrom(route *bgp.Route, source decision.Source, local bgp.ASN) Role {
	switch first, named := route.Path.Neighbor(); {
	case source == decision.External:
		return r.Role(local, route.Peer.ASN)
	case named:
		return r.Role(local, first)
	case route.Path.Len() > 0:
		return Unknown
	}
	return Self
}
