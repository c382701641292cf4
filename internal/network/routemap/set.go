// Package routemap compiles and runs the policies of a network file. A policy
// is a list of terms; a term matches routes, changes them, and may accept or
// reject them. A session runs a chain of policies.
package routemap

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Set is the policies of one file.
type Set struct {
	policies map[string]routeMap
}

// A routeMap is one named policy.
type routeMap []term

// policySpec is a policy as written: a list of terms, or terms and their tests.
type policySpec struct {
	Terms []termSpec `yaml:"terms,required"`
	Tests []example  `yaml:"tests"`
}

func (p *policySpec) UnmarshalNode(n *yamlfile.Node) error {
	type keys policySpec
	if slices.ContainsFunc(n.Entries, func(e yamlfile.Entry[*yamlfile.Node]) bool {
		return spelling.Suggest(e.Name, []string{"terms", "tests"}) != ""
	}) {
		return n.Decode((*keys)(p))
	}
	return n.Decode(&p.Terms)
}

// Compile reads the value of the key "policies", which may be nil, and runs the
// tests in it. The files that it names are looked for in dir.
func Compile(policies *yamlfile.Node, dir string) (*Set, error) {
	var specs yamlfile.Entries[policySpec]
	if policies != nil {
		if err := policies.Decode(&specs); err != nil {
			return nil, err
		}
	}
	set, files := &Set{map[string]routeMap{}}, &prefixFiles{dir, map[string]*prefixList{}}
	for _, spec := range specs {
		p, err := compilePolicy(spec.Name, spec.Value, files)
		if err != nil {
			return nil, err
		}
		set.policies[spec.Name] = p
	}
	return set, nil
}

func compilePolicy(name string, spec policySpec, files *prefixFiles) (routeMap, error) {
	var p routeMap
	for i, written := range spec.Terms {
		t, err := written.compile(files)
		if err != nil {
			return nil, err
		}
		if i > 0 && p[i-1].endsPolicy() {
			return nil, t.Place.Errorf("this term is never reached, since the one before it ends the policy for every route; give that one a match, or move it last")
		}
		t.Policy, t.Term = name, cmp.Or(written.Name, strconv.Itoa(i+1))
		p = append(p, t)
	}
	for _, test := range spec.Tests {
		if err := test.run(name, newChain(p)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// apply returns Accept, Reject or NextPolicy.
func (p routeMap) apply(route *bgp.Route, session Session, trace *Terms) Action {
	for i := range p {
		t := &p[i]
		if !t.matches(route, session) {
			continue
		}
		if trace != nil {
			*trace = append(*trace, t.MatchedTerm)
		}
		t.changes.apply(&route.Attrs, session.Sender)
		if t.Action != NextTerm {
			return t.Action
		}
	}
	return NextPolicy
}

// Chain returns the named policies, to be run in that order.
func (s *Set) Chain(names []yamlfile.At[string]) (Chain, error) {
	var policies []routeMap
	for _, name := range names {
		p, ok := s.policies[name.Value]
		if !ok {
			return Chain{}, name.Place.Errorf("there is no policy %s%s", textfile.Quote(name.Value),
				cmp.Or(spelling.DidYouMean(name.Value, slices.Sorted(maps.Keys(s.policies))), "; define it under policies"))
		}
		policies = append(policies, p)
	}
	return newChain(policies...), nil
}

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

type termSpec struct {
	Name   string         `yaml:"name"`
	Match  *yamlfile.Node `yaml:"match"`
	Unless *yamlfile.Node `yaml:"unless"`
	Set    changes        `yaml:"set"`
	Action Action         `yaml:"action"`
	Place  textfile.Place
}

type term struct {
	MatchedTerm
	match, unless *match // nil where absent
	changes       changes
}

func (s termSpec) compile(files *prefixFiles) (t term, err error) {
	t = term{MatchedTerm: MatchedTerm{Place: s.Place, Action: cmp.Or(s.Action, NextTerm), Sets: s.Set.String()}, changes: s.Set}
	if s.Action == "" && t.Sets == "" {
		return t, s.Place.Errorf("the term does nothing; give it an action (accept or reject) or something to set")
	}
	if err := s.Set.check(); err != nil {
		return t, err
	}
	if t.match, err = compileMatch(s.Match, files); err != nil {
		return t, err
	}
	t.unless, err = compileMatch(s.Unless, files)
	return t, err
}

func (t *term) matches(route *bgp.Route, session Session) bool {
	return (t.match == nil || t.match.holds(route, session)) && (t.unless == nil || !t.unless.holds(route, session))
}

func (t *term) endsPolicy() bool { return t.match == nil && t.unless == nil && t.Action != NextTerm }
