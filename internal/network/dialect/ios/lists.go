package ios

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A matchMode is how an entry of a standard community list is compared with a route.
type matchMode uint8

const (
	hasEach matchMode = iota // the route has all of the entry's communities
	hasOnly                  // and no others: exact-match
	hasAny                   // one suffices, as when communities are deleted
)

func (kind listKind) isOfPrefixes() bool {
	return kind == prefixList || kind == ipv6PrefixList || kind == accessList || kind == ipv6AccessList
}

// find returns a list, or nil after a finding that says what the router does without it.
func (ps *policies) find(kind listKind, ref reference, consequence string) *list {
	found := ps.lists[listName{kind, ref.name}]
	if found == nil && ref.name != "" {
		ps.note(config.UndefinedReference, ref.place, fmt.Sprintf("there is no %s %s, so %s", kind, textfile.Quote(ref.name), consequence))
	}
	return found
}

// permits returns the condition that a list permits a route.
func (ps *policies) permits(kind listKind, ref reference, mode matchMode) routemap.Condition {
	undefined, consequence := routemap.Never(), "no route matches it"
	if kind.isOfPrefixes() && ps.undefinedPrefixesMatch || ps.undefinedListsMatch {
		undefined, consequence = routemap.All(), "every route matches it"
	}
	if found := ps.find(kind, ref, consequence); found != nil {
		return ps.compileList(found, kind, mode)
	}
	return undefined
}

func (ps *policies) compileList(list *list, kind listKind, mode matchMode) routemap.Condition {
	if c, done := list.compiled[mode]; done {
		return c
	}
	defer ps.narrow(netip.Addr{}, "")() // any number of sessions and route maps may share the list
	var rules []routemap.Rule
	var prefixes []routemap.PrefixRule
	for _, e := range list.sorted() {
		l := &e.line
		rule := routemap.Rule{Deny: l.take("deny")}
		switch {
		case l.negated || !rule.Deny && !l.take("permit"):
		case kind == prefixList || kind == ipv6PrefixList:
			prefixes = append(prefixes, readPrefixRule(l, kind, rule.Deny))
		case kind.isOfPrefixes():
			rule.Match = ps.readAccessRule(l)
		case kind == pathList:
			rule.Match = ps.readPathRule(l)
		default:
			rule.Match = readCommunityRule(l, kind, list.expanded, mode)
		}
		if l.bad || l.more() {
			ps.notModelled(l)
			rule.Match = routemap.Unknown(l.place)
		}
		rules = append(rules, rule)
	}
	c := routemap.FirstMatch(rules...)
	if len(rules) == 0 && kind.isOfPrefixes() {
		c = routemap.All()
	} else if kind == prefixList || kind == ipv6PrefixList {
		c = routemap.InPrefixes(slices.DeleteFunc(prefixes, func(r routemap.PrefixRule) bool { return !r.Prefix.IsValid() })...)
	}
	list.compiled[mode] = c
	return c
}

// readPrefixRule returns the zero rule for a line that it cannot read.
func readPrefixRule(l *line, kind listKind, deny bool) routemap.PrefixRule {
	text := l.word()
	if text == "any" {
		text, l.words = map[listKind]string{prefixList: "0.0.0.0/0", ipv6PrefixList: "::/0"}[kind], []string{"ge", "0"}
	}
	var ge, le *int
	for l.has("ge", "le", "eq") {
		bound, length := l.word(), int(l.number())
		if bound != "le" {
			ge = &length
		}
		if bound != "ge" {
			le = &length
		}
	}
	prefix, err := netip.ParsePrefix(text)
	rule, boundsErr := routemap.NewPrefixRule(prefix.Masked().String(), ge, le)
	if l.bad = l.bad || err != nil || boundsErr != nil; l.bad || l.more() {
		return routemap.PrefixRule{}
	}
	rule.Deny = deny
	return rule
}

