// Package rib is the flat [Table] of every peer's routes, the [Applier] that applies
// events to it, and the [Transfer] that recognises table transfers. A route is
// eight bytes: who sent it, and which of the distinct values it carries. What a
// value's bytes mean is up to the caller.
package rib

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/base/paged"
)

// Row numbers a table's prefixes from 0, in order of appearance.
type Row uint32

// Index is told the row of each prefix. The caller owns it, to search for prefixes that cover or lie in another.
type Index interface {
	Insert(netip.Prefix, Row)
}

// Entry is one route of a row.
type Entry struct {
	key   uint32 // the Source, above the bits that follow
	Value Value
}

const (
	renewed     = 1 // the RIB dump being read has confirmed the entry
	unsaved     = 2 // it has changed since the table was saved
	sourceShift = 2
)

// Source returns who sent the route.
func (e Entry) Source() Source { return Source(e.key >> sourceShift) }

// Change is a route that came, went or took another value. Old or New is 0 where there is no route.
type Change struct {
	Row      Row
	Peer     PeerID
	Source   Source
	Old, New Value
	// SessionLost tells a route that went with its session from one that was withdrawn.
	SessionLost bool
}

// Table holds every peer's route to every prefix. It is not safe for concurrent writing.
type Table struct {
	Directory
	// Values holds what the routes carry.
	Values Pool
	// OnChange, if set, is called after each change, while the old value can still be read.
	// It must not set or remove routes.
	OnChange func(Change)

	index      Index
	finder     finder
	rows       paged.List[row]
	arena      arena
	size       int
	lastPrefix netip.Prefix
	lastRow    Row
	dump       dump
	journal    journal
}

// A row is half a cache line.
type row struct {
	address
	span
	bits   uint8
	family Family
	note   uint8
}

func (r *row) key() prefixKey { return prefixKey{r.address, r.bits, r.family} }

// New returns an empty table that keeps its prefixes in index.
func New(index Index) *Table {
	return &Table{
		Directory: NewDirectory(),
		Values:    newPool(),
		index:     index,
		finder:    newFinder(),
		arena:     arena{free: map[uint32][]span{}},
	}
}

func (t *Table) row(r Row) *row { return t.rows.At(uint32(r)) }

// Len returns the number of routes.
func (t *Table) Len() int { return t.size }

// Rows returns the number of rows, some of which may have no routes left.
func (t *Table) Rows() int { return t.rows.Len() }

// Row returns the row of p, adding it if it is new.
func (t *Table) Row(p netip.Prefix) Row {
	r, known := t.Find(p)
	if !known {
		key := keyOf(p.Masked())
		r = Row(t.rows.Append(row{address: key.address, bits: key.bits, family: key.family}))
		t.finder.add(t.finder.hash(key), r)
		t.index.Insert(p, r)
	}
	t.lastPrefix, t.lastRow = p, r
	return r
}

// Prefix returns the prefix of a row.
func (t *Table) Prefix(r Row) netip.Prefix { return t.row(r).key().prefix() }

// Prefixes are those of a table's rows up to some moment. They may be read while the table changes.
type Prefixes struct{ rows paged.List[row] }

// PrefixesSoFar returns the prefixes of the rows that t has now.
func (t *Table) PrefixesSoFar() *Prefixes { return &Prefixes{t.rows} }

// Of returns the prefix of a row.
func (p *Prefixes) Of(r Row) netip.Prefix { return p.rows.At(uint32(r)).key().prefix() }

// Compare orders rows by the addresses and lengths of their prefixes.
func (p *Prefixes) Compare(a, b Row) int {
	x, y := p.rows.At(uint32(a)), p.rows.At(uint32(b))
	if x.high == y.high && x.low != y.low { // as nearly all of IPv4
		return cmp.Compare(x.low, y.low)
	}
	return cmp.Or(cmp.Compare(x.high, y.high), cmp.Compare(x.bits, y.bits), cmp.Compare(x.family, y.family))
}

// Family returns the address family of a row.
func (t *Table) Family(r Row) Family { return t.row(r).family }

// Note returns a byte that the caller may keep with a row.
func (t *Table) Note(r Row) *uint8 { return &t.row(r).note }

// Entries returns a view of a row's routes in order of source, valid until the next change.
func (t *Table) Entries(r Row) []Entry { return t.arena.entries(t.row(r).span) }

