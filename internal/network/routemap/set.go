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
	policies map[string]*routeMap
}

// A routeMap is one named policy.
type routeMap struct {
	terms []term
}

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
	set, files := &Set{map[string]*routeMap{}}, &prefixFiles{dir, map[string]*prefixList{}}
	for _, spec := range specs {
		p, err := compilePolicy(spec.Name, spec.Value, files)
		if err != nil {
			return nil, err
		}
		set.policies[spec.Name] = p
	}
	return set, nil
}

func compilePolicy(name string, spec policySpec, files *prefixFiles) (*routeMap, error) {
	p := &routeMap{}
	for i, written := range spec.Terms {
		t, err := written.compile(files)
		if err != nil {
			return nil, err
		}
		if i > 0 && p.terms[i-1].endsPolicy() {
			return nil, t.Place.Errorf("this term is never reached, since the one before it ends the policy for every route; give that one a match, or move it last")
		}
		t.Policy, t.Term = name, cmp.Or(written.Name, strconv.Itoa(i+1))
		p.terms = append(p.terms, t)
	}
	for _, test := range spec.Tests {
		if err := test.run(name, newChain(p)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// apply returns Accept, Reject or NextPolicy.
func (p *routeMap) apply(route *bgp.Route, session Session, trace *[]MatchedTerm) Action {
	for i := range p.terms {
		t := &p.terms[i]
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
	var policies []*routeMap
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
