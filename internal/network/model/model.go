// Package model runs a network on routes from a collector. Its neighbours take
// the routes of MRT peers, import policy judges them, BGP among the routers settles
// on an exit for each, and export policy says what goes out again.
package model

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/originate"
	"github.com/bgpscope/bgpscope/internal/network/peering"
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
	Rules         peering.Rules // what each session does to a route
	NameAll       bool          // in a warning, rather than the first few

	own      *originate.Routes
	down     map[*config.Session]bool // of the neighbours
	gaps     map[*config.Router][]gap
	restless bool // the routing tables did not settle

	feeds    map[bgp.Peer][]*feed // of the peers met so far
	sessions int                  // numbers given out to feeds and originations
	counts   []ImportCount        // by neighbour
	exported map[*config.Session]bool
	unstable []netip.Prefix
	solved   int // prefixes
	ranTable bool

	unmatched []*network.Neighbor // by MatchPeers

	// The prefix at hand.
	originated []originate.Route
	imported   []bgp.Route // that the entries point to
	entries    []ibgp.Entry
	met        []textfile.Place
}

// New returns a model of n, or says what n lacks for that.
func New(n *network.Network, refs refdata.Data) (*Model, error) {
	if err := check(n, refs); err != nil {
		return nil, err
	}
	m := &Model{
		Relationships: (*policy.Relationships)(refs.Graph), RPKI: refs.RPKI, Network: n, Rules: peering.Rules{Network: n, RPKI: refs.RPKI},
		sessions: len(n.Routers), feeds: make(map[bgp.Peer][]*feed), counts: make([]ImportCount, len(n.Neighbors)), exported: make(map[*config.Session]bool),
	}
	if paths := n.IGP.ShortestPaths(); n.Configured() {
		m.settleTables(paths)
	} else {
		m.start(paths)
	}
	m.findDownNeighbors()
	m.findGaps()
	return m, nil
}

func check(n *network.Network, refs refdata.Data) error {
	switch file := (textfile.Place{File: n.File}); {
	case n.ASN == 0 && n.Configured():
		return file.Errorf("has no router that runs BGP; bgpscope igp shows what their IGP does")
	case n.ASN == 0:
		return file.Errorf(`has no AS number, which BGP needs; add a line such as "asn: 64500", and neighbors`)
	case refs.RPKI == nil && (n.RejectInvalid || !n.Configured() && n.UsesRPKI()):
		return file.Errorf("routes are to be judged by their RPKI state; give a validator's export with --rpki")
	}
	return nil
}

func (m *Model) forgetCounts() {
	clear(m.counts)
	for _, feeds := range m.feeds {
		for _, f := range feeds {
			f.accepted = [2]int{}
		}
	}
	m.unstable, m.solved = nil, 0
}

// Solve imports the routes that MRT peers have to a prefix, and lets the
// routers settle. It leaves routes as they are; its results view their memory.
// An aggregate is formed of the prefixes that were solved before it.
func (m *Model) Solve(prefix netip.Prefix, routes []bgp.Route) {
	m.imported, m.entries, m.met = m.imported[:0], m.entries[:0], m.met[:0]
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
	if m.Solver.Solve(prefix, m.entries); !m.Stable() {
		m.unstable = append(m.unstable, prefix)
	}
	m.own.Observe(prefix, m.Solver)
}

func (m *Model) originate(prefix netip.Prefix) {
	m.originated = m.own.To(prefix)
	for i := range m.originated {
		own := &m.originated[i]
		m.entries = append(m.entries, ibgp.Entry{State: own.State, Router: own.Router, Session: own.Router, Only: own.Only})
		m.imported = append(m.imported, own.Route)
		m.meet(own.State.Unmodelled)
	}
}

func (m *Model) take(f *feed, received *bgp.Route) {
	m.imported, m.entries = append(m.imported, *received), append(m.entries, ibgp.Entry{Router: f.neighbor.Router, Neighbor: f.neighbor, Session: f.session})
	last := len(m.entries) - 1
	refusal, guessed := m.admit(f, &m.imported[last], &m.entries[last].State, nil)
	m.meet(m.entries[last].State.Unmodelled)
	if f.counts.count(refusal, guessed); refusal != "" {
		m.imported, m.entries = m.imported[:last], m.entries[:last]
		return
	}
	f.accepted[config.FamilyOf(received.Prefix.Addr())]++
}

// Origination returns how one of the last prefix's entries was originated, or nil if it was learned.
func (m *Model) Origination(e *ibgp.Entry) *originate.Route {
	for i := range m.originated {
		if e.Route == &m.imported[i] {
			return &m.originated[i]
		}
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
