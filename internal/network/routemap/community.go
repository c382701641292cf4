package routemap

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// A communityPattern has a span of numbers for each part of a standard community (two) or a large one (three).
type communityPattern struct {
	text  string
	spans []span
}

type span struct{ low, high uint32 }

// UnmarshalText reads a community whose parts may be "*" or ranges: "64500:*", "64500:1:100-199".
func (p *communityPattern) UnmarshalText(text []byte) error {
	p.text = string(text)
	if c, err := bgp.ParseCommunity(p.text); err == nil {
		high, low := uint32(c>>16), uint32(c&0xffff)
		p.spans = []span{{high, high}, {low, low}}
		return nil
	}
	parts, bits := strings.Split(p.text, ":"), 32
	if len(parts) == 2 {
		bits = 16
	}
	for _, part := range parts {
		s, ok := parseSpan(strings.TrimSpace(part), bits)
		if !ok || len(parts) != 2 && len(parts) != 3 {
			return fmt.Errorf("%s is not a community; write 64500:1 (each part up to 65535), 64500:1:2 or no-export, with * or 100-199 for any part", textfile.Quote(p.text))
		}
		p.spans = append(p.spans, s)
	}
	return nil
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

func (p communityPattern) String() string { return p.text }

type communityPatterns []communityPattern

func (patterns communityPatterns) match(parts ...uint32) bool {
	return slices.ContainsFunc(patterns, func(p communityPattern) bool {
		return slices.EqualFunc(p.spans, parts, func(s span, n uint32) bool { return s.low <= n && n <= s.high })
	})
}

func (patterns communityPatterns) matchStandard(c bgp.Community) bool {
	return patterns.match(uint32(c>>16), uint32(c&0xffff))
}

func (patterns communityPatterns) matchLarge(c bgp.LargeCommunity) bool {
	return patterns.match(uint32(c.Global), c.Local1, c.Local2)
}

func (patterns communityPatterns) matchAny(attrs *bgp.Attrs) bool {
	return slices.ContainsFunc(attrs.Communities, patterns.matchStandard) ||
		slices.ContainsFunc(attrs.LargeCommunities, patterns.matchLarge)
}

// Communities is a list in which standard and large communities are mixed.
type Communities struct {
	given    bool // even if empty
	standard []bgp.Community
	large    []bgp.LargeCommunity
}

// Split returns the standard communities and the large ones.
func (c Communities) Split() ([]bgp.Community, []bgp.LargeCommunity) { return c.standard, c.large }

// UnmarshalNode reads one community, or a list of them.
func (c *Communities) UnmarshalNode(n *yamlfile.Node) error {
	var items []yamlfile.At[string]
	if err := n.Decode(&items); err != nil {
		return err
	}
	c.given = items != nil
	for _, item := range items {
		if err := c.add(item.Value); err != nil {
			return item.Place.Wrap(err)
		}
	}
	return nil
}

func (c *Communities) add(text string) error {
	if strings.Count(text, ":") == 2 {
		large, err := bgp.ParseLargeCommunity(text)
		c.large = with(c.large, large)
		return err
	}
	standard, err := bgp.ParseCommunity(text)
	c.standard = with(c.standard, standard)
	return err
}

// String lists the communities in sorted order, or says "none".
func (c Communities) String() string {
	words := append(wordsOf(c.standard), wordsOf(c.large)...)
	slices.Sort(words)
	return cmp.Or(strings.Join(words, " "), "none")
}

func wordsOf[T fmt.Stringer](items []T) (words []string) {
	for _, item := range items {
		words = append(words, item.String())
	}
	return words
}

// with returns list and those items that it lacks. It never writes into list's array.
func with[T comparable](list []T, items ...T) []T {
	list = slices.Clip(list)
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// without returns list itself if nothing in it is unwanted, and otherwise a shorter copy.
func without[T any](list []T, unwanted func(T) bool) []T {
	if !slices.ContainsFunc(list, unwanted) {
		return list
	}
	return slices.DeleteFunc(slices.Clone(list), unwanted)
}
