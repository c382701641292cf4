package routemap

import (
	"cmp"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Set is the policies of one file.
type Set struct {
	policies map[string]*Policy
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
	set, files := &Set{map[string]*Policy{}}, &prefixFiles{dir, map[string]*prefixList{}}
	for _, spec := range specs {
		p, err := compilePolicy(spec.Name, spec.Place, spec.Value, files)
		if err != nil {
			return nil, err
		}
		set.policies[spec.Name] = p
	}
	return set, nil
}

func compilePolicy(name string, place textfile.Place, spec policySpec, files *prefixFiles) (*Policy, error) {
	var terms []Term
	for i, written := range spec.Terms {
		t, err := written.compile(files)
		if err != nil {
			return nil, err
		}
		if i > 0 && terms[i-1].Ends() {
			return nil, t.Place.Errorf("this term is never reached, since the one before it ends the policy for every route; give that one a match, or move it last")
		}
		terms = append(terms, t)
	}
	p := NewPolicy(name, place, terms...)
	for _, test := range spec.Tests {
		if err := test.run(name, NewChain(p)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Policies returns every policy of the set, by name.
func (s *Set) Policies() []*Policy {
	return slices.SortedFunc(maps.Values(s.policies), func(a, b *Policy) int { return cmp.Compare(a.name, b.name) })
}

// Chain returns the named policies, to be run in that order.
func (s *Set) Chain(names []yamlfile.At[string]) (Chain, error) {
	var policies []*Policy
	for _, name := range names {
		p, ok := s.policies[name.Value]
		if !ok {
			return Chain{}, name.Place.Errorf("there is no policy %s%s", textfile.Quote(name.Value),
				cmp.Or(spelling.DidYouMean(name.Value, slices.Sorted(maps.Keys(s.policies))), "; define it under policies"))
		}
		policies = append(policies, p)
	}
	return NewChain(policies...), nil
}

type termSpec struct {
	Name   string         `yaml:"name"`
	Match  *yamlfile.Node `yaml:"match"`
	Unless *yamlfile.Node `yaml:"unless"`
	Set    changes        `yaml:"set"`
	Action Action         `yaml:"action"`
	Place  textfile.Place
}

func (s termSpec) compile(files *prefixFiles) (t Term, err error) {
	if err := s.Set.check(); err != nil {
		return t, err
	}
	t = Term{Name: s.Name, Place: s.Place, Action: s.Action, Changes: s.Set.compile()}
	if s.Action == "" && t.Changes == nil {
		return t, s.Place.Errorf("the term does nothing; give it an action (accept or reject) or something to set")
	}
	if s.Match != nil {
		if t.Match, err = compileMatch(s.Match, files); err != nil {
			return t, err
		}
	}
	if s.Unless != nil {
		unless, err := compileMatch(s.Unless, files)
		t.Match = All(t.Match, Not(unless))
		return t, err
	}
	return t, nil
}
