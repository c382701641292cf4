package decision

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// Dissent is another profile's choice among the same routes.
type Dissent struct {
	Profile Profile
	Winner  int // -1 if it would use no route
}

// Dissents returns the profiles whose rules would settle the last selection
// otherwise, arrival order aside. The slice is valid until the next call.
func (s *Selector) Dissents() []Dissent {
	s.dissents = s.dissents[:0]
	if !slices.ContainsFunc(s.candidates, dividesVendors) {
		return s.dissents
	}
	for profile := range Profile(len(profiles)) {
		other := s.sideSelector()
		other.Profile = profile
		if winner := other.Select(s.candidates).Winner; winner != s.result.Winner {
			s.dissents = append(s.dissents, Dissent{profile, winner})
		}
	}
	return s.dissents
}

// dividesVendors is false for the common route, which every profile ranks alike.
func dividesVendors(c Candidate) bool {
	if c.Unreachable || c.Source == Local || c.Source == Confederation ||
		c.Route.HasCommunity(bgp.LLGRStale) || c.Route.HasCommunity(bgp.GracefulShutdown) {
		return true
	}
	for first := range c.Route.Path.Segments() {
		return first.Kind != bgp.Sequence
	}
	return true
}
