package igp

import "encoding/binary"

// A table is one router's routes, in a third of the memory of a []Route: the
// router has few sets of next hops, and each is kept once.
type table struct {
	costs []Cost   // by destination
	hops  []uint16 // by destination: an index into sets
	sets  [][]int
}

func pack(routes []Route) table {
	t := table{costs: make([]Cost, len(routes)), hops: make([]uint16, len(routes))}
	known := make(map[string]uint16)
	var key []byte
	for destination, route := range routes {
		key = key[:0]
		for _, hop := range route.NextHops {
			key = binary.AppendUvarint(key, uint64(hop))
		}
		set, seen := known[string(key)]
		if !seen {
			set, t.sets = uint16(len(t.sets)), append(t.sets, route.NextHops)
			known[string(key)] = set
		}
		t.costs[destination], t.hops[destination] = route.Cost, set
	}
	return t
}

func (t *table) route(destination int) Route {
	return Route{t.costs[destination], t.sets[t.hops[destination]]}
}
