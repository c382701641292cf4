package routemap

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A CommunityPattern matches single communities of one kind.
type CommunityPattern struct {
	text  string
	kind  CommunityKind
	spans [3]span
	re    *regexp.Regexp  // in place of spans
	names *communityNames // in the text that re sees
}

type span struct{ low, high uint32 }

func (s span) contains(n uint32) bool { return s.low <= n && n <= s.high }

// ParseCommunityPattern reads what [Communities.Add] does, and also parts that
// are "*" or ranges: "64500:*", "64500:1:100-199", "rt:64500:*".
func ParseCommunityPattern(text string) (CommunityPattern, error) {
	p := CommunityPattern{text: text, kind: Standard}
	if c, err := bgp.ParseCommunity(text); err == nil {
		high, low := uint32(c>>16), uint32(c&0xffff)
		p.spans = [3]span{{high, high}, {low, low}}
		return p, nil
	}
	parts, bits := strings.Split(text, ":"), 16
	if len(parts) == 3 {
		p.kind, bits = Large, 32
		if subtype, ok := extendedSubtypes[strings.ToLower(parts[0])]; ok {
			p.kind, parts[0] = Extended, strconv.Itoa(int(subtype))
			if addr, err := netip.ParseAddr(parts[1]); err == nil {
				parts[1] = fmt.Sprint(binary.BigEndian.Uint32(addr.AsSlice()))
			}
		}
	}
	for i, part := range parts {
		s, ok := parseSpan(strings.TrimSpace(part), bits)
		if !ok || len(parts) != 2 && len(parts) != 3 {
			return p, fmt.Errorf("%s is not a community; write 64500:1 (each part up to 65535), 64500:1:2 or no-export, with * or 100-199 for any part", textfile.Quote(text))
		}
		p.spans[i] = s
	}
	return p, nil
}

// CommunityRegexp matches the communities of a kind in whose text re finds a match.
// The text is in numbers, "65535:65281" or "64500:1:2", or else like "RT:64500:1" or "SoO:192.0.2.1:1".
func CommunityRegexp(kind CommunityKind, re *regexp.Regexp) CommunityPattern {
	return CommunityPattern{text: re.String(), kind: kind, re: re, names: &ciscoNames}
}

// JunosCommunityRegexp is [CommunityRegexp] for every kind, with text like "64500:1",
// "large:64500:1:2", "target:64500:1" and "origin:192.0.2.1:1".
func JunosCommunityRegexp(re *regexp.Regexp) CommunityPattern {
	return CommunityPattern{text: re.String(), kind: AllKinds, re: re, names: &junosNames}
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *CommunityPattern) UnmarshalText(text []byte) (err error) {
	*p, err = ParseCommunityPattern(string(text))
	return err
}

func parseSpan(text string, bits int) (span, bool) {
	if text == "*" {
		return span{0, math.MaxUint32}, true
	}
	first, last, isRange := strings.Cut(text, "-")
	if !isRange {
		last = first
	}
	low, errLow := strconv.ParseUint(first, 10, bits)
	high, errHigh := strconv.ParseUint(last, 10, bits)
	return span{uint32(low), uint32(high)}, cmp.Or(errLow, errHigh) == nil && low <= high
}

func (p CommunityPattern) String() string { return p.text }

// HasCommunity holds if some community of the route matches some pattern.
func HasCommunity(patterns ...CommunityPattern) Condition {
	return Condition{test: hasCommunity, communities: patterns}
}

// HasEachCommunity holds if each pattern matches some community of the route.
func HasEachCommunity(patterns ...CommunityPattern) Condition {
	var parts []Condition
	for _, p := range patterns {
		parts = append(parts, HasCommunity(p))
	}
	return All(parts...)
}

// OnlyCommunities holds if each of the route's communities of these kinds matches
// some pattern. Without patterns, it holds if the route has none.
func OnlyCommunities(kinds CommunityKind, patterns ...CommunityPattern) Condition {
	return Condition{test: onlyCommunities, kind: kinds, communities: patterns}
}

// CommunityText holds if re finds a match in the route's communities of one kind,
// written as for [CommunityRegexp], in rising order with spaces between: an expanded community list.
func CommunityText(kind CommunityKind, re *regexp.Regexp) Condition {
	return Condition{test: communityText, kind: kind, text: re}
}

type communityPatterns []CommunityPattern

func (patterns communityPatterns) match(c community) bool {
	for i := range patterns {
		switch p := &patterns[i]; {
		case p.kind&c.kind == 0:
		case p.re != nil:
			if c.matches(p.re, p.names) {
				return true
			}
		case p.spans[0].contains(c.parts[0]) && p.spans[1].contains(c.parts[1]) && p.spans[2].contains(c.parts[2]):
			return true
		}
	}
	return false
}

func (patterns communityPatterns) matchAny(attrs *bgp.Attrs) bool {
	return someCommunity(attrs, AllKinds, patterns.match)
}

func (patterns communityPatterns) matchEvery(kinds CommunityKind, attrs *bgp.Attrs) bool {
	return !someCommunity(attrs, kinds, func(c community) bool { return !patterns.match(c) })
}

func someCommunity(attrs *bgp.Attrs, kinds CommunityKind, fits func(community) bool) bool {
	return kinds&Standard != 0 && slices.ContainsFunc(attrs.Communities, func(c bgp.Community) bool { return fits(ofStandard(c)) }) ||
		kinds&Large != 0 && slices.ContainsFunc(attrs.LargeCommunities, func(c bgp.LargeCommunity) bool { return fits(ofLarge(c)) }) ||
		kinds&Extended != 0 && slices.ContainsFunc(attrs.ExtendedCommunities, func(c bgp.ExtendedCommunity) bool { return fits(ofExtended(c)) })
}

// communityScratch is the room in which communities are written out for a regular expression.
type communityScratch struct {
	sorted []community
	text   []byte
}

var communityScratches = sync.Pool{New: func() any { return new(communityScratch) }}

func (c community) matches(re *regexp.Regexp, names *communityNames) bool {
	s := communityScratches.Get().(*communityScratch)
	defer communityScratches.Put(s)
	s.text = c.appendTo(s.text[:0], names)
	return re.Match(s.text)
}

func matchCommunityText(re *regexp.Regexp, kind CommunityKind, attrs *bgp.Attrs) bool {
	s := communityScratches.Get().(*communityScratch)
	defer communityScratches.Put(s)
	s.sorted, s.text = s.sorted[:0], s.text[:0]
	someCommunity(attrs, kind, func(c community) bool {
		s.sorted = append(s.sorted, c)
		return false
	})
	slices.SortFunc(s.sorted, func(a, b community) int { return slices.Compare(a.parts[:], b.parts[:]) })
	for i, c := range s.sorted {
		if i > 0 {
			s.text = append(s.text, ' ')
		}
		s.text = c.appendTo(s.text, &ciscoNames)
	}
	return re.Match(s.text)
}
