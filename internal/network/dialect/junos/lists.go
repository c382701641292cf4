package junos

import (
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// definition returns what policy-options has under a name, or nil with a finding.
func (t *term) definition(kind, name string, named textfile.Place) stanza.Block {
	b := t.defined[kind][name]
	if b == nil {
		t.Undefined(t.scope, named, kind, name, "it is taken to be empty")
	}
	return b
}

// list returns the condition that a named list stands for. The match type is that of a prefix list.
func (t *term) list(kind, name, matchType string, named textfile.Place) routemap.Condition {
	b, key := t.definition(kind, name, named), [3]string{kind, name, matchType}
	if b == nil {
		return routemap.Never()
	}
	if list, ok := t.lists[key]; ok {
		return list
	}
	list, failed := t.compileList(kind, b, matchType)
	if failed != nil { // it is not kept, so that each policy that uses it has a finding
		return routemap.Any(list, routemap.Unknown(failed[0]))
	}
	t.lists[key] = list
	return list
}

func (t *term) compileList(kind string, b stanza.Block, matchType string) (routemap.Condition, []textfile.Place) {
	switch kind {
	case "prefix-list":
		return t.prefixList(b, matchType)
	case "community":
		patterns, failed := t.communityPatterns(b)
		if failed != nil || patterns == nil {
			return routemap.Never(), failed
		}
		if b.Has("invert-match") {
			return routemap.Not(routemap.HasEachCommunity(patterns...)), nil
		}
		return routemap.HasEachCommunity(patterns...), nil
	default:
		return t.pathList(b, kind == "as-path-group")
	}
}

func (t *term) prefixList(b stanza.Block, matchType string) (routemap.Condition, []textfile.Place) {
	var filters []routeFilter
	failed := t.Read(b, t.scope, func(first string, c *stanza.Cursor) {
		members := []string{first}
		if first == "apply-path" {
			members = t.applyPath(c)
		}
		for _, member := range members {
			prefix, how := t.At(member, 0), t.At(matchType, 0)
			if filters = append(filters, readRouteFilter(prefix.Prefix(), how)); !how.OK() {
				c.Fail()
			}
		}
	})
	return routemap.InLongestPrefix(rulesOf(filters, nil)...), failed
}

// applyPath returns the last words of the statements that fit a path such as "protocols bgp group <*> neighbor <*>".
func (t *term) applyPath(c *stanza.Cursor) (values []string) {
	pattern := strings.Fields(c.Word())
	if !slices.ContainsFunc(pattern, func(p string) bool { return isWildcard(stanza.Word{Text: p}) }) {
		c.Fail()
		return nil
	}
	for _, s := range t.root {
		if len(s.Words) >= len(pattern) && slices.EqualFunc(pattern, s.Words[:len(pattern)], func(p string, w stanza.Word) bool {
			return p == w.Text || isWildcard(stanza.Word{Text: p}) && fits(p, w.Text)
		}) {
			values = append(values, s.Words[len(pattern)-1].Text)
		}
	}
	return values
}

func (t *term) pathList(b stanza.Block, group bool) (routemap.Condition, []textfile.Place) {
	var paths []routemap.Condition
	failed := t.Read(b, t.scope, func(source string, c *stanza.Cursor) {
		if group {
			c.Word() // the member's name, after "as-path"
			source = c.Word()
		} else {
			paths = nil // a later definition replaces an earlier one
		}
		paths = append(paths, pathCondition(source+" "+c.Text(), c))
	})
	return routemap.Any(paths...), failed
}

func pathCondition(source string, c *stanza.Cursor) routemap.Condition {
	source, negated := strings.CutPrefix(strings.TrimSpace(source), "!")
	expr, err := pathexpr.CompileJunos(source)
	switch {
	case !c.Check(err):
		return routemap.Never()
	case negated:
		return routemap.Not(routemap.PathMatches(expr))
	default:
		return routemap.PathMatches(expr)
	}
}

// asList reads "as-list NAME" or "as-list-group NAME", whose members are looked for at one place of the path.
func (t *term) asList(keyword string, c *stanza.Cursor) routemap.Condition {
	kind := c.Word()
	var members []string
	for _, s := range t.definition(kind, c.Word(), c.Place) {
		if n := len(s.Words); n >= 2 && s.Words[n-2].Text == "members" {
			members = append(members, s.Words[n-1].Text)
		}
	}
	set := "[" + strings.Join(members, " ") + "]"
	return pathCondition(map[string]string{"as-path-origins": ".* " + set, "as-path-neighbors": set + " .*", "as-path-transits": ".* " + set + " .*"}[keyword], c)
}

var (
	// wildcardMember is a community with numbers and stars. Anything else is a regular expression.
	wildcardMember = regexp.MustCompile(`^(?:[a-z-]+|(?:(?:large|target|origin):)?(?:\d+L?|\d+\.\d+\.\d+\.\d+|\*)(?::(?:\d+|\*)){1,2})$`)
	otherExtended  = regexp.MustCompile(`^[a-z0-9-]*[a-z]:`)
	longASN        = regexp.MustCompile(`(\d)L:`)
)

// plainCommunity rewrites a member as routemap reads it.
func plainCommunity(member string) string {
	return longASN.ReplaceAllString(strings.TrimPrefix(member, "large:"), "$1:")
}

func (t *term) communityPatterns(b stanza.Block) (patterns []routemap.CommunityPattern, failed []textfile.Place) {
	failed = t.Read(b.Without("invert-match"), t.scope, func(keyword string, c *stanza.Cursor) {
		member := c.Word()
		if keyword != "members" {
			c.Fail()
		} else if wildcardMember.MatchString(member) {
			pattern, err := routemap.ParseCommunityPattern(plainCommunity(member))
			c.Check(err)
			patterns = append(patterns, pattern)
		} else if re, err := communityRegexp(member); c.Check(err) {
			patterns = append(patterns, routemap.JunosCommunityRegexp(re))
		}
		if kind := otherExtended.FindString(member); !slices.Contains([]string{"", "large:", "target:", "origin:"}, kind) {
			c.Fail()
		}
	})
	if failed != nil {
		return nil, failed
	}
	return patterns, nil
}

var bareStar = regexp.MustCompile(`(^\^?|:)\*`)

// communityRegexp drops spaces, and reads a star that stands for a whole part as ".*".
func communityRegexp(member string) (*regexp.Regexp, error) {
	return regexp.Compile(bareStar.ReplaceAllString(longASN.ReplaceAllString(strings.ReplaceAll(member, " ", ""), "$1:"), "$1.*"))
}
