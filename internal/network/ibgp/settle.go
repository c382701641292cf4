package ibgp

import (
	"iter"
	"math/rand/v2"
	"slices"
)

// Move is one router changing its mind.
type Move struct {
	Router int
	Entry  int // or NoRoute
	From   int // the router that it has the route from: itself, at the exit
}

const (
	// maxRounds ends an exchange that has neither settled nor come round to an earlier state.
	maxRounds = 2000
	// A cycle may be an artefact of routers taking turns in a fixed order, so a few random ones are tried too.
	randomOrders, randomRounds = 8, 24
)

// settle runs the exchange to a stable state, if any order of events that it tries leads to one.
func (s *Solver) settle() (stable bool, cycle []Move) {
	s.restart()
	if s.converge(s.speakers) {
		return true, nil
	}
	cycle = s.recordCycle()
	for range s.otherHistories() {
		return true, cycle
	}
	s.restart()
	return s.converge(s.speakers), cycle
}

// converge has routers take turns until a round changes nothing. If it gives
// up, they are in a cycle, which it finds by Brent's method.
func (s *Solver) converge(order []int) bool {
	var mark [][]offer
	for round := 1; round <= maxRounds; round++ {
		if !s.round(order) {
			return true
		}
		if mark != nil && s.isAt(mark) {
			break
		}
		if round >= 4 && round&(round-1) == 0 {
			mark = s.state()
		}
	}
	return false
}

func (s *Solver) round(order []int) (changed bool) {
	for _, router := range order {
		changed = s.turn(router) || changed
	}
	return changed
}

func (s *Solver) state() [][]offer {
	state := make([][]offer, len(s.offers))
	for _, router := range s.speakers {
		state[router] = slices.Clone(s.offers[router])
	}
	return state
}

func (s *Solver) isAt(state [][]offer) bool {
	return slices.EqualFunc(state, s.offers, slices.Equal)
}

// recordCycle goes once round the cycle that the routers are in.
func (s *Solver) recordCycle() (moves []Move) {
	start := s.state()
	for range maxRounds {
		for _, router := range s.speakers {
			if before := s.move(router); s.turn(router) && s.move(router) != before {
				moves = append(moves, s.move(router))
			}
		}
		if s.isAt(start) {
			break
		}
	}
	return moves
}

func (s *Solver) move(router int) Move {
	if len(s.offers[router]) == 0 {
		return Move{router, NoRoute, router}
	}
	best := s.offers[router][0]
	if best.trail.from == nil {
		return Move{router, best.entry, router}
	}
	return Move{router, best.entry, best.trail.from.at}
}

// otherHistories replays the prefix with each route arriving before the rest,
// and with the routers in other orders. It yields whenever they have settled.
func (s *Solver) otherHistories() iter.Seq[struct{}] {
	return func(yield func(struct{}) bool) {
		for first := range s.eligible {
			if s.convergeAfter(first) && !yield(struct{}{}) {
				return
			}
		}
		for _, early := range s.earlySpeakers() {
			s.restart()
			s.converge(early)
			if s.converge(s.speakers) && !yield(struct{}{}) {
				return
			}
		}
		random := rand.New(rand.NewPCG(1, 1))
		for range randomOrders {
			if s.convergeAtRandom(random) && !yield(struct{}{}) {
				return
			}
		}
	}
}

// earlySpeakers returns the speakers without each relay of a confederation in turn. Member ASes
// add nothing to a path's length, so two relays can each prefer the other's route, and the later one yields.
func (s *Solver) earlySpeakers() (lists [][]int) {
	for i, late := range s.speakers {
		if s.sessions.Relays(late) && s.net.Routers[late].Member != 0 {
			lists = append(lists, slices.Concat(s.speakers[:i], s.speakers[i+1:]))
		}
	}
	return lists
}

func (s *Solver) convergeAfter(first int) bool {
	s.restart()
	for _, router := range s.speakers {
		s.local[router] = slices.DeleteFunc(s.local[router], func(entry int) bool { return entry != first })
	}
	s.converge(s.speakers)
	s.load(s.eligible)
	return s.converge(s.speakers)
}

func (s *Solver) convergeAtRandom(random *rand.Rand) bool {
	s.restart()
	order := slices.Clone(s.speakers)
	for range randomRounds {
		random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		if !s.round(order) {
			return true
		}
	}
	return false
}

// Holds reports whether it is a stable state for each router to use the entry
// that chosen gives, or NoRoute. Real routers may settle on any such state.
func (s *Solver) Holds(chosen func(router int) int) bool {
	defer func(eligible int) { s.eligible = eligible }(s.eligible)
	s.eligible = len(s.entries)
	s.restart()
	return slices.ContainsFunc(append([][]int{nil}, s.earlySpeakers()...), func(early []int) bool {
		s.restart()
		s.force(early, chosen)
		s.force(s.speakers, chosen)
		return s.restsAt(chosen)
	})
}

func (s *Solver) force(routers []int, chosen func(router int) int) {
	for range maxRounds {
		changed := false
		for _, router := range routers {
			changed = s.forceTurn(router, chosen(router)) || changed
		}
		if !changed {
			break
		}
	}
}

func (s *Solver) restsAt(chosen func(router int) int) bool {
	for router := range s.offers {
		if int(s.finalChoice(router).entry) != chosen(router) {
			return false
		}
	}
	return !s.round(s.speakers)
}

// forceTurn is a turn in which the router takes the best copy of one entry, whatever else it hears.
func (s *Solver) forceTurn(router, entry int) bool {
	s.gather(router)
	for i, o := range s.heard {
		s.candidates[i].Unreachable = s.candidates[i].Unreachable || o.entry != entry
	}
	s.selector.Options = s.options[router]
	winner := s.selector.Select(s.candidates).Winner
	if winner >= 0 && s.heard[winner].entry != entry {
		winner = -1
	}
	return s.announce(router, winner)
}
