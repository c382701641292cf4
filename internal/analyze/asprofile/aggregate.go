package asprofile

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/lpm"
)

// Aggregate is one prefix that could do the work of several.
type Aggregate struct {
	Prefix    netip.Prefix   `json:"prefix"`
	Announced bool           `json:"announced"` // it is in the table already
	Replaces  []netip.Prefix `json:"replaces"`
}

// A policy is equal for prefixes that go to the same neighbours with the same prepending.
// Prefixes that differ in that are kept apart on purpose, to steer traffic.
type policy string

// untouchable is the policy of a default route and of a prefix that another AS originates.
const untouchable policy = ""

// aggregate finds the prefixes that add nothing to the one that covers them, and the halves
// that could be announced as a whole. It works from the longest up, and adds those wholes to table.
func aggregate(own []netip.Prefix, table *lpm.Trie[policy]) []Aggregate {
	var byLength [129][]netip.Prefix
	groups := map[netip.Prefix]*Aggregate{}
	for _, p := range own {
		if how, _ := table.Get(p); how != untouchable {
			byLength[p.Bits()], groups[p] = append(byLength[p.Bits()], p), &Aggregate{Prefix: p, Announced: true}
		}
	}
	for bits := 128; bits > 0; bits-- {
		for _, p := range byLength[bits] {
			into, ok := absorber(p, table)
			if !ok {
				continue
			}
			if groups[into] == nil {
				byLength[bits-1], groups[into] = append(byLength[bits-1], into), &Aggregate{Prefix: into}
			}
			groups[into].absorb(groups[p])
			delete(groups, p)
		}
	}
	var list []Aggregate
	for _, p := range slices.SortedFunc(maps.Keys(groups), netip.Prefix.Compare) {
		if a := groups[p]; len(a.Replaces) > 0 {
			slices.SortFunc(a.Replaces, netip.Prefix.Compare)
			list = append(list, *a)
		}
	}
	return list
}

// absorber returns the prefix that can stand for p: the nearest that covers it, or a new one for p and its other half.
func absorber(p netip.Prefix, table *lpm.Trie[policy]) (netip.Prefix, bool) {
	how, _ := table.Get(p)
	whole := widen(p, p.Bits()-1)
	cover, covering, _ := table.LongestMatch(whole)
	if covering == how {
		return cover, true
	}
	if half, _ := table.Get(otherHalf(p)); half != how || cover == whole {
		return netip.Prefix{}, false
	}
	table.Insert(whole, how)
	return whole, true
}

func otherHalf(p netip.Prefix) netip.Prefix {
	bytes, bit := p.Addr().AsSlice(), p.Bits()-1
	bytes[bit/8] ^= 0x80 >> (bit % 8)
	addr, _ := netip.AddrFromSlice(bytes)
	return netip.PrefixFrom(addr, p.Bits())
}

func (a *Aggregate) absorb(part *Aggregate) {
	a.Replaces = append(a.Replaces, part.Replaces...)
	if part.Announced {
		a.Replaces = append(a.Replaces, part.Prefix)
	}
}

// Saved returns by how many routes the aggregate would shrink each table.
func (a Aggregate) Saved() int {
	if a.Announced {
		return len(a.Replaces)
	}
	return len(a.Replaces) - 1
}

// Space is the size of what an AS originates. Addresses count once, and those of a default route not at all.
type Space struct {
	IPv4Prefixes  int    `json:"ipv4_prefixes"`
	IPv4Addresses uint64 `json:"ipv4_addresses"`
	IPv6Prefixes  int    `json:"ipv6_prefixes"`
	IPv6Sites     uint64 `json:"ipv6_48s"` // the /48s that it has all or part of
}

const siteBits = 48

// spaceOf takes prefixes in order, so that each follows those that cover it.
func spaceOf(prefixes []netip.Prefix) (s Space) {
	var counted netip.Prefix
	for _, p := range prefixes {
		count, size, unit := &s.IPv4Prefixes, &s.IPv4Addresses, 32
		if p.Addr().Is6() {
			count, size, unit = &s.IPv6Prefixes, &s.IPv6Sites, siteBits
		}
		*count++
		if p.Bits() > 0 && !counted.Contains(p.Addr()) {
			counted = widen(p, min(p.Bits(), unit))
			*size += 1 << (unit - counted.Bits())
		}
	}
	return s
}

func widen(p netip.Prefix, bits int) netip.Prefix { return netip.PrefixFrom(p.Addr(), bits).Masked() }
