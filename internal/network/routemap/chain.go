package routemap

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// MatchedTerm names a term that matched a route.
type MatchedTerm struct {
	Policy string
	Term   string // its name, or else its number from 1
	Place  textfile.Place
	Action Action
	Sets   string // its changes as "local-pref 50, prepend 2", or ""
}

// String returns "backup term 2: local-pref 50, accept".
func (t MatchedTerm) String() string {
	effect := string(t.Action)
	switch {
	case t.Sets != "" && t.Action == NextTerm:
		effect = t.Sets
	case t.Sets != "":
		effect = t.Sets + ", " + effect
	}
	return fmt.Sprintf("%s term %s: %s", t.Policy, t.Term, effect)
}

// MarshalText implements [encoding.TextMarshaler].
func (t MatchedTerm) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Terms are the terms that matched a route, in order.
type Terms []MatchedTerm

// String joins the terms with semicolons.
func (t Terms) String() string { return strings.Join(wordsOf(t), "; ") }

// Chain is the policies of one session in one direction. The zero Chain accepts
// every route. A Chain is safe for concurrent use.
type Chain struct {
	policies  []*Policy
	otherwise *Condition // nil accepts
	summary
}

// NewChain returns the policies, to be run in that order.
func NewChain(policies ...*Policy) Chain {
	c := Chain{policies: policies}
	for _, p := range policies {
		c.include(p.summary)
	}
	return c
}

// ByDefault returns a chain that accepts a route on which no term decides only if
// the condition holds. The condition must not call a policy.
func (c Chain) ByDefault(accept Condition) Chain {
	c.otherwise = &accept
	c.include(accept.summary)
	return c
}

// Apply is [Chain.Run] for a route learned by BGP, of which only the attributes matter.
func (c Chain) Apply(route *bgp.Route, session Session, trace *Terms) bool {
	return c.IsZero() || c.Run(route, &Local{}, &session, trace)
}

// Run runs the terms in order until one accepts or rejects the route, and reports
// whether it is accepted. Each term that matches is added to trace, unless that is nil.
//
// Run replaces the route's fields but never writes into its path or lists, so a
// shallow copy protects the original. It allocates only for a new path or list.
func (c Chain) Run(route *bgp.Route, local *Local, session *Session, trace *Terms) bool {
	r := run{route: route, seen: route, local: local, seenLocal: local, session: session, trace: trace, otherwise: c.otherwise}
	for _, p := range c.policies {
		var v verdict
		if p.matchOriginal {
			v = r.original(p)
		} else {
			v = r.terms(p.terms)
		}
		if v == accepted || v == rejected {
			return v == accepted
		}
	}
	return r.acceptsByDefault()
}

// Policies returns the chain's policies, in order.
func (c Chain) Policies() []*Policy { return slices.Clone(c.policies) }

// UsesRPKI reports whether any term looks at [Session.RPKI].
func (c Chain) UsesRPKI() bool { return c.usesRPKI }

// UsesPrefix reports whether any term may look at the route's prefix.
func (c Chain) UsesPrefix() bool { return c.usesPrefix }
