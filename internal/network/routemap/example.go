package routemap

import (
	"cmp"
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/policy"
)

// An example is one of a policy's tests: a route, and what must become of it.
type example struct {
	Given  given       `yaml:"given"`
	Expect expectation `yaml:"expect,required"`
	Place  textfile.Place
}

// exampleAttrs is the attributes that a policy can change.
type exampleAttrs struct {
	Path        *bgp.Path     `yaml:"path"`
	LocalPref   *numberOrNone `yaml:"local-pref"`
	MED         *numberOrNone `yaml:"med"`
	Communities Communities   `yaml:"communities"`
}

type given struct {
	exampleAttrs
	Prefix      netip.Prefix `yaml:"prefix"`
	RPKI        validity     `yaml:"rpki"`
	Role        role         `yaml:"role"`
	LearnedFrom role         `yaml:"learned-from"`
	Sender      bgp.ASN      `yaml:"sender"`
}

func (g given) route() (bgp.Route, Session) {
	route := bgp.Route{Prefix: g.Prefix, Attrs: bgp.Attrs{
		Path:                *cmp.Or(g.Path, &bgp.Path{}),
		LocalPref:           cmp.Or(g.LocalPref, &numberOrNone{}).Optional,
		MED:                 cmp.Or(g.MED, &numberOrNone{}).Optional,
		Communities:         g.Communities.standard,
		LargeCommunities:    g.Communities.large,
		ExtendedCommunities: g.Communities.extended,
	}}
	neighbor, _ := route.Path.Neighbor()
	return route, Session{Role: policy.Role(g.Role), LearnedFrom: policy.Role(cmp.Or(g.LearnedFrom, g.Role)), Sender: cmp.Or(g.Sender, neighbor), RPKI: rpki.Validity(g.RPKI)}
}

type expectation struct {
	exampleAttrs
	Action Action `yaml:"action"`
}

// UnmarshalNode lets "reject" stand for {action: reject}.
func (e *expectation) UnmarshalNode(n *yamlfile.Node) error {
	if n.Kind == yamlfile.Scalar {
		return n.Decode(&e.Action)
	}
	type keys expectation
	return n.Decode((*keys)(e))
}

// unmet returns the first difference between what is expected and the outcome, or "".
func (e expectation) unmet(route *bgp.Route, accepted bool) string {
	action := Reject
	if accepted {
		action = Accept
	}
	for _, c := range []struct {
		key       string
		given     bool
		got, want any
	}{
		{"action", true, action, cmp.Or(e.Action, Accept)},
		{"path", e.Path != nil, route.Path, e.Path},
		{"local-pref", e.LocalPref != nil, numberOrNone{route.LocalPref}, e.LocalPref},
		{"med", e.MED != nil, numberOrNone{route.MED}, e.MED},
		{"communities", e.Communities.given, CommunitiesOf(&route.Attrs), e.Communities},
	} {
		if c.given && fmt.Sprint(c.got) != fmt.Sprint(c.want) {
			return fmt.Sprintf("%s is %q, not %q", c.key, c.got, c.want)
		}
	}
	return ""
}

func (e example) run(name string, chain Chain) error {
	if chain.usesPrefix && !e.Given.Prefix.IsValid() {
		return e.Place.Errorf("policy %s looks at the prefix, but this test gives none; add prefix: to given", textfile.Quote(name))
	}
	var trace Terms
	route, session := e.Given.route()
	accepted := chain.Apply(&route, session, &trace)
	if fault := e.Expect.unmet(&route, accepted); fault != "" {
		return e.Place.Errorf("a test of policy %s fails: %s (%s); fix the policy or the test",
			textfile.Quote(name), fault, cmp.Or(trace.String(), "no term matched"))
	}
	return nil
}
