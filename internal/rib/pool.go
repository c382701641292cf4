package rib

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"

	"github.com/bgpscope/bgpscope/internal/base/hugepage"
	"github.com/bgpscope/bgpscope/internal/base/prefetch"
)

// Value names one distinct byte string in a [Pool]. The zero Value is none.
type Value uint32

// A value is stored as a header, its length and then its bytes, so that one cache miss fetches all. Its note, if any, lies before it.
const (
	refsAt   = 0 // how many routes use it
	stampAt  = 4 // its number in the journal being written
	lengthAt = 8 // a byte or, if that is isLong, the word after it
	isLong   = 255
)

// A Value is a chunk's number and an offset into it, counted in units.
const (
	unit       = 4
	offsetBits = 16
	chunkSize  = unit << offsetBits
	noteUnits  = 8 / unit
)

var native = binary.LittleEndian

// Pool stores each distinct byte string once, and only as long as it is used.
// It has no pointers for the garbage collector to follow but one per chunk.
type Pool struct {
	seed   maphash.Seed
	slots  []slot // open addressing with linear probing
	count  int
	chunks [][]byte
	used   int       // bytes of the last chunk
	free   [][]Value // released places, by size in units
	before Value     // units before each value: noteUnits or 0
	unused []slot    // values that have lost their last route, and are yet to be released
}

type slot struct {
	hash  uint32
	value Value
}

func newPool() Pool {
	return Pool{
		seed: maphash.MakeSeed(), slots: make([]slot, 64),
		chunks: [][]byte{nil}, used: chunkSize, // chunk 0 stays empty, so no value is 0
	}
}

// Len returns the number of distinct values in use.
func (p *Pool) Len() int { return p.count }

func (p *Pool) record(v Value) []byte {
	return p.chunks[v>>offsetBits][v&(1<<offsetBits-1)*unit:]
}

// Bytes returns a view of v, valid while v is in use.
func (p *Pool) Bytes(v Value) []byte {
	r := p.record(v)
	length := int(r[lengthAt])
	if r = r[lengthAt+1:]; length == isLong {
		length, r = int(native.Uint32(r)), r[4:]
	}
	return r[:length:length]
}

// KeepNotes makes room for a note with each value. The pool must never have had one.
func (p *Pool) KeepNotes() { p.before = noteUnits }

// Note returns the word that SetNote left with v, or 0.
func (p *Pool) Note(v Value) uint64 { return native.Uint64(p.record(v - noteUnits)) }

// SetNote keeps a word with v, if the pool keeps notes, so that work on a value is done once and not once per route.
func (p *Pool) SetNote(v Value, note uint64) {
	if p.before != 0 {
		native.PutUint64(p.record(v-noteUnits), note)
	}
}

// All yields the values in use, in no fixed order.
func (p *Pool) All() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		const ahead = 16
		var q prefetch.Queue
		for i, s := range p.slots {
			if next := p.home(uint32(i + ahead)).value; next != 0 {
				p.prefetch(&q, next)
				q.Flush()
			}
			if s.value != 0 && p.refs(s.value) > 0 && !yield(s.value) {
				return
			}
		}
	}
}

func (p *Pool) hash(b []byte) uint32 { return uint32(maphash.Bytes(p.seed, b)) }

func (p *Pool) home(hash uint32) *slot { return &p.slots[hash&uint32(len(p.slots)-1)] }

// prefetch asks for v as far as most values reach.
func (p *Pool) prefetch(q *prefetch.Queue, v Value) {
	prefetch.AddStart(q, p.record(v-p.before), 56)
}

// intern returns the value of b with one more reference.
func (p *Pool) intern(b []byte, h hint) Value {
	hash := h.hash
	if hash == 0 {
		hash = p.hash(b)
	}
	mask := uint32(len(p.slots) - 1)
	i := hash & mask
	for ; p.slots[i].value != 0; i = (i + 1) & mask {
		if s := p.slots[i]; s.hash == hash && bytes.Equal(p.Bytes(s.value), b) {
			if p.refs(s.value) == 0 {
				p.count++
				p.SetNote(s.value, h.note)
			}
			p.retain(s.value)
			return s.value
		}
	}
	v := p.store(b)
	p.SetNote(v, h.note)
	p.slots[i] = slot{hash, v}
	if p.count++; p.count+len(p.unused) > len(p.slots)/4*3 {
		p.grow()
	}
	return v
}

