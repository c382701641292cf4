package iosxr

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// maxCompiled bounds the words of all policies, each counted once for each list of arguments.
const maxCompiled = 1 << 22

// policies compiles the policy language, each policy when routing first refers to it.
type policies struct {
	reader        *stanza.Reader
	defined       map[string]map[string]definition // by kind and name
	globals       map[string]string                // the parameters of policy-global
	compiled      map[string]*routemap.Policy      // by call; nil while it is being compiled
	prefixSets    map[string]routemap.Condition
	depth, words  int
	asn           bgp.ASN // ours
	unsuppressing bool    // some policy has unsuppress-route
}

// A definition is a policy or a set.
type definition struct {
	parameters []string
	body       []stanza.Word
	line       int
}

func newPolicies(r *stanza.Reader) *policies {
	return &policies{
		reader: r, defined: map[string]map[string]definition{}, globals: map[string]string{},
		compiled: map[string]*routemap.Policy{}, prefixSets: map[string]routemap.Condition{},
	}
}

func (ps *policies) define(head, body []stanza.Word) {
	c := stanza.NewCursor(textfile.Place{}, head)
	kind := c.Word()
	switch kind {
	case "extcommunity-set":
		kind += " " + c.Word()
	case "policy-global":
		for _, element := range elements(body) {
			ps.globals["$"+element[0].Text] = element[len(element)-1].Text
		}
	}
	if ps.defined[kind] == nil && c.More() {
		ps.defined[kind] = map[string]definition{}
	}
	if name := c.Word(); c.OK() {
		ps.defined[kind][name] = definition{readArguments(c), body, head[0].Line}
	}
	ps.unsuppressing = ps.unsuppressing || slices.ContainsFunc(body, func(w stanza.Word) bool { return w.Text == "unsuppress-route" })
}

// A purpose is the question that a policy is compiled to answer, where it is attached for more than one.
type purpose uint8

const (
	filters        purpose = iota
	setsAttributes         // of an aggregate: every "set" counts, whatever the condition around it
	suppresses             // it accepts the routes that meet suppress-route
	unsuppresses           // and those that meet unsuppress-route
	searchesTable          // it is put to each route of the table, so that rib-has-route tests that route
)

// A call is a policy's name with its arguments.
type call struct {
	name      string
	arguments []string
	place     textfile.Place
	purpose
}

func (c call) as(p purpose) call {
	c.purpose = p
	return c
}

// readCall reads "NAME" or "NAME(1, 2)" from words that were cut at spaces.
func (ps *policies) readCall(c *stanza.Cursor) call {
	text := []string{c.Word()}
	if strings.Contains(text[0], "(") || strings.HasPrefix(c.Peek(), "(") {
		for c.More() && !strings.HasSuffix(text[len(text)-1], ")") {
			text = append(text, c.Word())
		}
	}
	words := stanza.NewCursor(c.Place, tokens(strings.Join(text, " "), c.Place.Line))
	return call{name: words.Word(), arguments: readArguments(words), place: c.Place}
}

func readArguments(c *stanza.Cursor) (arguments []string) {
	if c.Peek() == "(" {
		for _, element := range readInline(c) {
			arguments = append(arguments, element[0].Text)
		}
	}
	return arguments
}

// attached reads a call, and returns its chain.
func (ps *policies) attached(c *stanza.Cursor, in stanza.Scope) routemap.Chain {
	return ps.chain(ps.readCall(c), in)
}

// chain drops a route unless the policy passes or changes it.
func (ps *policies) chain(c call, in stanza.Scope) routemap.Chain {
	return routemap.NewChain(ps.routeMap(c, in).MatchingOriginal())
}

func (ps *policies) routeMap(c call, in stanza.Scope) *routemap.Policy {
	body, place := routemap.Term{Place: c.place, Apply: ps.policy(c, in)}, c.place
	if body.Apply == nil {
		return routemap.NewRouteMap(c.name, place)
	}
	if c.purpose == setsAttributes {
		body.Default = routemap.Accept
	}
	return routemap.NewRouteMap(c.name, body.Apply.Place(), body)
}

