package routemap

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/policy"
)

type matchSpec struct {
	Prefix      []prefixRange         `yaml:"prefix"`
	PrefixFile  []yamlfile.At[string] `yaml:"prefix-file"`
	Path        []pathPattern         `yaml:"path"`
	Community   communityPatterns     `yaml:"community"`
	RPKI        []validity            `yaml:"rpki"`
	Role        []role                `yaml:"role"`
	LearnedFrom []role                `yaml:"learned-from"`
}

// A match holds if each of its lists that is not nil has an item that fits.
type match struct {
	matchSpec
	prefixes []*prefixList // of Prefix and PrefixFile
}

func compileMatch(n *yamlfile.Node, files *prefixFiles) (*match, error) {
	if n == nil {
		return nil, nil
	}
	var spec matchSpec
	if err := n.Decode(&spec); err != nil {
		return nil, err
	}
	if err := requireValues(n); err != nil {
		return nil, err
	}
	m := &match{matchSpec: spec}
	if spec.Prefix != nil || spec.PrefixFile != nil && len(spec.PrefixFile) == 0 {
		m.prefixes = append(m.prefixes, newPrefixList(spec.Prefix))
	}
	for _, name := range spec.PrefixFile {
		list, err := files.load(name)
		if err != nil {
			return nil, err
		}
		m.prefixes = append(m.prefixes, list)
	}
	return m, nil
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

// holds tries the cheap conditions first.
func (m *match) holds(route *bgp.Route, session Session) bool {
	return (m.Role == nil || slices.Contains(m.Role, role(session.Role))) &&
		(m.LearnedFrom == nil || slices.Contains(m.LearnedFrom, role(session.LearnedFrom))) &&
		(m.RPKI == nil || slices.Contains(m.RPKI, validity(session.RPKI))) &&
		(m.Community == nil || m.Community.matchAny(&route.Attrs)) &&
		(m.prefixes == nil || slices.ContainsFunc(m.prefixes, func(l *prefixList) bool { return l.contains(route.Prefix) })) &&
		(m.Path == nil || slices.ContainsFunc(m.Path, func(p pathPattern) bool { return p.Match(route.Path) }))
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
