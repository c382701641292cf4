package routemap

import (
	"cmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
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
