package model

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/originate"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// maxPasses bounds how deep sessions and next hops may rest on routes from BGP itself.
const maxPasses = 8

// settleTables solves the routers' own prefixes and puts the outcome into their
// routing tables, until that changes nothing: a session or a next hop may be reached through BGP.
func (m *Model) settleTables(paths *igp.Paths) {
	m.Rules.Tables, m.Rules.Met = underlay.New(m.Network.Nodes()), map[*config.Conditional]bool{}
	var last []underlay.Learned
	for range maxPasses {
		m.start(paths)
		learned, met, received := m.solveOwn()
		if closed := m.closeOverfull(received); !closed && slices.Equal(learned, last) && maps.Equal(met, m.Rules.Met) {
			return
		}
		last, m.Rules.Met, m.Rules.Tables = learned, met, m.Rules.Tables.With(learned)
	}
	m.start(paths)
	m.solveOwn()
	m.restless = true
}

func (m *Model) start(paths *igp.Paths) {
	m.Solver, m.own = ibgp.NewSolver(m.Rules, paths), originate.New(&m.Rules)
}

// solveOwn returns the routes that routers take from each other, the conditions
// that they meet, and how many prefixes each session with a limit brings.
func (m *Model) solveOwn() (learned []underlay.Learned, met map[*config.Conditional]bool, received map[*config.SessionFamily]int) {
	prefixes := m.own.Prefixes()
	limited := slices.ContainsFunc(m.Rules.Network.InsideFamilies(), func(f *config.SessionFamily) bool { return f.MaxPrefixes.Closes(len(prefixes)) })
	met, received = make(map[*config.Conditional]bool), make(map[*config.SessionFamily]int)
	conditional := conditionalEnds(m.Rules.Network)
	for _, prefix := range prefixes {
		m.Solve(prefix, nil)
		m.testConditions(prefix, conditional, met)
		for router := range m.Network.Routers {
			if route, state := m.Held(router); route != nil && state.Source != decision.Local {
				learned = append(learned, underlay.Learned{
					Node: router, Prefix: prefix, NextHop: route.NextHop, Distance: m.Rules.Distance(router, &state), External: state.Source == decision.External,
				})
			}
		}
		if limited {
			m.countReceived(prefix, received)
		}
	}
	m.forgetCounts()
	return learned, met, received
}

func (m *Model) countReceived(prefix netip.Prefix, received map[*config.SessionFamily]int) {
	for _, heard := range slices.Concat(m.Tables()...) {
		if heard.Session != nil {
			received[heard.Session.In.Family(prefix)]++
		}
	}
}

// closeOverfull ends the sessions between routers that bring more prefixes than they may, and reports whether there were any.
func (m *Model) closeOverfull(received map[*config.SessionFamily]int) bool {
	n := *m.Rules.Network
	n.Peerings = slices.DeleteFunc(slices.Clone(n.Peerings), func(p network.Peering) bool {
		for _, f := range slices.Concat(p[0].Families(), p[1].Families()) {
			if f.MaxPrefixes.Closes(received[f]) {
				reason := fmt.Sprintf("it brings %d prefixes, and the maximum is %d", received[f], f.MaxPrefixes.Limit)
				n.Broken = append(slices.Clip(n.Broken), network.DownSession{Routers: [2]int{p[0].Router, p[1].Router}, Reason: reason, Place: f.MaxPrefixes.Place})
				return true
			}
		}
		return false
	})
	closed := len(n.Peerings) < len(m.Rules.Network.Peerings)
	m.Rules.Network = &n
	return closed
}
