package junos

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// policies compiles what is under policy-options, each thing when routing first refers to it.
type policies struct {
	*parser
	root     stanza.Block
	defined  map[string]map[string]stanza.Block // by kind and name
	compiled map[usedPolicy]*routemap.Policy    // nil while it is being compiled
	lists    map[[3]string]routemap.Condition   // by kind, name and match type
	depth    int                                // of subroutines
}

// A use is where a policy is applied, which some of its conditions and actions depend on.
type use struct {
	instance *instance
	protocol routemap.Protocol // that it exports to
	leavesAS bool              // it exports over eBGP
}

type usedPolicy struct {
	name string
	use
}

func newPolicies(p *parser, root stanza.Block) *policies {
	ps := &policies{
		parser: p, root: root, defined: map[string]map[string]stanza.Block{},
		compiled: map[usedPolicy]*routemap.Policy{}, lists: map[[3]string]routemap.Condition{},
	}
	for kind, b := range root.Under("policy-options").Each() {
		ps.defined[kind] = b.ByName()
	}
	return ps
}

// chain returns the policies with these names. Junos refuses to commit a name
// that is not defined, so the router that is running does without it.
func (ps *policies) chain(names []stanza.Word, u use, in stanza.Scope) (chain []*routemap.Policy) {
	for _, name := range names {
		place := ps.Place(name.Line)
		if isExpression(name.Text) {
			accepted := routemap.Term{Place: place, Match: ps.expression(name, u, in), Action: routemap.Accept}
			chain = append(chain, routemap.NewRouteMap(name.Text, place, accepted))
		} else if p := ps.policy(name.Text, place, u, in); p != nil {
			chain = append(chain, p)
		}
	}
	return chain
}

// policy returns nil, with a finding, where there is no policy to run.
func (ps *policies) policy(name string, named textfile.Place, u use, in stanza.Scope) *routemap.Policy {
	b, key := ps.defined["policy-statement"][name], usedPolicy{name, u}
	if b == nil {
		ps.Undefined(in, named, "policy", name, "it is passed over")
		return nil
	}
	p, begun := ps.compiled[key]
	if !begun && ps.depth < maxDepth {
		ps.compiled[key] = nil
		ps.depth++
		p = ps.compile(name, b, u)
		ps.depth--
		ps.compiled[key] = p
	}
	if p == nil || p.Steps() > routemap.MaxSteps {
		ps.Note(config.NotModelled, in, named, "the policy calls itself, or its subroutines nest too deeply, so it is passed over")
		return nil
	}
	return p
}

func (ps *policies) compile(name string, b stanza.Block, u use) *routemap.Policy {
	var terms []routemap.Term
	for termName, written := range termsOf(b) {
		t := &term{policies: ps, use: u, scope: stanza.Scope{Name: "a policy", Policy: name}}
		terms = append(terms, t.compile(termName, written))
	}
	return routemap.NewPolicy(name, ps.Place(b.Line()), terms...)
}

// termsOf yields the named terms of a policy, and then what stands outside them.
func termsOf(policy stanza.Block) func(func(string, stanza.Block) bool) {
	return func(yield func(string, stanza.Block) bool) {
		for name, b := range policy.Under("term").Each() {
			if !yield(name, b) {
				return
			}
		}
		if rest := policy.Without("term"); slices.ContainsFunc(rest, func(s stanza.Statement) bool { return len(s.Words) > 0 }) {
			yield("", rest)
		}
	}
}

// mayAccept reports whether the policies have a term that could accept a route of the protocol.
func (ps *policies) mayAccept(names []stanza.Word, protocol routemap.Protocol) bool {
	accepts := func(s stanza.Statement) bool { return len(s.Words) > 0 && s.Words[len(s.Words)-1].Text == "accept" }
	for _, name := range names {
		for _, b := range termsOf(ps.defined["policy-statement"][name.Text]) {
			from := b.Under("from", "protocol").Values()
			named := slices.ContainsFunc(from, func(w stanza.Word) bool { p, ok := protocols[w.Text]; return ok && p == protocol })
			if (from == nil || named) && slices.ContainsFunc(b, accepts) {
				return true
			}
		}
	}
	return slices.ContainsFunc(names, func(w stanza.Word) bool { return isExpression(w.Text) })
}

// A term is a term of a policy while it is compiled.
type term struct {
	*policies
	use
	scope stanza.Scope
}

func (t *term) compile(name string, b stanza.Block) routemap.Term {
	line := b.Line()
	if name == "" {
		line = slices.MaxFunc(b, byLength).Words[0].Line
	}
	named := routemap.Term{Name: cmp.Or(name, "unnamed"), Place: t.Place(line)}
	t.Read(b.Without("from", "to", "then"), t.scope, func(keyword string, c *stanza.Cursor) { c.SkipIf(keyword, []string{"description"}) })
	prefixes, own := t.prefixConditions(b.Under("from"))
	compiled := t.actions(named, b.Under("then"))
	// A route filter with actions of its own takes the place of "then".
	for _, filter := range slices.Backward(own) {
		instead := t.actions(named, filter.actions)
		instead.Match, instead.Else = filter.match, []routemap.Term{compiled}
		compiled = instead
	}
	match := t.conditions(b.Under("from").Without(prefixKeywords...), b.Under("to"), prefixes)
	if own == nil {
		compiled.Match = match
		return compiled
	}
	named.Match, named.Then = match, []routemap.Term{compiled}
	return named
}

func isExpression(name string) bool { return strings.ContainsAny(name, "(!&|") }

// expression compiles policies that are joined by !, && and ||.
func (ps *policies) expression(text stanza.Word, u use, in stanza.Scope) routemap.Condition {
	var words []stanza.Word
	for _, word := range strings.Fields(strings.NewReplacer("(", " ( ", ")", " ) ", "!", " ! ", "&&", " && ", "||", " || ").Replace(text.Text)) {
		words = append(words, stanza.Word{Text: word, Line: text.Line})
	}
	c := stanza.NewCursor(ps.Place(text.Line), words)
	condition := stanza.Logic{Or: "||", And: "&&", Not: "!", Operand: func(c *stanza.Cursor) routemap.Condition {
		if p := ps.policy(c.Word(), c.Place, u, in); p != nil {
			return routemap.AcceptedBy(p)
		}
		return routemap.Unknown(c.Place)
	}}.Read(c)
	if !c.OK() || c.More() {
		ps.NotModelled(stanza.Scope{Name: "a policy expression", Policy: in.Policy, Neighbor: in.Neighbor}, c.Place, "")
		return routemap.Unknown(c.Place)
	}
	return condition
}
