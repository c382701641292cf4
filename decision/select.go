package decision

import "slices"

// Select chooses among the routes to one prefix, no two of which may have the
// same peer and path ID. Their order never changes the outcome.
//
// The result is valid until the next call of Select.
func (s *Selector) Select(candidates []Candidate) Result {
	vendor := s.Profile.behaviour()
	s.begin(candidates)

	// 1. The next hop must be reachable (RFC 4271 section 9.1.2.1).
	if vendor.keepsUnreachable {
		s.keepLowest(NextHop, rankReachable)
	} else {
		s.dropUnreachable()
	}

	if vendor.staleLast {
		s.keepLowest(Stale, rankStale)
	}

	// 2. Highest LOCAL_PREF (section 9.1.1). A vendor's weight or preference
	// puts the router's own routes before that, unless weights are set by hand.
	if slices.ContainsFunc(candidates, hasWeight) {
		s.keepLowest(Weight, s.rankWeight)
		s.keepLowest(LocalPref, s.rankLocalPref)
	}
	if vendor.localFirst {
		s.keepLowest(LocalOrigin, rankLocal)
	}
	s.keepLowest(LocalPref, s.rankLocalPref)

	// 3. Shortest AS path (section 9.1.2.2 a).
	if !s.IgnorePathLength {
		s.keepLowest(ASPath, rankPathLength)
	}

	// 4. Lowest ORIGIN (b).
	s.keepLowest(Origin, rankOrigin)

	// 5. Lowest MED among the routes from each neighbouring AS (c).
	s.keepLowestMEDs()

	// 6. eBGP over iBGP (d).
	s.keepLowest(EBGP, rankExternal)

	// 7. Lowest IGP cost to the next hop (e).
	s.keepLowest(IGPCost, rankIGPCost)
	if vendor.confederationOverInternal {
		s.keepLowest(EBGP, rankConfederation)
	}

	// 8. Lowest router ID (f).
	s.keepLowest(RouterID, rankRouterID)

	// 9. Shortest CLUSTER_LIST (RFC 4456 section 9).
	s.keepLowest(ClusterList, rankClusterList)

	// 10. Lowest peer address (g).
	s.keepLowestSession()

	return s.finish()
}
