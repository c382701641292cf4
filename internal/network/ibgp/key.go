package ibgp

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// standsAlone reports whether the routers treat the prefix in a way that no key tells.
func (s *Solver) standsAlone() bool {
	if s.plain {
		return slices.ContainsFunc(s.entries, func(e Entry) bool { return e.Only != nil })
	}
	return s.rules.Tables != nil && s.rules.Tables.Knows(s.prefix) ||
		slices.ContainsFunc(s.entries, func(e Entry) bool { return e.Neighbor == nil }) ||
		slices.ContainsFunc(s.suppressing, func(aggregate netip.Prefix) bool { return peering.Inside(s.prefix, aggregate) })
}

// appendKey writes all that sessions and selection can tell about the eligible
// entries, and no more: where no policy looks at paths or MEDs, only how they compare.
func (s *Solver) appendKey(key []byte) []byte {
	key = append(key, byte(s.family))
	for tests := range slices.Chunk(s.prefixTests, 8) {
		var answers byte
		for bit, test := range tests {
			if test.Contains(s.prefix) {
				answers |= 1 << bit
			}
		}
		key = append(key, answers)
	}
	eligible, anyMEDsMeet := s.entries[:s.eligible], s.anyMEDsMeet
	for i := range eligible {
		_, named := eligible[i].Route.Path.Neighbor()
		anyMEDsMeet = anyMEDsMeet || !named
	}
	for i := range eligible {
		e := &eligible[i]
		firstOfAS, lowerMEDs := s.placeMED(e.Route, anyMEDsMeet)
		key = appendNumbers(key, uint32(e.Session), uint32(firstOfAS), uint32(lowerMEDs), e.Route.PathID.Or(0), e.State.Weight)
		for _, shift := range [...]int{prefShift, lengthShift, 0} {
			key = binary.AppendVarint(key, int64(e.rank>>shift-eligible[0].rank>>shift))
		}
		if key = appendTraits(key, e.Route); !s.plain {
			key = s.appendVisible(key, e)
		}
	}
	return key
}

func appendNumbers[N ~uint32](key []byte, numbers ...N) []byte {
	for _, n := range numbers {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return key
}

func appendOptional(key []byte, n bgp.Optional[uint32]) []byte {
	if n.IsZero() {
		return append(key, 0)
	}
	return appendNumbers(key, 1, n.Or(0))
}

// placeMED returns the first eligible entry from the route's neighbouring AS, and
// how many of those that its MED can meet have a lower one.
func (s *Solver) placeMED(route *bgp.Route, anyMeet bool) (firstOfAS, lower int) {
	asn, _ := route.Path.Neighbor()
	med := s.options[0].EffectiveMED(route.MED)
	for i := s.eligible - 1; i >= 0; i-- {
		other := s.entries[i].Route
		otherASN, _ := other.Path.Neighbor()
		if otherASN == asn {
			firstOfAS = i
		}
		if (anyMeet || otherASN == asn) && s.options[0].EffectiveMED(other.MED) < med {
			lower++
		}
	}
	return firstOfAS, lower
}

func appendTraits(key []byte, route *bgp.Route) []byte {
	asn, named := route.Path.Neighbor()
	var traits uint16
	for bit, has := range [...]bool{
		named, route.Path.IsZero(), asn == route.Peer.ASN, route.PathID.IsZero(), route.RouterID.Is4(),
		route.HasCommunity(bgp.NoAdvertise), route.HasCommunity(bgp.NoExportSubconfed),
		route.HasCommunity(bgp.LLGRStale), route.HasCommunity(bgp.GracefulShutdown),
	} {
		if has {
			traits |= 1 << bit
		}
	}
	if key = binary.BigEndian.AppendUint16(key, traits); route.RouterID.Is4() {
		id := route.RouterID.As4()
		key = append(key, id[:]...)
	}
	return key
}

// appendVisible writes what sessions that are not plain can see of an entry.
func (s *Solver) appendVisible(key []byte, e *Entry) []byte {
	route := e.Route
	key = appendOptional(append(key, byte(e.State.NextHop), byte(len(route.ClusterList))), e.State.Preference)
	if e.Neighbor.Address.IsValid() {
		hop, originator := route.NextHop.As16(), route.OriginatorID.As16()
		key = append(append(key, hop[:]...), originator[:]...)
	}
	if s.usesRPKI {
		key = append(key, byte(s.rules.Validity(route)))
	}
	// A router that drains a route gives it a LOCAL_PREF that does not follow from the others'.
	if s.touched&routemap.RankAttributes != 0 || route.HasCommunity(bgp.GracefulShutdown) {
		key = appendNumbers(key, route.LocalPref.Or(0), uint32(route.Origin), e.State.Tag)
	}
	if s.touched&routemap.MEDAttribute != 0 {
		key = appendOptional(key, route.MED)
	}
	var path []byte
	if s.touched&routemap.PathAttribute != 0 || slices.ContainsFunc(s.ases, route.Path.Contains) {
		path = route.Path.Wire()
	}
	return s.appendCommunities(append(appendNumbers(key, uint32(len(path))), path...), route)
}

func (s *Solver) appendCommunities(key []byte, route *bgp.Route) []byte {
	if s.touched&routemap.CommunityAttributes == 0 {
		if route.HasCommunity(bgp.NoExport) {
			return append(key, 1)
		}
		return append(key, 0)
	}
	key = appendNumbers(key, uint32(len(route.Communities)), uint32(len(route.LargeCommunities)), uint32(len(route.ExtendedCommunities)))
	key = appendNumbers(key, route.Communities...)
	for _, c := range route.LargeCommunities {
		key = c.AppendTo(append(key, ' '))
	}
	for _, c := range route.ExtendedCommunities {
		key = binary.BigEndian.AppendUint64(append(key, ' '), uint64(c))
	}
	return append(key, ' ')
}
