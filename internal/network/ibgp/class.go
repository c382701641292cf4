package ibgp

import (
	"encoding/binary"
	"math"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

// A class is the solution for all prefixes whose eligible entries have one key.
type class struct {
	choices  []choice // by router
	stranded []int    // the live routers that have no route, or one below the best rank
	stable   bool
	cycle    []Move

	// Once asked for.
	hazards *Hazards
	egress  []int32
}

// choice is small, since a class holds one for each router.
type choice struct {
	entry     int32
	heard     uint16
	decidedBy decision.Step
	caveats   uint16 // a bit for each profile that would choose otherwise, and orderDependent
}

const orderDependent = 1 << 15

// classBudget bounds the bytes that a Solver spends on classes. When it is used up they are forgotten.
const classBudget = 192 << 20

type classes struct {
	byKey  map[string]*class
	key    []byte
	bytes  int
	solved int
}

func (s *Solver) solveClass() *class {
	c := &s.classes
	c.key = s.appendKey(c.key[:0])
	if known := c.byKey[string(c.key)]; known != nil {
		return known
	}
	if c.byKey == nil || c.bytes > classBudget {
		c.byKey, c.bytes = make(map[string]*class), 0
	}
	const overhead, choiceSize = 160, 12
	solved := s.newClass()
	c.byKey[string(c.key)] = solved
	c.bytes += overhead + len(c.key) + choiceSize*(len(solved.choices)+len(solved.stranded))
	c.solved++
	return solved
}

func (s *Solver) newClass() *class {
	c := &class{choices: make([]choice, len(s.net.Routers))}
	c.stable, c.cycle = s.settle()
	for router := range c.choices {
		if c.choices[router] = s.finalChoice(router); s.isStranded(router, int(c.choices[router].entry)) {
			c.stranded = append(c.stranded, router)
		}
	}
	return c
}

func (s *Solver) finalChoice(router int) choice {
	result := s.decide(router)
	if result.Winner < 0 {
		return choice{entry: NoRoute}
	}
	c := choice{entry: int32(s.heard[result.Winner].entry), heard: uint16(min(len(s.heard), math.MaxUint16)), decidedBy: result.DecidedBy}
	if len(s.selector.Rivals()) > 0 {
		c.caveats |= orderDependent
	}
	for _, dissent := range s.selector.Dissents() {
		c.caveats |= 1 << dissent.Profile
	}
	return c
}

// appendKey writes all that selection can tell about the eligible entries, and no
// more: neither paths nor MEDs, but how they compare.
func (s *Solver) appendKey(key []byte) []byte {
	eligible := s.entries[:s.eligible]
	anyMEDsMeet := s.net.Selection.AlwaysCompareMED || s.net.Routers[0].Member != 0
	for i := range eligible {
		_, named := eligible[i].Route.Path.Neighbor()
		anyMEDsMeet = anyMEDsMeet || !named
	}
	for i := range eligible {
		e := &eligible[i]
		firstOfAS, lowerMEDs := s.placeMED(e.Route, anyMEDsMeet)
		for _, n := range [...]int{e.Session, firstOfAS, lowerMEDs, int(e.Route.PathID.Or(0))} {
			key = binary.AppendUvarint(key, uint64(n))
		}
		for _, shift := range [...]int{prefShift, lengthShift, 0} {
			key = binary.AppendVarint(key, int64(e.rank>>shift-eligible[0].rank>>shift))
		}
		key = appendTraits(key, e.Route)
	}
	return key
}

// placeMED returns the first eligible entry from the route's neighbouring AS, and
// how many of those that its MED can meet have a lower one.
func (s *Solver) placeMED(route *bgp.Route, anyMeet bool) (firstOfAS, lower int) {
	asn, _ := route.Path.Neighbor()
	med := s.net.Selection.EffectiveMED(route.MED)
	for i := s.eligible - 1; i >= 0; i-- {
		other := s.entries[i].Route
		otherASN, _ := other.Path.Neighbor()
		if otherASN == asn {
			firstOfAS = i
		}
		if (anyMeet || otherASN == asn) && s.net.Selection.EffectiveMED(other.MED) < med {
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
