// Package ibgp works out what BGP settles on inside one AS: a full mesh, route
// reflectors, a confederation, or any mixture. Each router runs the decision
// process on what its sessions offer it until no choice changes.
//
// Prefixes whose routes would rank alike at every router form a class, which is solved once.
package ibgp

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
)

// Entry is a route where it enters the AS, after import policy.
type Entry struct {
	Route    *bgp.Route
	Router   int
	Neighbor *network.Neighbor // nil for the AS's own prefix
	Session  int               // the same for all prefixes from one neighbour and peer, and for no other

	rank rank
}

// NoRoute is the entry of a router that has none.
const NoRoute = -1

// Solver solves one prefix at a time. It is not safe for concurrent use.
type Solver struct {
	*sessions
	exits []*trail // by router, where trails start
	reach [][]bool // by exit, as far as asked for

	// The prefix at hand. Only the first entries are eligible to win anywhere.
	entries  []Entry
	eligible int
	class    *class
	classes  classes

	exchange
}

// NewSolver returns a solver for a network's sessions.
func NewSolver(n *network.Network) *Solver {
	s := &Solver{sessions: newSessions(n), reach: make([][]bool, len(n.Routers))}
	for r := range n.Routers {
		s.exits = append(s.exits, &trail{exit: r, at: r})
		s.options = append(s.options, n.Options(r))
	}
	s.offers, s.local = make([][]offer, len(n.Routers)), make([][]int, len(n.Routers))
	return s
}

// Solve settles one prefix, to which the other methods then refer. It reorders
// entries, and results name an entry by its new index.
//
// Where several states are stable, it finds the one that comes of the routers
// taking turns in the file's order.
func (s *Solver) Solve(entries []Entry) {
	s.entries, s.eligible = entries, 0
	for i := range entries {
		entries[i].rank = s.rankOf(entries[i].Route)
	}
	s.admitBestRanked()
	for s.class = s.solveClass(); s.admitFallbacks(); {
		s.class = s.solveClass()
	}
}

// Entries returns the routes of the last Solve, in their new order.
func (s *Solver) Entries() []Entry { return s.entries }

// Stable reports whether the routers settle. If not, their choices are those of one moment.
func (s *Solver) Stable() bool { return s.class.stable }

// Cycle returns the moves that the routers can repeat for ever, if there are
// any. Where the prefix is Stable all the same, that depends on timing.
func (s *Solver) Cycle() []Move { return s.class.cycle }

// Chosen returns the index of the entry that a router uses, or NoRoute.
func (s *Solver) Chosen(router int) int { return int(s.class.choices[router].entry) }

// Verdict is how a router came to its choice.
type Verdict struct {
	DecidedBy      decision.Step
	Routes         int  // that it chose among
	OrderDependent bool // on its profile, arrival order could make another win
	DiffersOn      []decision.Profile
}

// Verdict explains the choice of a router that has a route.
func (s *Solver) Verdict(router int) Verdict {
	c := s.class.choices[router]
	v := Verdict{DecidedBy: c.decidedBy, Routes: int(c.heard), OrderDependent: c.caveats&orderDependent != 0}
	for _, ineligible := range s.entries[s.eligible:] {
		if ineligible.Router == router {
			v.Routes++
			v.DecidedBy = max(v.DecidedBy, ineligible.rank.losesAt(s.entries[c.entry].rank))
		}
	}
	if c.caveats&^orderDependent != 0 {
		v.DiffersOn = slices.DeleteFunc(decision.Profiles(), func(p decision.Profile) bool { return c.caveats&(1<<p) == 0 })
	}
	return v
}

// Heard is a route as one router holds it.
type Heard struct {
	decision.Candidate
	Entry int
	Via   []int // the routers that passed it on, from its exit to the holder
}

// Tables returns all that each router holds in the end, the losers too.
func (s *Solver) Tables() [][]Heard {
	s.settle()
	s.load(len(s.entries))
	tables := make([][]Heard, len(s.net.Routers))
	for router := range tables {
		s.gather(router)
		for i, candidate := range s.candidates {
			route := *candidate.Route
			candidate.Route = &route
			tables[router] = append(tables[router], Heard{candidate, s.heard[i].entry, s.heard[i].trail.routers()})
		}
	}
	return tables
}
