package ibgp

import (
	"slices"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// Fate is what becomes of a packet.
type Fate string

// The fates of a packet.
const (
	Delivered Fate = "delivered" // to a neighbour, or to the router that originates its prefix
	Dropped   Fate = "dropped"   // by a router without a route, or with one that discards
	Looped    Fate = "looped"
)

// Trace is a packet's way through the network.
type Trace struct {
	Routers []int // in a loop, the last is there twice
	Fate    Fate
	Entry   int // by which it leaves, or NoRoute
}

// Forward follows a packet from a router, taking the first of equal next hops.
// Each router on the way sends it to its own choice of exit, unless the network has tunnels.
func (s *Solver) Forward(from int) Trace {
	j := Trace{Routers: []int{from}, Fate: Dropped, Entry: NoRoute}
	for at, chooser := from, from; ; {
		if !s.inTunnel(at, chooser) {
			chooser = at
		}
		hop := s.nextHop(at, chooser)
		if len(hop.Routers) == 0 {
			if hop.Reachable && !hop.Discards {
				j.Fate, j.Entry = Delivered, s.Chosen(chooser)
			}
			return j
		}
		at = hop.Routers[0]
		again := slices.Contains(j.Routers, at)
		if j.Routers = append(j.Routers, at); again {
			j.Fate = Looped
			return j
		}
	}
}

// inTunnel reports whether a packet at a router still follows the choice of the one at which it entered the tunnel.
func (s *Solver) inTunnel(at, chooser int) bool {
	if !s.net.Tunnels || s.Chosen(chooser) == NoRoute {
		return false
	}
	return s.Choice(chooser).Router != at || s.entries[s.Chosen(chooser)].Router == at
}

// Egress returns the Entry of a packet's trace, which is worked out once for each class.
func (s *Solver) Egress(from int) int {
	if s.class.egress == nil {
		s.class.egress = make([]int32, len(s.net.Routers))
		for router := range s.class.egress {
			s.class.egress[router] = int32(s.Forward(router).Entry)
		}
		s.classes.bytes += 4 * len(s.class.egress)
	}
	return int(s.class.egress[from])
}

// nextHop returns where a router sends a packet that follows the choice of
// chooser, which is itself unless the packet is in a tunnel.
func (s *Solver) nextHop(at, chooser int) underlay.Hop {
	if route, preferred := s.otherRoute(at); preferred && at == chooser {
		return route.Hop
	}
	switch entry := s.Chosen(chooser); {
	case entry == NoRoute:
		return underlay.Hop{}
	case s.entries[entry].Router == at && (s.plain || at != chooser):
		return underlay.Hop{Reachable: true}
	case s.plain:
		return underlay.Between(s.paths, at, s.entries[entry].Router)
	case at == chooser:
		return s.hold(s.chosenOffer(at)).hop
	}
	return s.resolver.Resolve(at, s.hold(s.chosenOffer(chooser)).route.NextHop)
}

// otherRoute returns the route of another protocol that a router uses in BGP's place:
// one to the very prefix or, if BGP has none, the default route.
func (s *Solver) otherRoute(router int) (_ underlay.Route, preferred bool) {
	if s.rules.Tables == nil {
		return underlay.Route{}, false
	}
	route, found := s.rules.Tables.Active(router, s.prefix)
	chosen, state := s.Held(router)
	switch {
	case chosen == nil && !found:
		return s.rules.Tables.Active(router, underlay.DefaultRoute(s.family))
	case chosen == nil:
		return route, true
	}
	return route, found && state.Source != decision.Local && route.Distance < s.rules.Distance(router, &state)
}

// findLoop returns routers that pass packets round, over any of their equal next hops. The first is also the last.
func (s *Solver) findLoop() []int {
	safe := make([]bool, len(s.net.Routers))
	var search func(path []int, at int) []int
	search = func(path []int, at int) []int {
		if safe[at] {
			return nil
		}
		if i := slices.Index(path, at); i >= 0 {
			return append(path[i:], at)
		}
		path = append(path, at)
		for _, next := range s.nextHop(at, at).Routers {
			if loop := search(path, next); loop != nil {
				return loop
			}
		}
		safe[at] = true
		return nil
	}
	for router := range safe {
		if s.Chosen(router) == NoRoute {
			continue
		}
		if loop := search(nil, router); loop != nil {
			return loop
		}
	}
	return nil
}

// findBlackHole returns a router and a next hop of it that has no route.
// One that originates a default route for a neighbour needs none.
func (s *Solver) findBlackHole() []int {
	for router := range s.net.Routers {
		if s.Chosen(router) == NoRoute {
			continue
		}
		for _, next := range s.nextHop(router, router).Routers {
			if s.Chosen(next) == NoRoute && !s.nextHop(next, next).Reachable && s.entries[s.Chosen(router)].Router != next {
				return []int{router, next}
			}
		}
	}
	return nil
}
