package routemap

import (
	"net/netip"
	"slices"
)

// A PrefixTest is a condition on a route's prefix alone. It is comparable.
type PrefixTest interface {
	Contains(netip.Prefix) bool
}

// lengthTest is a condition on the length of a prefix.
type lengthTest span

func (l lengthTest) Contains(p netip.Prefix) bool { return span(l).contains(uint32(p.Bits())) }

// PrefixTests returns every test that the chain can make of a prefix. Two routes
// fare alike if they have the same family, the same attributes and the same answers to these.
func (c Chain) PrefixTests() []PrefixTest { return c.survey().tests }

// Reachable returns the chain's policies and all those that they call.
func (c Chain) Reachable() []*Policy { return c.survey().policies }

// IsZero reports whether the chain has no policy and accepts every route.
func (c Chain) IsZero() bool { return len(c.policies) == 0 && c.otherwise == nil }

// A survey visits each part of a chain.
type survey struct {
	policies []*Policy
	tests    []PrefixTest
	seen     map[PrefixTest]bool
}

func (c Chain) survey() *survey {
	s := &survey{seen: map[PrefixTest]bool{}}
	for _, p := range c.policies {
		s.policy(p)
	}
	if c.otherwise != nil {
		s.condition(c.otherwise)
	}
	return s
}

func (s *survey) policy(p *Policy) {
	if p != nil && !slices.Contains(s.policies, p) {
		s.policies = append(s.policies, p)
		s.terms(p.terms)
	}
}

func (s *survey) terms(terms []Term) {
	for i := range terms {
		t := &terms[i]
		s.condition(&t.Match)
		s.policy(t.Call)
		s.policy(t.Apply)
		s.terms(t.Then)
		s.terms(t.Else)
	}
}

func (s *survey) condition(c *Condition) {
	switch {
	case c.test == inPrefixes:
		s.add(c.prefixes)
	case c.test == inWildcard:
		s.add(c.wildcard)
	case c.test == numberIn && c.number == PrefixLength:
		s.add(lengthTest(c.span))
	case c.test != ofNextHop && c.test != ofSource && c.test != ofNeighbor:
		s.policy(c.policy)
		for i := range c.parts {
			s.condition(&c.parts[i])
		}
	}
}

func (s *survey) add(test PrefixTest) {
	if !s.seen[test] {
		s.seen[test], s.tests = true, append(s.tests, test)
	}
}
