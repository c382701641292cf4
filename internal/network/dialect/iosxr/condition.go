package iosxr

import (
	"math"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// condition compiles what stands between "if" and "then".
func (b *body) condition(place textfile.Place, words []stanza.Word) routemap.Condition {
	c := stanza.NewCursor(place, words)
	condition := stanza.Logic{Or: "or", And: "and", Not: "not", Operand: b.test}.Read(c)
	if !c.OK() || c.More() {
		b.reader.NotModelled(b.scope, place, "if")
		return routemap.Unknown(place)
	}
	return condition
}

var validities = map[string]rpki.Validity{"valid": rpki.Valid, "invalid": rpki.Invalid, "not-found": rpki.NotFound}

func (b *body) test(c *stanza.Cursor) routemap.Condition {
	subject := c.Word()
	if kind, ok := readCommunityKind(subject, c); ok {
		return b.matchCommunities(kind, c)
	}
	switch {
	case subject == "destination" || subject == "rib-has-route" && b.purpose == searchesTable:
		return b.prefixSet(c)
	case subject == "next-hop":
		return routemap.OfNextHop(b.prefixSet(c))
	case subject == "source":
		return routemap.OfSource(b.prefixSet(c))
	case subject == "as-path" && c.Take("in"):
		return b.anyOf("as-path-set", c, readPathTest)
	case subject == "as-path":
		return readPathTest(c)
	case subject == "tag" && c.Take("in"):
		return b.anyOf("tag-set", c, func(c *stanza.Cursor) routemap.Condition {
			tag := c.Number()
			return routemap.Between(routemap.Tag, tag, tag)
		})
	case subject == "apply":
		return routemap.AcceptedBy(b.routeMap(b.readApplied(c), b.scope))
	case subject == "origin" && c.Take("is"):
		return routemap.OriginIs(c.Origin())
	case subject == "validation-state" && c.Take("is"):
		return routemap.ValidityIn(stanza.OneOf(c, validities))
	case subject == "path-type" && c.Take("is"):
		return stanza.OneOf(c, map[string]routemap.Condition{"ibgp": routemap.Internal(), "ebgp": routemap.Not(routemap.Internal())})
	case subject == "protocol" && c.Take("is"):
		return routemap.ProtocolIn(stanza.OneOf(c, sources))
	}
	number, ok := numbers[subject]
	if !ok {
		c.Fail()
	}
	return readComparison(number, c)
}

func readComparison(n routemap.Number, c *stanza.Cursor) routemap.Condition {
	operator, value := c.Word(), c.Number()
	switch operator {
	case "ge":
		return routemap.Between(n, value, math.MaxUint32)
	case "le":
		return routemap.Between(n, 0, value)
	case "eq", "is":
	default:
		c.Fail()
	}
	return routemap.Between(n, value, value)
}

func readPathTest(c *stanza.Cursor) routemap.Condition {
	var source string
	compile := pathexpr.CompileJunos // whose atoms are whole ASNs, as in the tests below
	switch c.Word() {
	case "length":
		return readComparison(routemap.PathLength, c)
	case "unique-length":
		return readComparison(routemap.UniquePathLength, c)
	case "is-local":
		source = "()"
	case "neighbor-is":
		source = readRun(c) + " .*"
	case "originates-from":
		source = ".* " + readRun(c)
	case "passes-through":
		source = ".* " + readRun(c) + " .*"
	case "ios-regex", "dfa-regex":
		source, compile = c.Word(), pathexpr.Compile
	default:
		c.Fail()
	}
	expr, err := compile(source)
	if !c.Check(err) {
		return routemap.Never()
	}
	return routemap.PathMatches(expr)
}

// readRun reads ASNs or ranges in a row. Unless "exact" follows, each may be repeated.
func readRun(c *stanza.Cursor) string {
	asns := strings.Fields(strings.ReplaceAll(c.Word(), "..", "-"))
	if c.Take("exact") {
		return strings.Join(asns, " ")
	}
	return strings.Join(asns, "+ ") + "+"
}

// elements cuts words at their commas.
func elements(words []stanza.Word) (list [][]stanza.Word) {
	for len(words) > 0 {
		n := slices.IndexFunc(words, func(w stanza.Word) bool { return w.Text == "," })
		if n < 0 {
			return append(list, words)
		} else if n > 0 {
			list = append(list, words[:n])
		}
		words = words[n+1:]
	}
	return list
}

// readInline reads a set that is written in parentheses.
func readInline(c *stanza.Cursor) [][]stanza.Word {
	var words []stanza.Word
	for c.Need("("); c.OK() && !c.Take(")"); {
		words = append(words, stanza.Word{Text: c.Word(), Line: c.Place.Line})
	}
	return elements(words)
}

// eachElement reads a set, by its name or in parentheses, and calls read with each of its elements.
// One that is not modelled has a finding of its own, and fails c too.
func (b *body) eachElement(kind string, c *stanza.Cursor, read func(*stanza.Cursor)) {
	var list [][]stanza.Word
	if c.Peek() == "(" {
		list = readInline(c)
	} else if name := c.Word(); b.defined[kind][name].line == 0 {
		b.reader.Undefined(b.scope, c.Place, kind, name, "it is taken to be empty")
	} else {
		list = elements(b.expand(b.defined[kind][name], nil))
	}
	for _, words := range list {
		element := stanza.NewCursor(b.reader.Place(words[0].Line), words)
		if read(element); !element.OK() || element.More() {
			if c.Fail(); element.Place != c.Place {
				b.reader.NotModelled(stanza.Scope{Name: "a set", Policy: b.scope.Policy}, element.Place, "")
			}
		}
	}
}

func (b *body) anyOf(kind string, c *stanza.Cursor, read func(*stanza.Cursor) routemap.Condition) routemap.Condition {
	var parts []routemap.Condition
	b.eachElement(kind, c, func(element *stanza.Cursor) { parts = append(parts, read(element)) })
	return routemap.Any(parts...)
}

// prefixSet reads "in SET". A named set is compiled once.
func (b *body) prefixSet(c *stanza.Cursor) routemap.Condition {
	c.Need("in")
	name := c.Peek()
	if set, ok := b.prefixSets[name]; ok {
		c.Word()
		return set
	}
	var rules []routemap.PrefixRule
	b.eachElement("prefix-set", c, func(element *stanza.Cursor) { rules = append(rules, readPrefixRule(element)) })
	if !c.OK() {
		return routemap.Never()
	}
	set := routemap.InPrefixes(rules...)
	if name != "(" && rules != nil {
		b.prefixSets[name] = set
	}
	return set
}

func readPrefixRule(c *stanza.Cursor) routemap.PrefixRule {
	prefix := c.Prefix().String()
	var ge, le *int
	if c.Take("eq") {
		ge = new(int(c.Number()))
		le = ge
	}
	if c.Take("ge") {
		ge = new(int(c.Number()))
	}
	if c.Take("le") {
		le = new(int(c.Number()))
	}
	rule, err := routemap.NewPrefixRule(prefix, ge, le)
	c.Check(err)
	return rule
}
