package ibgp

import "slices"

// Fate is what becomes of a packet.
type Fate string

// The fates of a packet.
const (
	Delivered Fate = "delivered" // to a neighbour, or to the router that originates its prefix
	Dropped   Fate = "dropped"   // by a router without a route
	Looped    Fate = "looped"
)

// Trace is a packet's way through the AS.
type Trace struct {
	Routers []int // in a loop, the last is there twice
	Fate    Fate
	Entry   int // by which it leaves, or NoRoute
}

// Forward follows a packet from a router, taking the first of equal next hops.
// Each router on the way sends it to its own choice of exit, unless the network has tunnels.
func (s *Solver) Forward(from int) Trace {
	j := Trace{Routers: []int{from}, Fate: Dropped, Entry: NoRoute}
	for at := from; ; {
		entry := s.Chosen(at)
		if s.net.Tunnels {
			entry = s.Chosen(from)
		}
		if entry != NoRoute && s.entries[entry].Router == at {
			j.Fate, j.Entry = Delivered, entry
		}
		hops := s.nextHops(at, entry)
		if len(hops) == 0 {
			return j
		}
		at = hops[0]
		again := slices.Contains(j.Routers, at)
		if j.Routers = append(j.Routers, at); again {
			j.Fate = Looped
			return j
		}
	}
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

func (s *Solver) nextHops(at, entry int) []int {
	if entry == NoRoute || s.entries[entry].Router == at {
		return nil
	}
	return s.paths.NextHops(at, s.entries[entry].Router)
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
		for _, next := range s.nextHops(at, s.Chosen(at)) {
			if loop := search(path, next); loop != nil {
				return loop
			}
		}
		safe[at] = true
		return nil
	}
	for router := range safe {
		if loop := search(nil, router); loop != nil {
			return loop
		}
	}
	return nil
}

// findBlackHole returns a router and a next hop of it that has no route.
func (s *Solver) findBlackHole() []int {
	for router := range s.net.Routers {
		for _, next := range s.nextHops(router, s.Chosen(router)) {
			if s.Chosen(next) == NoRoute {
				return []int{router, next}
			}
		}
	}
	return nil
}
