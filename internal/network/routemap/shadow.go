package routemap

import (
	"reflect"
	"slices"
)

// shadowDistance bounds the search for a term that shadows another, which is quadratic.
const shadowDistance = 256

// markShadowed finds the terms whose conditions imply those of an earlier term that ends the policy.
func markShadowed(terms []Term, shadowed map[*Term]bool) {
	var ending []*Term // since the route last changed
	for i := range terms {
		t := &terms[i]
		markShadowed(t.Then, shadowed)
		markShadowed(t.Else, shadowed)
		shadowed[t] = slices.ContainsFunc(ending[max(0, len(ending)-shadowDistance):], func(earlier *Term) bool { return t.Match.implies(&earlier.Match) })
		switch {
		case t.Skip > 0: // a route may then pass over any term
			return
		case t.Action == NextTerm || t.Else != nil || t.Match.mentions(runsPolicy):
			ending = nil
		default:
			ending = append(ending, t)
		}
	}
}

func runsPolicy(c Condition) bool { return c.test == acceptedBy }

// implies reports whether other plainly holds wherever c does.
func (c *Condition) implies(other *Condition) bool {
	switch {
	case other.test == allOf:
		return !slices.ContainsFunc(other.parts, func(part Condition) bool { return !c.implies(&part) })
	case c.test == allOf:
		return slices.ContainsFunc(c.parts, func(part Condition) bool { return part.implies(other) })
	case c.test == anyOf:
		return !slices.ContainsFunc(c.parts, func(part Condition) bool { return !part.implies(other) })
	case other.test == anyOf:
		return slices.ContainsFunc(other.parts, func(part Condition) bool { return c.implies(&part) })
	case c.test != other.test:
		return false
	case c.set != 0:
		return c.set&^other.set == 0
	case c.test == numberIn:
		return c.number == other.number && other.span.contains(c.span.low) && other.span.contains(c.span.high)
	}
	return reflect.DeepEqual(c, other)
}
