// Package model runs a network on routes from a collector. Its neighbours take
// the routes of MRT peers, import policy judges them, BGP inside the AS settles
// on an exit for each router, and export policy says what goes out again.
package model

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/policy"
)

// Model decides one prefix at a time: after Solve, the Solver's methods tell
// of that prefix. It is not safe for concurrent use.
type Model struct {
	*ibgp.Solver
	// Relationships cut a collector's full feed to what a peer or a customer would send. They and RPKI may be nil.
	Relationships *policy.Relationships
	RPKI          *rpki.Data
	Network       *network.Network

	own      map[netip.Prefix][]network.Origination
	feeds    map[bgp.Peer][]*feed // of the peers met so far
	sessions int                  // numbers given out to feeds and originations
	counts   []ImportCount        // by neighbour
	unstable []netip.Prefix
	solved   int // prefixes
	ranTable bool

	imported []bgp.Route // that the entries point to
	entries  []ibgp.Entry
}

// New returns a model of n, or says what n lacks for that.
func New(n *network.Network, refs refdata.Data) (*Model, error) {
	switch file := (textfile.Place{File: n.File}); {
	case n.ASN == 0:
		return nil, file.Errorf(`has no AS number, which BGP needs; add a line such as "asn: 64500", and neighbors`)
	case n.UsesRPKI() && refs.RPKI == nil:
		return nil, file.Errorf("routes are to be judged by their RPKI state; give a validator's export with --rpki")
	}
	m := &Model{
		Solver: ibgp.NewSolver(n), Relationships: (*policy.Relationships)(refs.Graph), RPKI: refs.RPKI,
		Network: n, sessions: len(n.Routers),
		own: make(map[netip.Prefix][]network.Origination), feeds: make(map[bgp.Peer][]*feed), counts: make([]ImportCount, len(n.Neighbors)),
	}
	for _, own := range n.Originate {
		if !n.Routers[own.Router].Down {
			m.own[own.Prefix] = append(m.own[own.Prefix], own)
		}
	}
	return m, nil
}

// Solve imports the routes that MRT peers have to a prefix, and lets the
// routers settle. It leaves routes as they are; its results view their memory.
func (m *Model) Solve(prefix netip.Prefix, routes []bgp.Route) {
	m.imported, m.entries = m.imported[:0], m.entries[:0]
	m.solved++
	m.originate(prefix)
	for i := range routes {
		for _, f := range m.feedsOf(routes[i].Peer) {
			m.take(f, &routes[i])
		}
	}
	for i := range m.entries {
		m.entries[i].Route = &m.imported[i]
	}
	if m.Solver.Solve(m.entries); !m.Stable() {
		m.unstable = append(m.unstable, prefix)
	}
}

func (m *Model) originate(prefix netip.Prefix) {
	for _, own := range m.own[prefix] {
		id := m.Network.Routers[own.Router].ID
		m.entries = append(m.entries, ibgp.Entry{Router: own.Router, Session: own.Router})
		standard, large := own.Communities.Split()
		m.imported = append(m.imported, bgp.Route{
			Prefix: prefix, Peer: bgp.Peer{Addr: id, ASN: m.Network.ASN}, RouterID: id,
			Attrs: bgp.Attrs{Origin: bgp.OriginIGP, NextHop: id, LocalPref: bgp.Some(own.LocalPref), Communities: standard, LargeCommunities: large},
		})
	}
}

func (m *Model) take(f *feed, received *bgp.Route) {
	m.imported = slices.Grow(m.imported, 1)[:len(m.imported)+1]
	route := &m.imported[len(m.imported)-1]
	*route = *received
	refusal, guessed := m.admit(f, route, nil)
	if f.counts.count(refusal, guessed); refusal != "" {
		m.imported = m.imported[:len(m.imported)-1]
		return
	}
	m.entries = append(m.entries, ibgp.Entry{Router: f.neighbor.Router, Neighbor: f.neighbor, Session: f.session})
}

// Choice returns the route that a router uses, or nil.
func (m *Model) Choice(router int) *ibgp.Entry {
	if i := m.Chosen(router); i != ibgp.NoRoute {
		return &m.entries[i]
	}
	return nil
}

// RoleOf returns the role in which an entry was learned.
func RoleOf(e *ibgp.Entry) policy.Role {
	if e.Neighbor == nil {
		return policy.Self
	}
	return e.Neighbor.Role
}

// Own is how reports name the source of the AS's own prefixes.
const Own = "own prefix"

// Exit names the place at which an entry leaves the AS: "lumen at east".
func (m *Model) Exit(e *ibgp.Entry) string {
	source := Own
	if e.Neighbor != nil {
		source = e.Neighbor.Name
	}
	if len(m.Network.Routers) == 1 {
		return source
	}
	return source + " at " + m.Network.Routers[e.Router].Name
}

// RouterNames returns the names of routers.
func (m *Model) RouterNames(routers []int) []string {
	names := make([]string, len(routers))
	for i, router := range routers {
		names[i] = m.Network.Routers[router].Name
	}
	return names
}