// find returns where the source's entry is, or belongs.
func find(entries []Entry, source Source) (int, bool) {
	n, least := len(entries), int64(source)<<sourceShift
	if n == 0 || int64(entries[n-1].key) < least {
		return n, false
	}
	low := 0
	for ; n > 1; n -= n / 2 { // by a mask, since a branch would be mispredicted half the time
		low += n / 2 & int((int64(entries[low+n/2-1].key)-least)>>63)
	}
	return low, entries[low].Source() == source
}

// Get returns the value of the source's route in the row, or 0 if it has none.
func (t *Table) Get(r Row, source Source) Value {
	if i, found := find(t.Entries(r), source); found {
		return t.Entries(r)[i].Value
	}
	return 0
}

// Has reports whether the source has a route in the row.
func (t *Table) Has(r Row, source Source) bool { return t.Get(r, source) != 0 }

// Set gives the source a route with that value, and reports whether this changed the table.
func (t *Table) Set(r Row, source Source, value []byte) bool { return t.set(r, source, value, hint{}) }

// A hint saves work. The zero hint is always right.
type hint struct {
	note uint64 // for the value, if it is new
	hash uint32 // of the value, or 0
}

func (t *Table) set(r Row, source Source, value []byte, h hint) bool {
	entries := t.Entries(r)
	i, found := find(entries, source)
	if found && bytes.Equal(t.Values.Bytes(entries[i].Value), value) {
		entries[i].key |= t.dump.mark
		return false
	}
	p := &t.peers[t.PeerOf(source)]
	if t.Values.holds(p.lastValue, value) {
		t.Values.retain(p.lastValue)
	} else {
		p.lastValue = t.Values.intern(value, h)
	}
	t.put(r, i, found, source, p.lastValue)
	return true
}

// put stores a retained value as the row's i'th entry.
func (t *Table) put(r Row, i int, replace bool, source Source, v Value) {
	if !replace {
		t.insert(r, i, &t.peers[t.PeerOf(source)])
	}
	entry := &t.Entries(r)[i]
	old := entry.Value
	*entry = Entry{uint32(source)<<sourceShift | t.journal.noteSet(r, *entry) | t.dump.mark, v}
	t.changed(source, Change{Row: r, Old: old, New: v})
}

func (t *Table) insert(r Row, i int, p *peer) {
	t.arena.extend(&t.row(r).span)
	entries := t.Entries(r)
	copy(entries[i+1:], entries[i:])
	entries[i] = Entry{}
	t.size++
	p.routes[t.row(r).family]++
	if len(p.rows) <= fewRows {
		p.rows = append(p.rows, r)
	}
}

// Remove withdraws the source's route, and reports whether there was one.
func (t *Table) Remove(r Row, source Source) bool {
	i, found := find(t.Entries(r), source)
	if found {
		t.removeAt(r, i, false)
	}
	return found
}

func (t *Table) removeAt(r Row, i int, sessionLost bool) {
	entries := t.Entries(r)
	gone := entries[i]
	copy(entries[i:], entries[i+1:])
	t.row(r).length--
	t.size--
	t.peers[t.PeerOf(gone.Source())].routes[t.row(r).family]--
	t.journal.noteRemoved(r, gone.Source(), t.size)
	t.changed(gone.Source(), Change{Row: r, Old: gone.Value, SessionLost: sessionLost})
}

func (t *Table) changed(source Source, c Change) {
	if t.OnChange != nil {
		c.Peer, c.Source = t.PeerOf(source), source
		t.OnChange(c)
	}
	if c.Old != 0 {
		t.Values.release(c.Old)
	}
}

// DropPeer removes every route of a peer whose session went down.
func (t *Table) DropPeer(id PeerID) {
	rows := t.peers[id].rows
	t.peers[id].rows = nil
	if len(rows) <= fewRows {
		slices.Sort(rows)
		for _, r := range rows {
			t.dropFromRow(r, id)
		}
		return
	}
	for r := range Row(t.rows.Len()) {
		t.dropFromRow(r, id)
	}
}

func (t *Table) dropFromRow(r Row, id PeerID) {
	entries := t.Entries(r)
	for i := len(entries) - 1; i >= 0; i-- {
		if t.PeerOf(entries[i].Source()) == id {
			t.removeAt(r, i, true)
		}
	}
}
