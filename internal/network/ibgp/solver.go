// Package ibgp works out what BGP settles on among a network's routers: a full
// mesh, route reflectors, a confederation, several ASes, or any mixture. Each
// router runs the decision process on what its sessions offer it until no choice changes.
//
// Prefixes whose routes would fare alike on every session and rank alike at
// every router form a class, which is solved once.
package ibgp

import (
	"iter"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// Entry is a route where it enters an AS, after import policy.
type Entry struct {
	Route    *bgp.Route
	State    peering.State
	Router   int
	Neighbor *network.Neighbor // nil for a router's own route
	Session  int               // the same for all prefixes from one neighbour and peer, and for no other
	// Only is set on the default route of default-originate, which is not in
	// the router's table and is all that this session is sent for its prefix.
	Only *config.Session

	rank rank
}

// NoRoute is the entry of a router that has none.
const NoRoute = -1

// Solver solves one prefix at a time. It is not safe for concurrent use.
type Solver struct {
	net      *network.Network
	rules    peering.Rules
	sessions *network.Sessions
	paths    *igp.Paths
	resolver underlay.Resolver
	reached  [][]bool // by exit, as far as asked for
	effects

	// The prefix at hand. Only the first entries are eligible to win anywhere.
	prefix   netip.Prefix
	family   config.Family // IPv4 for all prefixes where sessions do not tell the families apart
	entries  []Entry
	eligible int
	class    *class
	classes  classes
	holdings holdings

	exchange
}

// NewSolver returns a solver for the sessions of a network whose IGP has these paths.
func NewSolver(rules peering.Rules, paths *igp.Paths) *Solver {
	n, size := rules.Network, len(rules.Network.Routers)
	s := &Solver{net: n, rules: rules, sessions: n.Sessions(paths, rules.Tables), paths: paths, resolver: rules.Tables, reached: make([][]bool, size)}
	byID := underlay.ByRouterID{Paths: paths, Routers: make(map[netip.Addr]int, size)}
	for r := range n.Routers {
		s.options, byID.Routers[n.Routers[r].ID] = append(s.options, n.Options(r)), r
	}
	if !n.Configured() {
		s.resolver = byID
	}
	s.effects, s.holdings.byOffer = effectsOf(n, s.options), make(map[offer]*held)
	s.offers, s.local = make([][]offer, size), make([][]int, size)
	s.classes.forget()
	return s
}

// For returns a solver for a network that differs from this one's only in its BGP settings.
func (s *Solver) For(n *network.Network) *Solver {
	rules := s.rules
	rules.Network = n
	return NewSolver(rules, s.paths)
}

// Solve settles one prefix, to which the other methods then refer. It reorders
// entries, and results name an entry by its new index.
//
// Where several states are stable, it finds the one that comes of the routers
// taking turns in the file's order.
func (s *Solver) Solve(prefix netip.Prefix, entries []Entry) {
	s.prefix, s.entries, s.eligible = prefix, entries, 0
	if s.holdings.forget(); s.net.Configured() {
		s.family = config.FamilyOf(prefix.Addr())
	}
	if s.classes.bytes > classBudget {
		s.classes.forget()
	}
	for i := range entries {
		entries[i].rank = s.rankOf(entries[i].Route)
	}
	s.admitBestRanked()
	for s.class = s.solveClass(); s.admitFallbacks(); {
		s.class = s.solveClass()
	}
}

// Prefix returns the prefix of the last Solve.
func (s *Solver) Prefix() netip.Prefix { return s.prefix }

// Entries returns the routes of the last Solve, in their new order.
func (s *Solver) Entries() []Entry { return s.entries }

// Stable reports whether the routers settle. If not, their choices are those of one moment.
func (s *Solver) Stable() bool { return s.class.stable }

// Cycle returns the moves that the routers can repeat for ever, if there are
// any. Where the prefix is Stable all the same, that depends on timing.
func (s *Solver) Cycle() []Move { return s.class.cycle }

// Sessions returns the number of sessions between the routers that are up.
func (s *Solver) Sessions() int { return s.sessions.Count() }

// Established reports whether the session with a neighbour that is one of the routers is up.
func (s *Solver) Established(neighbor *network.Neighbor) bool { return s.sessions.Has(neighbor) }

// DownSessions yields the sessions between live routers that cannot come up.
func (s *Solver) DownSessions() iter.Seq[network.DownSession] { return s.sessions.Down() }

// Cost returns the IGP's cost from one router to another.
func (s *Solver) Cost(from, to int) igp.Cost { return s.paths.Cost(from, to) }
