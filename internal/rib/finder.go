package rib

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/base/hugepage"
	"github.com/bgpscope/bgpscope/mrt"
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

func rowOf(p netip.Prefix) row {
	return row{address: p.Addr().As16(), bits: uint8(p.Bits()), family: FamilyOf(p)}
}

func (f *finder) hash(r *row) uint32 {
	order := binary.LittleEndian
	high, low := bits.Mul64(order.Uint64(r.address[:])^f.seeds[0]^uint64(r.bits)<<56, order.Uint64(r.address[8:])^f.seeds[1])
	return uint32((high ^ low) * 0x9E3779B97F4A7C15 >> 32)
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

func (t *Table) findRow(p netip.Prefix) (Row, bool) {
	if p == t.lastPrefix && p.IsValid() {
		return t.lastRow, true
	}
	f, wanted := &t.finder, rowOf(p)
	hash := f.hash(&wanted)
	for i := f.home(hash); f.slots[i].next != 0; i = f.home(i + 1) {
		if s := f.slots[i]; s.hash == hash {
			if r := t.row(s.next - 1); r.address == wanted.address && r.bits == wanted.bits && r.family == wanted.family {
				return s.next - 1, true
			}
		}
	}
	if masked := p.Masked(); masked != p { // only an event made by hand has host bits
		return t.findRow(masked)
	}
	return 0, false
}

// Prefetch brings into the processor's cache what applying the updates will read. Applying waits for each
// read in turn, whereas each loop here has many under way at once. It changes nothing.
func (t *Table) Prefetch(events []mrt.Event) {
	if len(events) == 0 || events[0].Kind == mrt.RIB { // a dump is read in order
		return
	}
	f, places := &t.finder, t.places[:0]
	for i := range events {
		if p := events[i].Prefix; p.IsValid() && (i == 0 || p != events[i-1].Prefix) {
			wanted := rowOf(p)
			places = append(places, f.home(f.hash(&wanted)))
		}
	}
	for i, home := range places {
		places[i] = uint32(f.slots[home].next)
	}
	var sum uint32
	for _, next := range places {
		if next != 0 {
			sum += t.row(Row(next - 1)).length
		}
	}
	for _, next := range places {
		if next != 0 {
			const perLine = 8
			entries := t.Entries(Row(next - 1))
			for i := 0; i < min(len(entries), 8*perLine); i += perLine {
				sum += entries[i].key
			}
		}
	}
	t.places, t.fetched = places, sum
}
