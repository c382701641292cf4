package rpki

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// entry is a VRP in 32 bytes, without pointers for the collector to follow.
type entry struct {
	high, low uint64 // the address, aligned left
	asn       bgp.ASN
	outer     int32 // the nearest earlier entry that covers this one, or none
	expires   expiry
	anchor    uint16
	length    uint8
	maxLength uint8
}

const none = -1

// entryOf returns an entry for prefix, and the number of its family's table.
func entryOf(prefix netip.Prefix) (e entry, family int) {
	e.length = uint8(prefix.Bits())
	if prefix.Addr().Is4() {
		a := prefix.Addr().As4()
		e.high = uint64(binary.BigEndian.Uint32(a[:])) << 32
		return e, 0
	}
	a := prefix.Addr().As16()
	e.high, e.low = binary.BigEndian.Uint64(a[:8]), binary.BigEndian.Uint64(a[8:])
	return e, 1
}

func (e *entry) prefix(family int) netip.Prefix {
	var a [16]byte
	binary.BigEndian.PutUint64(a[:], e.high)
	binary.BigEndian.PutUint64(a[8:], e.low)
	if family == 0 {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(a[:4])), int(e.length))
	}
	return netip.PrefixFrom(netip.AddrFrom16(a), int(e.length))
}

func (e *entry) covers(other *entry) bool {
	common := bits.LeadingZeros64(e.high ^ other.high)
	if common == 64 {
		common += bits.LeadingZeros64(e.low ^ other.low)
	}
	return e.length <= other.length && int(e.length) <= common
}

// before orders prefixes so that each comes ahead of all that it covers.
func (e *entry) before(other *entry) bool {
	if e.high != other.high {
		return e.high < other.high
	}
	return e.low < other.low || e.low == other.low && e.length < other.length
}

func comparePayloads(a, b entry) int {
	switch {
	case a.before(&b):
		return -1
	case b.before(&a):
		return 1
	}
	return cmp.Or(cmp.Compare(a.maxLength, b.maxLength), cmp.Compare(a.asn, b.asn))
}

// table holds one family's VRPs in prefix order. Whatever covers a prefix also
// covers the last entry that does not sort after it, so one search and a walk
// along the outer links find every covering VRP.
type table struct {
	entries []entry
	starts  []int32 // where the entries with each value of high>>shift begin
	shift   uint8
}

func newTable(entries []entry) table {
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(comparePayloads(a, b), cmp.Compare(a.anchor, b.anchor))
	})
	for i := len(entries) - 1; i > 0; i-- { // a VRP lasts as long as the last of its ROAs
		if comparePayloads(entries[i-1], entries[i]) == 0 {
			entries[i-1].expires = max(entries[i-1].expires, entries[i].expires)
		}
	}
	entries = slices.CompactFunc(entries, func(a, b entry) bool { return comparePayloads(a, b) == 0 })
	width := bits.Len(uint(len(entries))) + 1
	t := table{entries: entries, starts: make([]int32, 1<<width+1), shift: uint8(64 - width)}
	for i := range t.entries {
		e := &t.entries[i]
		e.outer = t.coverFrom(int32(i-1), e)
		t.starts[e.high>>t.shift+1]++
	}
	for i := 1; i < len(t.starts); i++ {
		t.starts[i] += t.starts[i-1]
	}
	return t
}

// innermost returns the last entry that covers key, or none. Its outer links lead to the others.
func (t *table) innermost(key *entry) int32 {
	bucket := key.high >> t.shift
	from, to := t.starts[bucket], t.starts[bucket+1]
	for from < to {
		if middle := from + (to-from)/2; key.before(&t.entries[middle]) {
			to = middle
		} else {
			from = middle + 1
		}
	}
	return t.coverFrom(from-1, key)
}

func (t *table) coverFrom(i int32, key *entry) int32 {
	for i != none && !t.entries[i].covers(key) {
		i = t.entries[i].outer
	}
	return i
}
