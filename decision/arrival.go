package decision

import (
	"math"
	"slices"
)

// Rival is a route that lost, but that a real router could choose if the same
// routes arrived in another order.
type Rival struct {
	Index int // among the candidates
	// Older is set where the route lost only on router ID, so that a router
	// keeps it if it came first (RFC 5004). Otherwise it owes its chance to a
	// router that compares MEDs two routes at a time.
	Older bool
}

// Rivals returns the routes that could win the last selection in the winner's
// place on a router of s's profile. There are none where arrival order does not
// matter. The slice is valid until the next call.
//
// A router that compares routes in pairs runs a knock-out, and some order lets
// a route win one exactly if a chain of wins leads from it to every other
// route. One leads from Select's winner, so it is enough to reach that.
func (s *Selector) Rivals() []Rival {
	s.rivals = s.rivals[:0]
	if len(s.candidates) < 2 || s.result.Winner < 0 || !s.pairwiseMED() && !s.keepsOlder() {
		return s.rivals
	}
	s.possibleRivals = s.possibleRivals[:0]
	for i, loss := range s.result.Losses {
		if loss.Step.Compare(MED) > 0 || loss.Step == MED && s.pairwiseMED() {
			s.possibleRivals = append(s.possibleRivals, i)
		}
	}
	s.addRivalsOf(s.result.Winner)
	for next := 0; next < len(s.rivals) && len(s.possibleRivals) > 0; next++ {
		s.addRivalsOf(s.rivals[next].Index)
	}
	slices.SortFunc(s.rivals, func(a, b Rival) int { return s.compareSessions(a.Index, b.Index) })
	return s.rivals
}

func (s *Selector) pairwiseMED() bool {
	return s.Profile.behaviour().pairwiseMED && !s.DeterministicMED
}

func (s *Selector) keepsOlder() bool { return s.Profile.behaviour().keepsOlder && !s.CompareRouterID }

// addRivalsOf makes rivals of the losers that can beat the route at index beaten.
func (s *Selector) addRivalsOf(beaten int) {
	rest := s.possibleRivals[:0]
	for _, i := range s.possibleRivals {
		if s.canBeat(i, beaten) {
			s.rivals = append(s.rivals, Rival{i, s.result.Losses[i].Step.Compare(RouterID) >= 0 && s.ageDecides(i, s.result.Winner)})
		} else {
			rest = append(rest, i)
		}
	}
	s.possibleRivals = rest
}

// canBeat reports whether a wins against b alone, given that it is the older.
func (s *Selector) canBeat(a, b int) bool {
	s.pair = [2]Candidate{s.candidates[a], s.candidates[b]}
	duel := s.sideSelector().Select(s.pair[:])
	return duel.Winner == 0 || duel.DecidedBy.Compare(RouterID) >= 0 && s.ageDecides(a, b)
}

// ageDecides reports whether RFC 5004 applies to two routes that tie up to the
// router ID: both are external, and they do not come from one router.
func (s *Selector) ageDecides(i, j int) bool {
	a, b := &s.candidates[i], &s.candidates[j]
	if !s.keepsOlder() || a.Source != External || b.Source != External || a.Route.Peer == b.Route.Peer {
		return false
	}
	id := rankRouterID(a)
	return id == math.MaxUint64 || id != rankRouterID(b)
}
