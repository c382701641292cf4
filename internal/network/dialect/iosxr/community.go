package iosxr

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
)

// A communityKind is a kind of community, as the policy language tells them apart.
type communityKind struct {
	kind   routemap.CommunityKind
	set    string // the keyword that defines its sets
	prefix string // that routemap wants before its numbers
}

func readCommunityKind(attribute string, c *stanza.Cursor) (communityKind, bool) {
	switch {
	case attribute == "community":
		return communityKind{routemap.Standard, "community-set", ""}, true
	case attribute == "large-community":
		return communityKind{routemap.Large, "large-community-set", ""}, true
	case attribute == "extcommunity" && (c.Peek() == "rt" || c.Peek() == "soo"):
		subtype := c.Word()
		return communityKind{routemap.Extended, "extcommunity-set " + subtype, subtype + ":"}, true
	default:
		return communityKind{}, false
	}
}

var (
	communityNames = map[string]string{"internet": "0:0", "local-as": "65535:65283", "accept-own": "65535:1", "gshut": "65535:0", "graceful-shutdown": "65535:0"}
	rangeSpelling  = strings.NewReplacer("[", "", "]", "", "..", "-", "private-as", "64512-65534")
	// preserved are the well-known communities that go only when they are named (RFC 8642).
	preserved = routemap.HasCommunity(routemap.CommunityRegexp(routemap.Standard, regexp.MustCompile(`^(0:0|65535:(1|6528[123]))$`)))
)

// spell rewrites a community or pattern as routemap reads it.
func (k communityKind) spell(text string) string {
	if text == "*" {
		return k.prefix + map[bool]string{false: "*:*", true: "*:*:*"}[k.kind == routemap.Large]
	}
	return k.prefix + cmp.Or(communityNames[strings.ToLower(text)], rangeSpelling.Replace(text))
}

// every holds for a route with any community of the kind.
func (k communityKind) every() routemap.Condition {
	pattern, _ := routemap.ParseCommunityPattern(k.spell("*"))
	return routemap.HasCommunity(pattern)
}

// unnamed selects the communities that go when all are replaced or deleted.
func (k communityKind) unnamed() routemap.Condition {
	return routemap.All(k.every(), routemap.Not(preserved))
}

func (b *body) patterns(k communityKind, c *stanza.Cursor) (patterns []routemap.CommunityPattern) {
	b.eachElement(k.set, c, func(element *stanza.Cursor) {
		if k.kind != routemap.Extended && (element.Take("ios-regex") || element.Take("dfa-regex")) {
			if re, err := pathexpr.Regexp(element.Word()); element.Check(err) {
				patterns = append(patterns, routemap.CommunityRegexp(k.kind, re))
			}
		} else if pattern, err := routemap.ParseCommunityPattern(k.spell(element.Word())); element.Check(err) {
			patterns = append(patterns, pattern)
		}
	})
	return patterns
}

func (b *body) matchCommunities(k communityKind, c *stanza.Cursor) routemap.Condition {
	switch c.Word() {
	case "is-empty":
		return routemap.Not(k.every())
	case "matches-any", "in":
		return routemap.HasCommunity(b.patterns(k, c)...)
	case "matches-every":
		return routemap.All(k.every(), routemap.HasEachCommunity(b.patterns(k, c)...))
	case "matches-within":
		return routemap.All(k.every(), routemap.OnlyCommunities(k.kind, b.patterns(k, c)...))
	default:
		c.Fail()
		return routemap.Never()
	}
}

func (b *body) setCommunities(k communityKind, c *stanza.Cursor) []routemap.Change {
	var list routemap.Communities
	b.eachElement(k.set, c, func(element *stanza.Cursor) { element.Check(list.Add(k.spell(element.Word()))) })
	if c.Take("additive") {
		return []routemap.Change{routemap.AddCommunities(list)}
	}
	return []routemap.Change{routemap.DeleteCommunities("all", k.kind, k.unnamed()), routemap.AddCommunities(list)}
}

func (b *body) deleteCommunities(k communityKind, c *stanza.Cursor) routemap.Change {
	if c.Take("all") {
		return routemap.DeleteCommunities("all", k.kind, k.unnamed())
	}
	others := c.Take("not")
	c.Need("in")
	name := strings.Replace(c.Peek(), "(", "those listed", 1)
	listed := routemap.HasCommunity(b.patterns(k, c)...)
	if others {
		return routemap.DeleteCommunities("all but "+name, k.kind, routemap.All(k.unnamed(), routemap.Not(listed)))
	}
	return routemap.DeleteCommunities(name, k.kind, listed)
}
