package decision

import (
	"math"

	"github.com/bgpscope/bgpscope/bgp"
)

// EffectiveMED returns the value that the MED step compares for a received MED.
func (o Options) EffectiveMED(received bgp.Optional[uint32]) uint32 {
	if o.MissingMEDAsWorst {
		return received.Or(math.MaxUint32)
	}
	return received.Or(0)
}

// medEntry is a route at the MED step. Two compare if they have the same
// neighbour or the same member, where present.
type medEntry struct {
	index    int
	med      uint32
	neighbor bgp.Optional[bgp.ASN]
	member   bgp.Optional[bgp.ASN] // the first AS within our confederation, for FRR
}

func (e *medEntry) comparesWith(other *medEntry) bool {
	return !e.neighbor.IsZero() && e.neighbor == other.neighbor || !e.member.IsZero() && e.member == other.member
}

// keepLowestMEDs judges every route against the whole set before it removes any.
func (s *Selector) keepLowestMEDs() {
	if len(s.alive) < 2 {
		return
	}
	s.meds = s.meds[:0]
	for _, i := range s.alive {
		neighbor, member := s.medScope(&s.candidates[i])
		s.meds = append(s.meds, medEntry{i, s.EffectiveMED(s.candidates[i].Route.MED), neighbor, member})
	}
	s.drop(MED, func(place int) bool {
		route := &s.meds[place]
		better := s.lowerMED(route)
		if better != nil {
			s.result.Losses[route.index].To = better.index
		}
		return better != nil
	})
}

// lowerMED returns the comparable route with the lowest MED, if that is below route's.
func (s *Selector) lowerMED(route *medEntry) (best *medEntry) {
	if route.med == 0 {
		return nil
	}
	for i := range s.meds {
		other := &s.meds[i]
		if other.med >= route.med || !route.comparesWith(other) {
			continue
		}
		if best == nil || other.med < best.med || other.med == best.med && s.compareSessions(other.index, best.index) < 0 {
			best = other
		}
	}
	return best
}

// medScope is neighborAS of RFC 4271 section 9.1.2.2 c. Implementations differ
// only on paths that name no neighbour, and within confederations.
func (s *Selector) medScope(c *Candidate) (neighbor, member bgp.Optional[bgp.ASN]) {
	if s.AlwaysCompareMED {
		return bgp.Some(s.LocalAS), member
	}
	path, vendor := c.Route.Path, s.Profile.behaviour()
	if s.Profile == FRR {
		member = firstMember(path)
	}
	switch asn, named := path.Neighbor(); {
	case named:
		neighbor = bgp.Some(asn)
	case s.Profile == FRR && path.Len() > 0:
		// FRR compares no MED for a path that starts with a set.
	case s.Profile == Cisco && path.Len() == 0 && !path.IsZero():
		// IOS compares paths that never left the confederation only with "bgp bestpath med confed".
	case vendor.noConfederationMED && startsInConfederation(path):
		// Nor does IOS XR, even if a set follows.
	case c.Source == External && !vendor.setIsInternal && s.Profile != FRR:
		neighbor = bgp.Some(c.Route.Peer.ASN)
	default:
		neighbor = bgp.Some(s.LocalAS)
	}
	return neighbor, member
}

func startsInConfederation(path bgp.Path) bool { return !firstMember(path).IsZero() }

func firstMember(path bgp.Path) (member bgp.Optional[bgp.ASN]) {
	for first := range path.Segments() {
		if first.Kind == bgp.ConfedSequence {
			member = bgp.Some(first.At(0))
		}
		break
	}
	return member
}
