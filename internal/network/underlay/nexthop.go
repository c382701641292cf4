package underlay

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
)

// Hop is a router's way to an address.
type Hop struct {
	Reachable bool
	Discards  bool   // the way ends in a route that drops packets
	Cost      uint32 // as BGP compares it
	Routers   []int  // the next ones; none if the address is the router's own, or lies outside the network
}

// Resolver finds next hops.
type Resolver interface {
	// Resolve returns a router's way to an address. Its Routers must not be changed.
	Resolve(router int, address netip.Addr) Hop
}

// ByRouterID resolves the next hops of a network whose only addresses are its routers' IDs.
type ByRouterID struct {
	Paths   *igp.Paths
	Routers map[netip.Addr]int
}

// Resolve implements Resolver.
func (r ByRouterID) Resolve(router int, address netip.Addr) Hop {
	to, known := r.Routers[address]
	if !known {
		return Hop{}
	}
	return Between(r.Paths, router, to)
}

// Between returns the IGP's way from one router to another.
func Between(paths *igp.Paths, from, to int) Hop {
	cost, reachable := paths.Metric(from, to)
	return Hop{Reachable: reachable, Cost: cost, Routers: paths.NextHops(from, to)}
}

// A query asks for a node's way to an address, on behalf of depth routes that lead to each other.
type query struct {
	node    int
	address netip.Addr
	depth   int
}

// maxDepth bounds the routes through which a next hop is resolved, and so ends a loop of them.
const maxDepth = 6

// Resolve implements Resolver.
func (t *Tables) Resolve(node int, address netip.Addr) Hop {
	return t.resolve(query{node: node, address: address})
}

func (t *Tables) resolve(q query) Hop {
	if q.depth > maxDepth || !q.address.IsValid() {
		return Hop{}
	}
	hop, known := t.resolved[q]
	if !known {
		hop = t.longestMatch(q)
		t.resolved[q] = hop
	}
	return hop
}

func (t *Tables) longestMatch(q query) Hop {
	var covering []netip.Prefix
	for prefix := range t.prefixes.Covering(netip.PrefixFrom(q.address, q.address.BitLen())) {
		if prefix.Bits() > 0 || t.nodes[q.node].Defaults.ResolvesByDefaultRoute {
			covering = append(covering, prefix)
		}
	}
	slices.SortFunc(covering, func(a, b netip.Prefix) int { return b.Bits() - a.Bits() })
	for _, prefix := range covering {
		s, _ := t.prefixes.Get(prefix)
		if hop := t.installed(s, q).Hop; hop.Reachable {
			return hop
		}
	}
	return Hop{}
}

// installed returns a node's best route of any protocol, BGP too.
func (t *Tables) installed(s *sources, q query) Route {
	route, found := t.best(s, q)
	if learned, has := s.learned[q.node]; has && (!found || learned.Distance < route.Distance) {
		if hop := t.resolve(query{q.node, learned.NextHop, q.depth + 1}); hop.Reachable {
			return Route{Distance: learned.Distance, Hop: hop}
		}
	}
	return route
}

// across returns the way to an address on a subnet to which the node is attached.
func (s *sources) across(q query) Hop {
	hop := Hop{Reachable: true}
	for _, a := range s.connected {
		switch {
		case a.address.Addr() != q.address:
		case a.node == q.node:
			return Hop{Reachable: true}
		default:
			hop.Routers = append(hop.Routers, a.node)
		}
	}
	return hop
}

// Connects reports whether a node can send packets to an address, for which a default route will do.
func (t *Tables) Connects(node int, address netip.Addr) bool {
	hop := t.Resolve(node, address)
	if s, known := t.prefixes.Get(DefaultRoute(config.FamilyOf(address))); known && !hop.Reachable {
		hop = t.installed(s, query{node: node}).Hop
	}
	return hop.Reachable && !hop.Discards
}
