package routemap

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/policy"
)

// Session is what a policy may know beyond the route itself.
type Session struct {
	Role        policy.Role // of the neighbour
	LearnedFrom policy.Role // of the route's source; on import, the neighbour's
	Sender      bgp.ASN     // the AS that prepending repeats: the neighbour on import, ours on export
	RPKI        rpki.Validity
}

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
	policies             []routeMap
	usesPrefix, usesRPKI bool
}

func newChain(policies ...routeMap) Chain {
	c := Chain{policies: policies}
	for _, t := range slices.Concat(policies...) {
		for _, m := range []*match{t.match, t.unless} {
			c.usesRPKI = c.usesRPKI || m != nil && m.RPKI != nil
			c.usesPrefix = c.usesPrefix || m != nil && m.prefixes != nil
		}
	}
	return c
}

// Apply runs the terms in order until one accepts or rejects the route; if none
// does, it is accepted. Each term that matches is added to trace, unless that is nil.
//
// Apply replaces the route's fields but never writes into its path or lists, so a
// shallow copy protects the original. It allocates only for a new path or list.
func (c Chain) Apply(route *bgp.Route, session Session, trace *Terms) (accepted bool) {
	for _, p := range c.policies {
		if action := p.apply(route, session, trace); action != NextPolicy {
			return action == Accept
		}
	}
	return true
}

// UsesRPKI reports whether any term looks at [Session.RPKI].
func (c Chain) UsesRPKI() bool { return c.usesRPKI }
