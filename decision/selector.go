package decision

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// Options are a router's settings. The zero Options follow the RFCs.
type Options struct {
	Profile Profile
	LocalAS bgp.ASN // the neighbouring AS, for MED, of routes that began in our own

	AlwaysCompareMED  bool // also between routes from different ASes
	MissingMEDAsWorst bool // rather than as 0, the best
	IgnorePathLength  bool

	// These two turn off a vendor's dependence on arrival order. Select always
	// works as if they were set, so they change only what Rivals reports.
	DeterministicMED bool
	CompareRouterID  bool
}

// Result is the outcome of a selection. Routes are named by their index among the candidates.
type Result struct {
	Winner    int    // -1 if no route can be used
	DecidedBy Step   // the step that removed the winner's last rival
	Losses    []Loss // one for each candidate; the winner's is zero
}

// Loss says how a route lost.
type Loss struct {
	Step Step
	// To is the route that beat it: the winner, except at MED, where a route
	// may fall to one that loses later. It is -1 where there is no winner.
	To int
}

// Selector runs selections. It keeps its working memory between them, so that
// it stops allocating, and is not safe for concurrent use. The zero Selector is ready.
type Selector struct {
	Options

	candidates     []Candidate
	result         Result
	alive          []int    // the candidates that are still in the contest
	ranks          []uint64 // of those, at the current step
	meds           []medEntry
	rivals         []Rival
	possibleRivals []int // the losers that may yet prove to be rivals
	dissents       []Dissent
	side           *Selector
	pair           [2]Candidate
}

func (s *Selector) begin(candidates []Candidate) {
	losses := slices.Grow(s.result.Losses[:0], len(candidates))[:len(candidates)]
	clear(losses)
	s.candidates, s.result, s.alive = candidates, Result{Winner: -1, Losses: losses}, s.alive[:0]
	for i := range candidates {
		s.alive = append(s.alive, i)
	}
	if len(candidates) > 0 {
		s.result.DecidedBy = OnlyRoute
	}
}

func (s *Selector) finish() Result {
	if len(s.alive) > 0 {
		s.result.Winner = s.alive[0]
	}
	for i, loss := range s.result.Losses {
		if loss.Step != 0 && loss.Step != MED {
			s.result.Losses[i].To = s.result.Winner
		}
	}
	return s.result
}

// drop removes the routes for which loses, given their place in s.alive, is true.
func (s *Selector) drop(step Step, loses func(place int) bool) {
	kept := s.alive[:0]
	for place, i := range s.alive {
		if loses(place) {
			s.result.Losses[i].Step, s.result.DecidedBy = step, step
		} else {
			kept = append(kept, i)
		}
	}
	s.alive = kept
}

func (s *Selector) dropUnreachable() {
	s.drop(NextHop, func(place int) bool { return s.candidates[s.alive[place]].Unreachable })
}

func (s *Selector) keepLowest(step Step, rank func(*Candidate) uint64) {
	if len(s.alive) < 2 {
		return
	}
	s.ranks = s.ranks[:0]
	for _, i := range s.alive {
		s.ranks = append(s.ranks, rank(&s.candidates[i]))
	}
	lowest := slices.Min(s.ranks)
	s.drop(step, func(place int) bool { return s.ranks[place] > lowest })
}

func (s *Selector) keepLowestSession() {
	if len(s.alive) < 2 {
		return
	}
	lowest := slices.MinFunc(s.alive, s.compareSessions)
	s.drop(PeerAddress, func(place int) bool { return s.alive[place] != lowest })
}

func (s *Selector) compareSessions(i, j int) int {
	return compareSessions(s.candidates[i].Route, s.candidates[j].Route)
}

// sideSelector returns a Selector like s whose use leaves s's result alone.
func (s *Selector) sideSelector() *Selector {
	if s.side == nil {
		s.side = new(Selector)
	}
	s.side.Options = s.Options
	return s.side
}
