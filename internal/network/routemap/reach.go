package routemap

import (
	"net/netip"
	"slices"
)

// Reach is how far routes can get with a term.
type Reach uint8

// The degrees of reach.
const (
	Unreached Reach = iota // every route is decided before it
	Unmatched              // routes come to it, but it fits none of them
	Matched                // some route may match it
)

// TermReach is the reach of one term.
type TermReach struct {
	Policy *Policy
	MatchedTerm
	Reach Reach
}

// Reaches tells, without any route, which terms of the chain's own policies can match,
// and whether the chain can accept anything. Where it cannot tell, it says that they can.
// It leaves out the terms within one that cannot match, and those that test for what the
// model has no route of, such as multicast.
func (c Chain) Reaches() (terms []TermReach, mayAccept bool) {
	w := walk{reach: map[*Term]Reach{}, shadowed: map[*Term]bool{}}
	for _, p := range c.policies {
		markShadowed(p.terms, w.shadowed)
	}
	for _, w.prefix = range c.Samples(EveryPrefix()...) {
		w.chain(c)
	}
	for _, p := range c.policies {
		terms = w.list(terms, p, p.terms)
	}
	return terms, w.accepts
}

// A walk follows all the ways that routes to one prefix can take, whatever their attributes.
type walk struct {
	reach    map[*Term]Reach
	shadowed map[*Term]bool
	accepts  bool

	prefix netip.Prefix
	passed bool // a term may have made acceptance the default
	left   bool // a route may have left the policy for the next
}

func (w *walk) chain(c Chain) {
	w.passed = false
	for _, p := range c.policies {
		if w.left = false; !w.terms(p.terms) && !w.left {
			return
		}
	}
	w.accepts = w.accepts || w.passed || c.otherwise == nil || w.holds(c.otherwise) != no
}

// terms reports whether a route can get past them all.
func (w *walk) terms(terms []Term) bool {
	reached := make([]bool, len(terms)+1)
	reached[0] = true
	for i := range terms {
		if !reached[i] {
			continue
		}
		t := &terms[i]
		holds := w.holds(&t.Match)
		if w.reach[t] = max(w.reach[t], Unmatched); w.shadowed[t] {
			holds = no
		}
		if holds != no && w.term(t) {
			reached[min(i+1+t.Skip, len(terms))] = true
		}
		if holds != yes && w.terms(t.Else) {
			reached[i+1] = true
		}
	}
	return reached[len(terms)]
}

func (w *walk) term(t *Term) (goesOn bool) {
	w.reach[t], w.passed = Matched, w.passed || t.Default == Accept
	if t.Apply != nil && !w.terms(t.Apply.terms) || !w.terms(t.Then) {
		return false
	}
	w.accepts, w.left = w.accepts || t.Action == Accept, w.left || t.Action == NextPolicy
	return t.Action == NextTerm
}

func (w *walk) list(listed []TermReach, p *Policy, terms []Term) []TermReach {
	for i := range terms {
		t := &terms[i]
		if t.Match.mentions(isNever) || t.Match.mentions(isImplicitEnd) {
			continue
		}
		if listed = append(listed, TermReach{p, t.matched, w.reach[t]}); w.reach[t] == Matched {
			listed = w.list(listed, p, t.Then)
		}
		if w.reach[t] != Unreached {
			listed = w.list(listed, p, t.Else)
		}
	}
	return listed
}

func isNever(c Condition) bool       { return c.test == anyOf && len(c.parts) == 0 }
func isImplicitEnd(c Condition) bool { return c.test == passed }

func (c *Condition) mentions(sought func(Condition) bool) bool {
	return sought(*c) || slices.ContainsFunc(c.parts, func(part Condition) bool { return part.mentions(sought) })
}

// truth is whether a condition holds for the routes to a prefix.
type truth uint8

const (
	no truth = iota
	maybe
	yes
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

func (w *walk) holds(c *Condition) truth {
	switch {
	case c.test == always:
		return yes
	case c.test == not:
		return yes - w.holds(&c.parts[0])
	case c.test == allOf, c.test == anyOf, c.test == firstMatch:
		return w.combined(c)
	case c.test == inPrefixes:
		return truthOf(c.prefixes.Contains(w.prefix))
	case c.test == numberIn && c.number == PrefixLength:
		return truthOf(lengthTest(c.span).Contains(w.prefix))
	case c.test == passed && !w.passed:
		return no
	}
	return maybe
}

func (w *walk) combined(c *Condition) truth {
	result := truthOf(c.test == allOf)
	for i := range slices.Backward(c.parts) { // so that an earlier rule overrules a later
		switch part := w.holds(&c.parts[i]); {
		case c.test == allOf:
			result = min(result, part)
		case c.test == firstMatch && c.parts[i].deny:
			result = min(result, yes-part)
		default:
			result = max(result, part)
		}
	}
	return result
}
