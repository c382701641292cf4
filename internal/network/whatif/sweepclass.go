package whatif

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/ibgp"
)

// A failureClass is prefixes that fare alike under some failures, and is solved once.
//
// Most failures leave one of a prefix's best routes, and then the others do not
// matter: a broad class, of the prefixes with the same best routes, settles
// those. The rest are left to a narrow class, in which all routes are the same.
type failureClass struct {
	effects []effect // of the failures that have any, in order

	// Of a broad class.
	open       []int // the scenarios that it leaves to narrow classes
	routed     bool
	forwarding *forwarding // without a failure
}

// An effect is what one failure does to a class.
type effect struct {
	scenario   int32
	moved      bool
	lostAt     []int32     // places in the scenario's routers
	forwarding *forwarding // if traffic could follow the class
}

type failureClasses struct {
	broad, narrow map[string]*failureClass
	key           []byte
}

// maxClasses bounds the classes that are kept. When there are more, all are forgotten.
const maxClasses = 1 << 18

var noEffects failureClass

// classesOf returns those of the prefix at hand. Forwarding is worked out only where it carries traffic.
func (s *sweeper) classesOf(carries bool) (broad, narrow *failureClass) {
	if !s.variants.Shared() {
		broad = s.newBroad(carries, false)
		return broad, s.newNarrow(broad)
	}
	c, mark := &s.classes, byte(0)
	if carries {
		mark = 1
	}
	c.key = s.model.AppendKey(append(c.key[:0], mark))
	broad = cached(&c.broad, c.key, func() *failureClass { return s.newBroad(carries, true) })
	if len(broad.open) == 0 {
		return broad, &noEffects
	}
	c.key = s.model.AppendFullKey(append(c.key[:0], mark))
	return broad, cached(&c.narrow, c.key, func() *failureClass { return s.newNarrow(broad) })
}

func cached(classes *map[string]*failureClass, key []byte, solve func() *failureClass) *failureClass {
	if known := (*classes)[string(key)]; known != nil {
		return known
	}
	if *classes == nil || len(*classes) == maxClasses {
		*classes = make(map[string]*failureClass)
	}
	solved := solve()
	(*classes)[string(key)] = solved
	return solved
}

func (s *sweeper) newBroad(carries, shared bool) *failureClass {
	class := &failureClass{routed: slices.ContainsFunc(s.routers, func(r routerPair) bool { return s.model.Chosen(r.index[before]) != ibgp.NoRoute })}
	if carries {
		class.forwarding = s.gauge.forwarding()
	}
	for i, sc := range s.scenarios {
		if shared && sc.dropped != nil && !slices.ContainsFunc(s.model.Eligible(), func(e ibgp.Entry) bool { return e.Neighbor == sc.dropped }) {
			continue
		}
		if sc.variant.Follow(); sc.variant.NeedsNoFallback(s.model.Solver) {
			class.effects = s.appendEffect(class.effects, i, class.forwarding)
		} else {
			class.open = append(class.open, i)
		}
	}
	return class
}

func (s *sweeper) newNarrow(broad *failureClass) *failureClass {
	class := new(failureClass)
	for _, i := range broad.open {
		s.scenarios[i].variant.Follow()
		class.effects = s.appendEffect(class.effects, i, broad.forwarding)
	}
	return class
}

// appendEffect compares a scenario that has followed the prefix at hand with the intact network, whose forwarding may be nil.
func (s *sweeper) appendEffect(effects []effect, scenario int, unfailed *forwarding) []effect {
	sc, e := s.scenarios[scenario], effect{scenario: int32(scenario)}
	for place, router := range sc.routers {
		old, next := s.model.Choice(router.index[before]), sc.variant.Choice(router.index[after])
		change := classify(old, next, func(a, b int) bool { return a == b })
		if e.moved = e.moved || change == Moved; change == Lost {
			e.lostAt = append(e.lostAt, int32(place))
		}
	}
	if unfailed != nil {
		e.forwarding = sc.gauge.forwarding()
	}
	if !e.moved && e.lostAt == nil && e.forwarding == unfailed {
		return effects
	}
	return append(effects, e)
}

// forwardingIn returns nil if the scenario has no effect on the class.
func (c *failureClass) forwardingIn(scenario int) *forwarding {
	if i, found := slices.BinarySearchFunc(c.effects, scenario, func(e effect, scenario int) int { return int(e.scenario) - scenario }); found {
		return c.effects[i].forwarding
	}
	return nil
}
