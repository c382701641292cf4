package model

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// Export is what becomes of a router's choice on its way to a neighbour.
type Export struct {
	Refusal peering.Refusal
	Route   bgp.Route // as the neighbour receives it
	Terms   routemap.Terms
}

// Sent reports whether the neighbour is sent the route.
func (e *Export) Sent() bool { return e.Refusal == "" }

// Export judges the last prefix for one of the network's neighbours. It reports false if
// the session is down, or the neighbour's router has no route.
func (m *Model) Export(to *network.Neighbor) (export Export, hasRoute bool) {
	if !m.IsUp(to) {
		return export, false
	}
	m.exported[to.Config] = true
	export.Route, export.Refusal, hasRoute = m.Send(to, &export.Terms)
	return export, hasRoute
}

// IsUp reports whether the session with one of the network's neighbours is up.
func (m *Model) IsUp(neighbor *network.Neighbor) bool { return !m.down[neighbor.Config] }

func (m *Model) findDownNeighbors() {
	m.down = make(map[*config.Session]bool)
	for i := range m.Network.Neighbors {
		neighbor := &m.Network.Neighbors[i]
		m.down[neighbor.Config] = !m.Rules.Up(&neighbor.End) || neighbor.Inside && !m.Established(neighbor)
	}
}
