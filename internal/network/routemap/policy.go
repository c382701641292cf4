// Package routemap holds the one form of routing policy, to which the network
// file and every router's dialect compile, and runs it. A policy is a list of
// terms; a term matches routes, changes them, and may accept or reject them. A
// session runs a chain of policies.
package routemap

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Action is what follows when a term has matched and made its changes.
type Action string

// The actions. Accept and Reject end the whole chain.
const (
	Accept     Action = "accept"
	Reject     Action = "reject"
	NextTerm   Action = "next-term"
	NextPolicy Action = "next-policy"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *Action) UnmarshalText(text []byte) (err error) {
	*a, err = spelling.Choose(string(text), Accept, Reject, NextTerm, NextPolicy)
	return err
}

// A Term is one step of a policy. If Match holds, its other fields take effect
// in the order in which they are declared; if not, Else is run.
type Term struct {
	Name  string // its number from 1, if left empty
	Place textfile.Place
	Match Condition

	Changes []Change
	Default Action  // Accept or Reject, should no later term decide: "pass", "default-action"
	Call    *Policy // only its rejection is final: a route map's "call"
	Apply   *Policy // as if its terms stood here: "apply" of IOS XR
	Then    []Term
	Action  Action // NextTerm, if left empty
	Skip    int    // how many terms NextTerm passes over: "continue 30"

	Else []Term

	matched MatchedTerm
	traced  bool // unless it only holds other terms
}

// A Policy is a named list of terms. It cannot be changed once it is made, so
// policies never call each other in a circle.
type Policy struct {
	name          string
	place         textfile.Place
	terms         []Term
	matchOriginal bool
	summary
}

// MaxSteps bounds [Policy.Steps]. Policies that call each other twice over grow
// exponentially, so a parser refuses one that is larger.
const MaxSteps = 1 << 20

// NewPolicy returns a policy whose terms see each other's changes. A route that
// reaches its end goes on to the next policy of the chain.
func NewPolicy(name string, place textfile.Place, terms ...Term) *Policy {
	p := &Policy{name: name, place: place}
	p.terms = p.adopt(terms)
	return p
}

// NewRouteMap is [NewPolicy] with an implicit deny: a route that reaches the end
// is rejected, unless a term's Default has accepted it.
func NewRouteMap(name string, place textfile.Place, terms ...Term) *Policy {
	end := Term{Name: "end", Place: place, Action: Reject, Match: Not(Condition{test: passed}), Else: []Term{{Name: "end", Place: place, Action: Accept}}}
	return NewPolicy(name, place, append(slices.Clip(terms), end)...)
}

// NewFilter returns a policy that rejects the routes for which permitted does
// not hold, and hands the others on: a session's prefix list or filter list.
func NewFilter(name string, place textfile.Place, permitted Condition) *Policy {
	return NewPolicy(name, place, Term{Name: "filter", Place: place, Match: Not(permitted), Action: Reject})
}

// MatchingOriginal returns p with conditions that see the route as it entered p,
// whatever its terms have changed. A policy that is called follows its caller in this.
func (p *Policy) MatchingOriginal() *Policy {
	q := *p
	q.matchOriginal = true
	return &q
}

func (p *Policy) adopt(terms []Term) []Term {
	terms = slices.Clone(terms)
	for i := range terms {
		t := &terms[i]
		t.Name, t.Action = cmp.Or(t.Name, strconv.Itoa(i+1)), cmp.Or(t.Action, NextTerm)
		t.Then, t.Else = p.adopt(t.Then), p.adopt(t.Else)
		t.matched = MatchedTerm{Policy: p.name, Term: t.Name, Place: t.Place, Action: t.Action, Sets: t.describe()}
		t.traced = t.Action != NextTerm || t.matched.Sets != "" || t.Then == nil && t.Apply == nil
		p.include(summary{steps: 1})
		p.include(t.Match.summary)
		for _, callee := range []*Policy{t.Call, t.Apply} {
			if callee != nil {
				p.include(callee.summary)
			}
		}
	}
	return terms
}

func (t *Term) describe() string {
	parts := wordsOf(t.Changes)
	if t.Default != "" && len(parts) == 0 {
		parts = append(parts, string(t.Default)+" by default")
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

// Name returns the policy's name.
func (p *Policy) Name() string { return p.name }

// Place returns where the policy is defined.
func (p *Policy) Place() textfile.Place { return p.place }

// Terms yields the outermost terms, in order. They must not be changed.
func (p *Policy) Terms() iter.Seq[Term] { return slices.Values(p.terms) }

// Steps returns the most terms and conditions that one route can meet in p, or
// some number above [MaxSteps].
func (p *Policy) Steps() int { return p.steps }

// Ends reports whether no route gets past the term to the next one.
func (t *Term) Ends() bool {
	return t.Match.test == always && t.Action != NextTerm && t.Action != ""
}

// summary is what is known of a condition or policy without running it.
type summary struct {
	steps                int
	usesPrefix, usesRPKI bool
}

func (s *summary) include(part summary) {
	s.steps = min(s.steps+part.steps, MaxSteps+1)
	s.usesPrefix = s.usesPrefix || part.usesPrefix
	s.usesRPKI = s.usesRPKI || part.usesRPKI
}
