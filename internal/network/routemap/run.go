package routemap

import "github.com/bgpscope/bgpscope/bgp"

// A run is one route's way through a chain.
type run struct {
	route, seen      *bgp.Route // what terms change, and what they match
	local, seenLocal *Local
	session          *Session
	trace            *Terms
	otherwise        *Condition // the chain's default
	fallback         fallback
}

// fallback is what the last [Term.Default] said.
type fallback uint8

const (
	chainDecides fallback = iota
	acceptByDefault
	rejectByDefault
)

// verdict is an [Action] that is quick to compare.
type verdict uint8

const (
	undecided verdict = iota
	accepted
	rejected
	leftPolicy
)

// original runs p with conditions that see a copy of the route.
func (r *run) original(p *Policy) verdict {
	seen, seenLocal, inner := *r.route, *r.local, *r
	inner.seen, inner.seenLocal = &seen, &seenLocal
	v := inner.terms(p.terms)
	r.fallback = inner.fallback
	return v
}

func (r *run) terms(terms []Term) verdict {
	for i := 0; i < len(terms); i++ {
		t, v := &terms[i], undecided
		if r.holds(&t.Match, &r.seen.Prefix) {
			v = r.term(t)
			i += t.Skip
		} else if t.Else != nil {
			v = r.terms(t.Else)
		}
		if v != undecided {
			return v
		}
	}
	return undecided
}

func (r *run) term(t *Term) verdict {
	if r.trace != nil && t.traced {
		*r.trace = append(*r.trace, t.matched)
	}
	for i := range t.Changes {
		t.Changes[i].apply(r.route, r.local, r.session.Sender)
	}
	switch t.Default {
	case Accept:
		r.fallback = acceptByDefault
	case Reject:
		r.fallback = rejectByDefault
	default:
	}
	if t.Call != nil && !r.accepts(t.Call) {
		return rejected
	}
	if t.Apply != nil {
		if v := r.terms(t.Apply.terms); v != undecided {
			return v
		}
	}
	if v := r.terms(t.Then); v != undecided {
		return v
	}
	return t.Action.verdict()
}

func (a Action) verdict() verdict {
	switch a {
	case Accept:
		return accepted
	case Reject:
		return rejected
	case NextPolicy:
		return leftPolicy
	default:
		return undecided
	}
}

// accepts runs p as a subroutine, which has a default of its own.
func (r *run) accepts(p *Policy) bool {
	outer := r.fallback
	r.fallback = chainDecides
	v := r.terms(p.terms)
	ok := v != rejected && (v != undecided || r.acceptsByDefault())
	r.fallback = outer
	return ok
}

func (r *run) acceptsByDefault() bool {
	if r.fallback == chainDecides {
		return r.otherwise == nil || r.holds(r.otherwise, &r.seen.Prefix)
	}
	return r.fallback == acceptByDefault
}