func (p *Pool) refs(v Value) uint32 { return native.Uint32(p.record(v)[refsAt:]) }

func (p *Pool) retain(v Value) {
	r := p.record(v)
	native.PutUint32(r[refsAt:], native.Uint32(r[refsAt:])+1)
}

// holds reports whether v is in use and has the bytes b. A released place keeps
// its header until it is reused, so v may be a value that was in use at any time.
func (p *Pool) holds(v Value, b []byte) bool {
	return v != 0 && bytes.Equal(p.Bytes(v), b) && p.refs(v) > 0
}

func (p *Pool) release(v Value) {
	r := p.record(v)
	refs := native.Uint32(r[refsAt:]) - 1
	if native.PutUint32(r[refsAt:], refs); refs > 0 {
		return
	}
	p.count--
	if p.unused = append(p.unused, slot{p.hash(p.Bytes(v)), v}); len(p.unused) == sweepLen {
		p.sweep()
	}
}

// sweepLen is how many values wait for their slots together.
const sweepLen = 256

// sweep releases the places of the unused values. One may be in use again, or be listed twice.
func (p *Pool) sweep() {
	var q prefetch.Queue
	for _, s := range p.unused {
		prefetch.Add(&q, &p.home(s.hash).hash)
	}
	q.Flush()
	for _, s := range p.unused {
		if p.refs(s.value) == 0 && p.unlink(s) {
			free := p.freePlaces(placeSize(len(p.Bytes(s.value))))
			*free = append(*free, s.value)
		}
	}
	p.unused = p.unused[:0]
}

// unlink empties a slot, if it finds it, and closes the gap, which leaves no tombstones to pile up.
func (p *Pool) unlink(s slot) (found bool) {
	mask := uint32(len(p.slots) - 1)
	gap := s.hash & mask
	for ; p.slots[gap] != s; gap = (gap + 1) & mask {
		if p.slots[gap].value == 0 {
			return false
		}
	}
	for i := (gap + 1) & mask; p.slots[i].value != 0; i = (i + 1) & mask {
		if fromHome := (i - p.slots[i].hash) & mask; fromHome >= (i-gap)&mask {
			p.slots[gap], gap = p.slots[i], i
		}
	}
	p.slots[gap] = slot{}
	return true
}

func (p *Pool) grow() {
	old := p.slots
	p.slots = hugepage.Make[slot](2 * len(old))
	mask := uint32(len(p.slots) - 1)
	for _, s := range old {
		if s.value == 0 {
			continue
		}
		i := s.hash & mask
		for p.slots[i].value != 0 {
			i = (i + 1) & mask
		}
		p.slots[i] = s
	}
}

// placeSize rounds long values coarsely, so that their places can be reused.
func placeSize(length int) int {
	step := unit
	for step*64 < length {
		step *= 2
	}
	if length >= isLong {
		length += 4
	}
	return (lengthAt + 1 + length + step - 1) &^ (step - 1)
}

func (p *Pool) store(b []byte) Value {
	v := p.allocate(placeSize(len(b)))
	r := p.record(v)
	clear(r[:lengthAt])
	native.PutUint32(r[refsAt:], 1)
	if r[lengthAt] = byte(min(len(b), isLong)); len(b) >= isLong {
		native.PutUint32(r[lengthAt+1:], uint32(len(b)))
	}
	copy(p.Bytes(v), b)
	return v
}

func (p *Pool) freePlaces(size int) *[]Value {
	for size/unit >= len(p.free) {
		p.free = append(p.free, nil)
	}
	return &p.free[size/unit]
}

func (p *Pool) allocate(size int) Value {
	if free := p.freePlaces(size); len(*free) > 0 {
		v := (*free)[len(*free)-1]
		*free = (*free)[:len(*free)-1]
		return v
	}
	if size += int(p.before) * unit; p.used+size > chunkSize {
		p.chunks, p.used = append(p.chunks, hugepage.Make[byte](max(size, chunkSize))), 0
	}
	v := Value((len(p.chunks)-1)<<offsetBits | p.used/unit)
	p.used += size
	return v + p.before
}
