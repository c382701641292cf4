package origins

import (
	"encoding/binary"
	"net/netip"
	"sort"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// An Index finds the longest match of an address. A default route is no match.
//
// It is a sorted list, not a trie: scattered addresses miss the cache at every
// level of a trie of a million prefixes, and that would be most of a lookup's time.
type Index struct {
	families [rib.Families]prefixList
	several  []*Entry // that have anything but one origin
}

type prefixList struct {
	nodes  []node  // in order of prefix
	before []int32 // for each value of an address's first bucketBits, how many nodes come before it
}

const bucketBits = 20

type node struct {
	first   key
	parent  int32 // the longest prefix around this one, or -1
	several int32 // its place in Index.several, or -1
	origin  [1]bgp.ASN
	bits    uint8
}

// A key is an address from its first bit.
type key struct{ high, low uint64 }

func keyOf(address netip.Addr) key {
	b := address.As16()
	if address.Is4() {
		return key{high: uint64(binary.BigEndian.Uint32(b[12:])) << 32}
	}
	return key{binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])}
}

func (k key) bucket() int { return int(k.high >> (64 - bucketBits)) }

func (k key) after(other key) bool {
	return k.high > other.high || k.high == other.high && k.low > other.low
}

func (n *node) covers(k key, bits int) bool {
	return int(n.bits) <= bits && (k.high^n.first.high)>>(64-min(n.bits, 64)) == 0 && (k.low^n.first.low)>>(128-max(n.bits, 64)) == 0
}

// Index returns the index of t.
func (t Table) Index() *Index {
	x := new(Index)
	for _, e := range t {
		if e.Prefix.Bits() == 0 {
			continue
		}
		n := node{first: keyOf(e.Prefix.Addr()), several: -1, bits: uint8(e.Prefix.Bits())}
		if len(e.Origins) == 1 && len(e.Set) == 0 {
			n.origin[0] = e.Origins[0]
		} else {
			n.several, x.several = int32(len(x.several)), append(x.several, e)
		}
		x.families[rib.FamilyOf(e.Prefix)].add(n)
	}
	return x
}

func (l *prefixList) add(n node) {
	for len(l.before) <= n.first.bucket() {
		l.before = append(l.before, int32(len(l.nodes)))
	}
	n.parent = l.outward(int32(len(l.nodes)-1), n.first, int(n.bits))
	l.nodes = append(l.nodes, n)
}

// outward returns the first of the i'th node and those around it that covers a prefix, or -1.
func (l *prefixList) outward(i int32, k key, bits int) int32 {
	for i >= 0 && !l.nodes[i].covers(k, bits) {
		i = l.nodes[i].parent
	}
	return i
}

func (l *prefixList) start(bucket int) int {
	if bucket >= len(l.before) {
		return len(l.nodes)
	}
	return int(l.before[bucket])
}

// A search is for the longest match of a prefix, among the nodes of its bucket.
type search struct {
	asked     netip.Prefix // not valid if there is nothing to search for
	list      *prefixList
	key       key
	low, high int
	fetched   uint8 // only keeps the compiler from dropping the loads of warm
}

func (x *Index) newSearch(p netip.Prefix) search {
	return search{asked: p, list: &x.families[rib.FamilyOf(p)], key: keyOf(p.Addr())}
}

// warm finds the buckets of many searches, and brings their nodes into the cache. Each would wait for memory twice,
// but in loops this short the processor waits for many at once.
func warm(searches []search) {
	for i := range searches {
		s := &searches[i]
		s.low, s.high = s.list.start(s.key.bucket()), s.list.start(s.key.bucket()+1)
	}
	for i := range searches {
		if s := &searches[i]; s.high > 0 {
			nodes := s.list.nodes
			s.fetched = nodes[max(s.low-1, 0)].bits + nodes[(s.low+s.high-1)/2].bits + nodes[s.high-1].bits
		}
	}
}

// longestMatch ends a search that is warm. It starts from the last prefix that begins at or before the one
// asked for, since any that covers that is this one or lies around it.
func (x *Index) longestMatch(s *search) (match netip.Prefix, origins, set []bgp.ASN) {
	l, k, p := s.list, s.key, s.asked
	last := s.low + sort.Search(s.high-s.low, func(i int) bool { return l.nodes[s.low+i].first.after(k) }) - 1
	i := l.outward(int32(last), k, p.Bits())
	if i < 0 {
		return match, nil, nil
	}
	n := &l.nodes[i]
	if match = netip.PrefixFrom(p.Addr(), int(n.bits)).Masked(); n.several >= 0 {
		return match, x.several[n.several].Origins, x.several[n.several].Set
	}
	return match, n.origin[:], nil
}
