package whatif

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
)

// An outlet is where one router's packets for a prefix end up: a neighbour's circuit, or one of these.
type outlet int32

const (
	noRoute outlet = -1 - iota // so a shorter prefix is tried
	dropped                    // on the way
	ownNetwork
)

func (o outlet) delivers() bool { return o != noRoute && o != dropped }

// A way is what one router's packets for a prefix load.
type way struct {
	number int
	outlet outlet
	links  []linkShare
}

var nowhere = &way{outlet: noRoute}

type linkShare struct {
	circuit int
	share   float64
}

// forwarding is the way from each router of a network. Equal ones are the same pointer.
type forwarding []*way

// A circuit is a session with a neighbour, or one direction of a link that has a capacity.
type circuit struct{ neighbor, from, to string }

// A meter numbers the circuits of several versions of a network by name, and keeps each way over them once.
type meter struct {
	circuits    map[circuit]int
	ways        map[string]*way
	forwardings map[string]*forwarding

	links          []linkShare
	scratch        forwarding
	wayKey, allKey []byte
}

func newMeter() *meter {
	return &meter{circuits: make(map[circuit]int), ways: make(map[string]*way), forwardings: make(map[string]*forwarding)}
}

func (m *meter) number(c circuit) int {
	if _, known := m.circuits[c]; !known {
		m.circuits[c] = len(m.circuits)
	}
	return m.circuits[c]
}

// A gauge reads one model's forwarding off a meter.
type gauge struct {
	*meter
	model   *model.Model
	outlets map[*network.Neighbor]outlet
	arcs    map[[2]int]int // by the routers at their ends
	limits  []limit
}

// A limit is the capacity of a neighbour, or of each direction of a link.
type limit struct {
	name     string
	capacity float64
	circuits []int
}

func (m *meter) gauge(of *model.Model) *gauge {
	g, n := &gauge{meter: m, model: of, outlets: make(map[*network.Neighbor]outlet), arcs: make(map[[2]int]int)}, of.Network
	for i := range n.Neighbors {
		neighbor := &n.Neighbors[i]
		number := m.number(circuit{neighbor: neighbor.Name})
		if g.outlets[neighbor] = outlet(number); neighbor.Capacity > 0 {
			g.limits = append(g.limits, limit{neighbor.Name, neighbor.Capacity, []int{number}})
		}
	}
	for _, link := range n.Links() {
		if a, b := link.Routers[0], link.Routers[1]; link.Capacity > 0 {
			there, back := m.number(circuit{from: n.Routers[a].Name, to: n.Routers[b].Name}), m.number(circuit{from: n.Routers[b].Name, to: n.Routers[a].Name})
			g.arcs[[2]int{a, b}], g.arcs[[2]int{b, a}] = there, back
			g.limits = append(g.limits, limit{link.Name, link.Capacity, []int{there, back}})
		}
	}
	return g
}

// forwarding returns that of the prefix which the model solved last.
func (g *gauge) forwarding() *forwarding {
	g.scratch, g.allKey = g.scratch[:0], g.allKey[:0]
	for router := range g.model.Network.Routers {
		w := g.way(router)
		g.scratch, g.allKey = append(g.scratch, w), binary.AppendUvarint(g.allKey, uint64(w.number))
	}
	known := g.forwardings[string(g.allKey)]
	if known == nil {
		known = new(slices.Clone(g.scratch))
		g.forwardings[string(g.allKey)] = known
	}
	return known
}

func (g *gauge) way(router int) *way {
	end := g.outlet(router)
	if g.links = g.links[:0]; end != noRoute && len(g.arcs) > 0 {
		g.model.Spread(router, g.cross)
	}
	g.wayKey = binary.AppendVarint(g.wayKey[:0], int64(end))
	for _, link := range g.links {
		g.wayKey = binary.BigEndian.AppendUint64(binary.AppendUvarint(g.wayKey, uint64(link.circuit)), math.Float64bits(link.share))
	}
	known := g.ways[string(g.wayKey)]
	if known == nil {
		known = &way{len(g.ways), end, slices.Clone(g.links)}
		g.ways[string(g.wayKey)] = known
	}
	return known
}

func (g *gauge) cross(from, to int, share float64) {
	if circuit, limited := g.arcs[[2]int{from, to}]; limited {
		g.links = append(g.links, linkShare{circuit, share})
	}
}

func (g *gauge) outlet(router int) outlet {
	switch entry := g.model.Egress(router); {
	case g.model.Chosen(router) == ibgp.NoRoute:
		return noRoute
	case entry == ibgp.NoRoute:
		return dropped
	case g.model.Entries()[entry].Neighbor == nil:
		return ownNetwork
	default:
		return g.outlets[g.model.Entries()[entry].Neighbor]
	}
}
