package rib

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/base/hugepage"
)

// finder finds a prefix's row in one or two reads of memory, where a trie takes one for each level.
type finder struct {
	seeds [2]uint64
	slots []rowSlot // open addressing with linear probing
}

type rowSlot struct {
	hash uint32
	next Row // the row after this slot's, so that 0 is none
}

func newFinder() finder {
	return finder{[2]uint64{rand.Uint64(), rand.Uint64()}, make([]rowSlot, 64)}
}

// address is an IP address without the pointer that a netip.Addr holds. One of IPv4 is in the low word.
type address struct{ high, low uint64 }

func addressOf(a netip.Addr) address {
	if a.Is4() {
		b := a.As4()
		return address{0, uint64(binary.BigEndian.Uint32(b[:]))}
	}
	b := a.As16()
	return address{binary.BigEndian.Uint64(b[:]), binary.BigEndian.Uint64(b[8:])}
}

type prefixKey struct {
	address
	bits   uint8
	family Family
}

func keyOf(p netip.Prefix) prefixKey {
	return prefixKey{addressOf(p.Addr()), uint8(p.Bits()), FamilyOf(p)}
}

func (k prefixKey) prefix() netip.Prefix {
	if k.family == IPv4 {
		var b [4]byte
		binary.BigEndian.PutUint32(b[:], uint32(k.low))
		return netip.PrefixFrom(netip.AddrFrom4(b), int(k.bits))
	}
	var b [16]byte
	binary.BigEndian.PutUint64(b[:], k.high)
	binary.BigEndian.PutUint64(b[8:], k.low)
	return netip.PrefixFrom(netip.AddrFrom16(b), int(k.bits))
}

func (f *finder) hash(k prefixKey) uint32 {
	high, low := bits.Mul64(k.high^f.seeds[0], k.low^f.seeds[1])
	return uint32((high ^ low + uint64(k.bits)) * 0x9E3779B97F4A7C15 >> 32)
}

func (f *finder) home(hash uint32) uint32 { return hash & uint32(len(f.slots)-1) }

func (f *finder) insert(s rowSlot) {
	i := f.home(s.hash)
	for f.slots[i].next != 0 {
		i = f.home(i + 1)
	}
	f.slots[i] = s
}

// add notes a new row, which is the last.
func (f *finder) add(hash uint32, r Row) {
	if old := f.slots; int(r) >= len(old)/4*3 {
		f.slots = hugepage.Make[rowSlot](2 * len(old))
		for _, s := range old {
			if s.next != 0 {
				f.insert(s)
			}
		}
	}
	f.insert(rowSlot{hash, r + 1})
}

// guess returns the row after the first that has the hash, or 0.
func (f *finder) guess(hash uint32) Row {
	i := f.home(hash)
	for f.slots[i].next != 0 && f.slots[i].hash != hash {
		i = f.home(i + 1)
	}
	return f.slots[i].next
}

// Find returns the row of p, if it has one.
func (t *Table) Find(p netip.Prefix) (Row, bool) {
	if p == t.lastPrefix && p.IsValid() {
		return t.lastRow, true
	}
	f, wanted := &t.finder, keyOf(p)
	hash := f.hash(wanted)
	for i := f.home(hash); f.slots[i].next != 0; i = f.home(i + 1) {
		if s := f.slots[i]; s.hash == hash && t.row(s.next-1).key() == wanted {
			return s.next - 1, true
		}
	}
	if masked := p.Masked(); masked != p { // only an event made by hand has host bits
		return t.Find(masked)
	}
	return 0, false
}