// policy returns nil, with a finding, where there is no policy to run.
func (ps *policies) policy(c call, in stanza.Scope) *routemap.Policy {
	d, ok := ps.defined["route-policy"][c.name]
	if !ok {
		ps.reader.Undefined(in, c.place, "route-policy", c.name, "it passes no route")
		return nil
	}
	key := fmt.Sprintf("%s %q %d", c.name, c.arguments, c.purpose)
	p, begun := ps.compiled[key]
	if !begun && ps.depth < maxDepth && ps.words < maxCompiled && len(c.arguments) == len(d.parameters) {
		ps.compiled[key] = nil
		ps.depth, ps.words = ps.depth+1, ps.words+len(d.body)+1
		b := &body{policies: ps, purpose: c.purpose, scope: stanza.Scope{Name: "a route-policy", Policy: c.name}, rest: ps.expand(d, c.arguments)}
		p = routemap.NewPolicy(c.name, ps.reader.Place(d.line), b.all()...)
		ps.depth--
		ps.compiled[key] = p
	}
	if p == nil || p.Steps() > routemap.MaxSteps {
		ps.reader.Note(config.NotModelled, in, c.place, "the route-policy has other parameters, applies itself or nests too deeply, so it passes no route")
		return nil
	}
	return p
}

var parameter = regexp.MustCompile(`\$\w+`)

// maxWordLength keeps parameters that are repeated from call to call from growing without end.
const maxWordLength = 4096

// expand returns the body with the values of its parameters.
func (ps *policies) expand(d definition, arguments []string) []stanza.Word {
	words := slices.Clone(d.body)
	for i, w := range words {
		if !strings.Contains(w.Text, "$") {
			continue
		}
		text := parameter.ReplaceAllStringFunc(w.Text, func(name string) string {
			if at := slices.Index(d.parameters, name); at >= 0 && at < len(arguments) {
				return arguments[at]
			} else if value, ok := ps.globals[name]; ok {
				return value
			}
			return name
		})
		if len(text) <= maxWordLength {
			words[i].Text = text
		}
	}
	return words
}

// A body is the words of a policy while they are compiled. Its terms are named by their lines.
type body struct {
	*policies
	purpose
	scope   stanza.Scope
	rest    []stanza.Word
	nesting int
}

func isBranch(w stanza.Word) bool { return w.Text == "elseif" || w.Text == "else" || w.Text == "endif" }

func (b *body) all() []routemap.Term {
	terms := b.statements()
	if len(b.rest) > 0 { // a branch without its "if"
		terms = append(terms, b.unmodelled(b.rest[0]))
	}
	return terms
}

func (b *body) term(first stanza.Word) routemap.Term {
	return routemap.Term{Name: first.Text, Place: b.reader.Place(first.Line)}
}

func (b *body) unmodelled(first stanza.Word) routemap.Term {
	t := routemap.Term{Name: "unknown", Place: b.reader.Place(first.Line)}
	b.reader.NotModelled(b.scope, t.Place, first.Text)
	t.Changes = []routemap.Change{routemap.Unmodelled(t.Place)}
	return t
}

// take returns the words before the first one after the start that ends them.
func (b *body) take(ends func(stanza.Word) bool) (words []stanza.Word) {
	n := len(b.rest)
	if i := slices.IndexFunc(b.rest[1:], ends); i >= 0 {
		n = i + 1
	}
	words, b.rest = b.rest[:n], b.rest[n:]
	return words
}

// statements reads up to the end of the body or of a branch.
func (b *body) statements() (terms []routemap.Term) {
	for len(b.rest) > 0 && !isBranch(b.rest[0]) {
		if first := b.rest[0]; first.Text == "if" && b.nesting < maxDepth {
			b.nesting++
			terms = append(terms, b.branches()...)
			b.nesting--
		} else {
			terms = append(terms, b.statement(b.take(func(w stanza.Word) bool { return w.Line != first.Line || isBranch(w) })))
		}
	}
	return terms
}

func (b *body) skip(word string) bool {
	ok := len(b.rest) > 0 && b.rest[0].Text == word
	if ok {
		b.rest = b.rest[1:]
	}
	return ok
}

// branches reads from an "if" to its "endif".
func (b *body) branches() (terms []routemap.Term) {
	first, branches := b.rest[0], []routemap.Term(nil)
	for len(branches) == 0 || len(b.rest) > 0 && b.rest[0].Text == "elseif" {
		words := b.take(func(w stanza.Word) bool { return w.Text == "then" })
		b.skip("then")
		t := b.term(words[0])
		t.Match, t.Then = b.condition(t.Place, words[1:]), b.statements()
		branches = append(branches, t)
	}
	if b.skip("else") {
		terms = b.statements()
	}
	for _, t := range slices.Backward(branches) {
		if t.Else = terms; b.purpose == setsAttributes {
			terms = append(t.Then, terms...)
		} else {
			terms = []routemap.Term{t}
		}
	}
	if !b.skip("endif") {
		terms = append(terms, b.unmodelled(first))
	}
	return terms
}
