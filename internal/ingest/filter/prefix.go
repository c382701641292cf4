package filter

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/gaissmai/bart"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// Match is how a route's prefix must stand to one that is asked for.
type Match string

// Without a Match, a prefix is Exact and an address Covering.
const (
	Exact    Match = "exact"
	Covering Match = "covering" // the prefix and its less-specifics
	Covered  Match = "covered"  // the prefix and its more-specifics
)

// Family is an address family. The zero Family is both.
type Family string

// The families.
const (
	IPv4 Family = "ipv4"
	IPv6 Family = "ipv6"
)

// FamilyOf returns the family of a valid prefix.
func FamilyOf(p netip.Prefix) Family {
	if p.Addr().Is4() {
		return IPv4
	}
	return IPv6
}

// Prefix is a prefix or an address that is asked for.
type Prefix struct {
	netip.Prefix
	isAddress bool
}

// ParsePrefix reads a prefix or an address.
func ParsePrefix(s string) (Prefix, error) {
	prefix, err := bgp.ParsePrefix(s)
	return Prefix{prefix, !strings.Contains(s, "/")}, err
}

func (f *Filter) asksForPrefix() bool {
	return f.Prefixes.IsSet() || f.Within.IsSet() || f.PrefixLengths.IsSet() || f.Family != ""
}

// Blocks returns prefixes, one of which each prefix that passes f overlaps. It returns none if f names no such bound.
func (f *Filter) Blocks() (blocks []netip.Prefix) {
	bounds := f.Prefixes.Wanted
	if len(bounds) == 0 {
		bounds = f.Within.Wanted
	}
	for _, p := range bounds {
		blocks = append(blocks, p.Prefix)
	}
	return blocks
}

// PrefixTest returns the test of a prefix, or nil if any will do.
func (f *Filter) PrefixTest() func(netip.Prefix) bool {
	if !f.asksForPrefix() {
		return nil
	}
	listed := indexedTest(f.Prefixes, prefixIndex(f.Matches...))
	if !f.Within.IsSet() && !f.PrefixLengths.IsSet() && f.Family == "" {
		return listed
	}
	within := indexedTest(f.Within, prefixIndex(Covered))
	return func(p netip.Prefix) bool {
		return (f.Family == "" || FamilyOf(p) == f.Family) && inRanges(&f.PrefixLengths, p.Bits()) && listed(p) && within(p)
	}
}

// WholeTest is [Filter.Test] for events that were read without [Filter.Narrow].
func (f *Filter) WholeTest() Test {
	keep := f.PrefixTest()
	return all(f.Test(), when(keep != nil, func(e *mrt.Event) bool { return keep(e.Prefix) }))
}

// fewPrefixes are compared one by one sooner than a trie is searched.
const fewPrefixes = 4

func prefixIndex(matches ...Match) func([]Prefix) func(netip.Prefix) bool {
	w := widening{slices.Contains(matches, Covering), slices.Contains(matches, Covered), len(matches) == 0}
	return func(list []Prefix) func(netip.Prefix) bool {
		if len(list) > fewPrefixes {
			return w.search(list)
		}
		return func(route netip.Prefix) bool {
			for i := range list {
				if w.matches(&list[i], route) {
					return true
				}
			}
			return false
		}
	}
}

// A widening is a list of Matches, worked out.
type widening struct{ covering, covered, coveringAddresses bool }

func (w widening) takesCovering(p *Prefix) bool {
	return w.covering || w.coveringAddresses && p.isAddress
}

func (w widening) matches(p *Prefix, route netip.Prefix) bool {
	switch {
	case route.Bits() > p.Bits():
		return w.covered && p.Contains(route.Addr())
	case route.Bits() < p.Bits():
		return w.takesCovering(p) && route.Contains(p.Addr())
	}
	return route == p.Prefix
}

func (w widening) search(list []Prefix) func(netip.Prefix) bool {
	var listed, upward bart.Table[struct{}]
	for i, p := range list {
		if listed.Insert(p.Prefix, struct{}{}); w.takesCovering(&list[i]) {
			upward.Insert(p.Prefix, struct{}{})
		}
	}
	return func(route netip.Prefix) bool {
		if longest, _, found := listed.LookupPrefixLPM(route); found && (w.covered || longest == route) {
			return true
		}
		if upward.OverlapsPrefix(route) {
			for range upward.Subnets(route) {
				return true
			}
		}
		return false
	}
}
