package routemap

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// CommunityKind is a set of the kinds of community.
type CommunityKind uint8

// The kinds.
const (
	Standard CommunityKind = 1 << iota
	Large
	Extended
	AllKinds = Standard | Large | Extended
)

// A community is one of any kind, as the numbers between its colons.
type community struct {
	kind      CommunityKind
	byAddress bool // the administrator of an extended community is an IPv4 address
	parts     [3]uint32
}

func ofStandard(c bgp.Community) community {
	return community{kind: Standard, parts: [3]uint32{uint32(c >> 16), uint32(c & 0xffff)}}
}

func ofLarge(c bgp.LargeCommunity) community {
	return community{kind: Large, parts: [3]uint32{uint32(c.Global), c.Local1, c.Local2}}
}

// communityNames is what a vendor writes before the numbers of a community.
type communityNames struct{ large, target, origin string }

var (
	ciscoNames = communityNames{"", "RT:", "SoO:"}
	junosNames = communityNames{"large:", "target:", "origin:"}
)

func (c community) appendTo(b []byte, names *communityNames) []byte {
	switch c.kind {
	case Standard:
		return appendNumbers(b, c.parts[:2]...)
	case Large:
		return appendNumbers(append(b, names.large...), c.parts[:]...)
	default:
		return c.appendExtended(b, names)
	}
}

func appendNumbers(b []byte, numbers ...uint32) []byte {
	for i, n := range numbers {
		if i > 0 {
			b = append(b, ':')
		}
		b = strconv.AppendUint(b, uint64(n), 10)
	}
	return b
}

// Communities is a list in which communities of every kind are mixed.
type Communities struct {
	given    bool // even if empty
	standard []bgp.Community
	large    []bgp.LargeCommunity
	extended []bgp.ExtendedCommunity
}

// AddTo gives attrs those communities that it lacks.
func (c *Communities) AddTo(attrs *bgp.Attrs) { c.put(attrs, 0) }

// put adds c to attrs, whose communities of the replaced kinds are dropped.
func (c *Communities) put(attrs *bgp.Attrs, replaced CommunityKind) {
	attrs.Communities = merged(attrs.Communities, c.standard, replaced&Standard != 0)
	attrs.LargeCommunities = merged(attrs.LargeCommunities, c.large, replaced&Large != 0)
	attrs.ExtendedCommunities = merged(attrs.ExtendedCommunities, c.extended, replaced&Extended != 0)
}

func merged[T comparable](list, items []T, replace bool) []T {
	if replace {
		return items
	}
	return with(list, items...)
}

func deleteFrom(attrs *bgp.Attrs, kinds CommunityKind, unwanted *Condition) {
	selects := func(c community) bool { return kinds&c.kind != 0 && unwanted.selects(c) }
	attrs.Communities = without(attrs.Communities, func(c bgp.Community) bool { return selects(ofStandard(c)) })
	attrs.LargeCommunities = without(attrs.LargeCommunities, func(c bgp.LargeCommunity) bool { return selects(ofLarge(c)) })
	attrs.ExtendedCommunities = without(attrs.ExtendedCommunities, func(c bgp.ExtendedCommunity) bool { return selects(ofExtended(c)) })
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
		if err := c.Add(item.Value); err != nil {
			return item.Place.Wrap(err)
		}
	}
	return nil
}

// Add reads one more: "64500:1", "no-export", "64500:1:2", "rt:64500:1" or "soo:192.0.2.1:1".
// It takes "target" for "rt" and "origin" for "soo".
func (c *Communities) Add(text string) error {
	name, rest, _ := strings.Cut(text, ":")
	if subtype, ok := extendedSubtypes[strings.ToLower(name)]; ok {
		extended, err := parseExtended(subtype, rest)
		c.extended = with(c.extended, extended)
		return err
	}
	if strings.Count(text, ":") == 2 {
		large, err := bgp.ParseLargeCommunity(text)
		c.large = with(c.large, large)
		return err
	}
	standard, err := bgp.ParseCommunity(text)
	c.standard = with(c.standard, standard)
	return err
}

// CommunitiesOf returns the communities of a route.
func CommunitiesOf(attrs *bgp.Attrs) Communities {
	return Communities{true, attrs.Communities, attrs.LargeCommunities, attrs.ExtendedCommunities}
}

// Words returns the standard communities as text, then the large and the extended ones.
func (c Communities) Words() []string {
	return slices.Concat(wordsOf(c.standard), wordsOf(c.large), wordsOf(c.extended))
}

// String lists the communities in sorted order, or says "none".
func (c Communities) String() string {
	return cmp.Or(strings.Join(slices.Sorted(slices.Values(c.Words())), " "), "none")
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
