package ibgp

import "slices"

// What follows lets a caller treat classes of prefixes alike, as the solver does.

// Shared reports whether the last prefix has a key, by which others fare as it does.
func (s *Solver) Shared() bool { return !s.standsAlone() }

// AppendKey appends the key of the last prefix's class, which tells only of the entries that could win.
func (s *Solver) AppendKey(key []byte) []byte { return s.appendKey(key) }

// AppendFullKey is AppendKey for all entries. Prefixes with the same one also fare alike after any failure.
func (s *Solver) AppendFullKey(key []byte) []byte {
	eligible := s.eligible
	s.eligible = len(s.entries)
	key = s.appendKey(key)
	s.eligible = eligible
	return key
}

// Eligible returns the entries that could win. Without any other, the outcome would be the same.
func (s *Solver) Eligible() []Entry { return s.entries[:s.eligible] }

// NeedsNoFallback reports whether the last prefix was decided among the entries that rank best
// in the intact network, so that it makes no difference which others it has.
func (s *Solver) NeedsNoFallback(intact *Solver) bool {
	if s.eligible == 0 {
		return false
	}
	best := s.entries[0].rank
	return !slices.ContainsFunc(s.Eligible(), func(e Entry) bool { return e.rank != best }) &&
		!slices.ContainsFunc(intact.Eligible(), func(e Entry) bool { return e.rank < best }) &&
		!slices.ContainsFunc(s.class.stranded, s.hearsNeighbors)
}

func (s *Solver) hearsNeighbors(router int) bool {
	for i := range s.net.Neighbors {
		if neighbor := &s.net.Neighbors[i]; !neighbor.Inside && s.Reaches(neighbor.Router, router) {
			return true
		}
	}
	return false
}

// Economize forgets the classes if they take more than this solver's part of
// the memory that so many solvers may share. Call it before Solve.
func (s *Solver) Economize(solvers int) {
	if s.classes.bytes > 2*classBudget/solvers {
		s.classes.forget()
	}
}
