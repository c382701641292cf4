package routemap

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/policy"
)

type matchSpec struct {
	Prefix      []PrefixRule          `yaml:"prefix"`
	PrefixFile  []yamlfile.At[string] `yaml:"prefix-file"`
	Path        []pathPattern         `yaml:"path"`
	Community   communityPatterns     `yaml:"community"`
	RPKI        []validity            `yaml:"rpki"`
	Role        []role                `yaml:"role"`
	LearnedFrom []role                `yaml:"learned-from"`
}

// compileMatch returns a condition that holds if each list that is given has an item that fits.
func compileMatch(n *yamlfile.Node, files *prefixFiles) (Condition, error) {
	var spec matchSpec
	if err := n.Decode(&spec); err != nil {
		return Condition{}, err
	}
	if err := requireValues(n); err != nil {
		return Condition{}, err
	}
	prefixes, err := spec.prefixes(files)
	var paths, parts []Condition
	for _, p := range spec.Path {
		paths = append(paths, PathMatches(p.Expr))
	}
	add := func(given bool, c Condition) {
		if given {
			parts = append(parts, c)
		}
	}
	// The cheap conditions come first.
	add(spec.Role != nil, Condition{test: roleIn, set: setOf(spec.Role)})
	add(spec.LearnedFrom != nil, Condition{test: learnedFromIn, set: setOf(spec.LearnedFrom)})
	add(spec.RPKI != nil, Condition{test: validityIn, set: setOf(spec.RPKI), summary: summary{usesRPKI: true}})
	add(spec.Community != nil, HasCommunity(spec.Community...))
	add(spec.Prefix != nil || spec.PrefixFile != nil, prefixes)
	add(spec.Path != nil, Any(paths...))
	return All(parts...), err
}

func (s *matchSpec) prefixes(files *prefixFiles) (Condition, error) {
	var lists []Condition
	if s.Prefix != nil || len(s.PrefixFile) == 0 {
		lists = append(lists, InPrefixes(s.Prefix...))
	}
	for _, name := range s.PrefixFile {
		list, err := files.load(name)
		if err != nil {
			return Condition{}, err
		}
		lists = append(lists, list.condition())
	}
	return Any(lists...), nil
}

// requireValues refuses a condition left blank, which would silently match every route.
func requireValues(n *yamlfile.Node) error {
	if len(n.Entries) == 0 {
		return n.Errorf("the condition is empty; fill it in, or leave it out to match every route")
	}
	for _, entry := range n.Entries {
		if entry.Value.Kind == yamlfile.Empty {
			return entry.Place.Errorf("%s has no value; give it one, or remove it", textfile.Quote(entry.Name))
		}
	}
	return nil
}

type pathPattern struct{ *pathexpr.Expr }

func (p *pathPattern) UnmarshalText(text []byte) (err error) {
	p.Expr, err = pathexpr.Compile(string(text))
	return err
}

type role policy.Role

func (r *role) UnmarshalText(text []byte) error {
	chosen, err := chooseByName(text, policy.Customer, policy.Peer, policy.Provider, policy.Self)
	*r = role(chosen)
	return err
}

type validity rpki.Validity

func (v *validity) UnmarshalText(text []byte) error {
	chosen, err := chooseByName(text, rpki.Valid, rpki.Invalid, rpki.NotFound)
	*v = validity(chosen)
	return err
}

func chooseByName[T fmt.Stringer](text []byte, choices ...T) (chosen T, err error) {
	names := wordsOf(choices)
	name, err := spelling.Choose(string(text), names...)
	if err != nil {
		return chosen, err
	}
	return choices[slices.Index(names, name)], nil
}