// readAccessRule reads a line of an ACL. In an extended one the source is a route's address, and the destination its mask.
func (ps *policies) readAccessRule(l *line) routemap.Condition {
	if l.has("any") && len(l.words) == 1 {
		l.word()
		return routemap.All()
	}
	if prefix, err := netip.ParsePrefix(l.peek()); err == nil && (ps.name == frr.name || prefix.Addr().Is6()) {
		l.word()
		rule := routemap.PrefixRule{Prefix: prefix.Masked(), Shortest: prefix.Bits(), Longest: prefix.Addr().BitLen()}
		if l.take("exact-match") {
			rule.Longest = rule.Shortest
		}
		return routemap.InPrefixes(rule)
	}
	w, extended := routemap.Wildcard{MaskIgnored: ^uint32(0)}, l.take("ip")
	if !extended && l.has("tcp", "udp", "icmp", "ipv6") {
		return routemap.Never()
	}
	if w.Addr, w.AddrIgnored = l.wildcard(); extended {
		w.Mask, w.MaskIgnored = l.wildcard()
	}
	l.take("log")
	return routemap.InWildcard(w)
}

// wildcard reads "any", "host A", "A/LENGTH" or "A [WILDCARD]".
func (l *line) wildcard() (address, ignored uint32) {
	if l.take("any") {
		return 0, ^uint32(0)
	}
	if prefix, ok := optional(l, netip.ParsePrefix); ok {
		return bitsOf(prefix.Addr()), ^uint32(0) >> prefix.Bits()
	}
	if l.take("host") {
		return bitsOf(l.address()), 0
	}
	address = bitsOf(l.address())
	wildcard, _ := optional(l, netip.ParseAddr)
	return address, bitsOf(wildcard)
}

var origins = map[string]bgp.Origin{"igp": bgp.OriginIGP, "egp": bgp.OriginEGP, "incomplete": bgp.OriginIncomplete}

var (
	plainPattern = regexp.MustCompile(`^(?:[\d_ ^$|()]|\.[*+])*$`)
	digits       = regexp.MustCompile(`\d+`)
)

func (ps *policies) readPathRule(l *line) routemap.Condition {
	var parts []routemap.Condition
	if last := len(l.words) - 1; last > 0 && ps.name == eos.name { // an ORIGIN may follow
		if origin, known := origins[l.words[last]]; known {
			l.words, parts = l.words[:last], append(parts, routemap.OriginIs(origin))
		} else if l.words[last] == "any" {
			l.words = l.words[:last]
		}
	}
	source := l.expression()
	if ps.matchesWholeASNs && plainPattern.MatchString(source) {
		source = digits.ReplaceAllString(source, `\b$0\b`)
	}
	expr, err := pathexpr.Compile(source)
	if l.bad = err != nil; l.bad {
		return routemap.Never()
	}
	return routemap.All(append(parts, routemap.PathMatches(expr))...)
}

var communityKinds = map[listKind]routemap.CommunityKind{communityList: routemap.Standard, largeList: routemap.Large, extendedList: routemap.Extended}

func readCommunityRule(l *line, kind listKind, expanded bool, mode matchMode) routemap.Condition {
	if expanded {
		re, err := pathexpr.Regexp(l.expression())
		l.bad = err != nil
		return routemap.CommunityText(communityKinds[kind], re)
	}
	if l.skip("internet") || !l.more() {
		return routemap.All()
	}
	patterns := readCommunityPatterns(l, l.communities(kind))
	switch mode {
	case hasAny:
		return routemap.HasCommunity(patterns...)
	case hasOnly:
		return routemap.All(routemap.HasEachCommunity(patterns...), routemap.OnlyCommunities(communityKinds[kind], patterns...))
	default:
		return routemap.HasEachCommunity(patterns...)
	}
}

func readCommunityPatterns(l *line, texts []string) (patterns []routemap.CommunityPattern) {
	for _, text := range texts {
		pattern, err := routemap.ParseCommunityPattern(text)
		patterns, l.bad = append(patterns, pattern), l.bad || err != nil
	}
	return patterns
}

// communities reads up to the end of the line or "additive" or "delete", and spells each as routemap does.
func (l *line) communities(kind listKind) (texts []string) {
	subtype := ""
	for l.more() && !l.has("additive", "delete") {
		word := l.word()
		switch number, err := parseNumber(word); {
		case kind == extendedList && (word == "rt" || word == "soo"):
			subtype = word + ":"
		case kind == extendedList && subtype == "":
			l.bad = true
		case word == "internet" || err == nil:
			texts = append(texts, bgp.Community(number).String())
		default:
			texts = append(texts, subtype+word)
		}
	}
	return texts
}
