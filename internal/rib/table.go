// Package rib is the flat [Table] of every peer's routes, the [Applier] that applies
// events to it, and the [Transfer] that recognises table transfers. A route is
// eight bytes: who sent it, and which of the distinct values it carries. What a
// value's bytes mean is up to the caller.
package rib

import (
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
	key   uint32 // the Source, above the renewed bit
	Value Value
}

// renewed marks an entry that the RIB dump being read has confirmed.
const renewed = 1

// Source returns who sent the route.
func (e Entry) Source() Source { return Source(e.key >> 1) }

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
	places     []uint32 // for Prefetch
	fetched    uint32   // the sum of its reads, which keeps the compiler from dropping them
	rows       paged.List[row]
	arena      arena
	size       int
	lastPrefix netip.Prefix
	lastRow    Row
	dump       dump
	journal    journal
}

type row struct {
	span
	address [16]byte // a netip.Prefix would hold a pointer
	bits    uint8
	family  Family
}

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
	r, known := t.findRow(p)
	if !known {
		added := rowOf(p.Masked())
		r = Row(t.rows.Append(added))
		t.finder.add(t.finder.hash(&added), r)
		t.index.Insert(p, r)
	}
	t.lastPrefix, t.lastRow = p, r
	return r
}

// Prefix returns the prefix of a row.
func (t *Table) Prefix(r Row) netip.Prefix {
	address := netip.AddrFrom16(t.row(r).address)
	if t.row(r).family == IPv4 {
		address = address.Unmap()
	}
	return netip.PrefixFrom(address, int(t.row(r).bits))
}

// Family returns the address family of a row.
func (t *Table) Family(r Row) Family { return t.row(r).family }

// Entries returns a view of a row's routes in order of source, valid until the next change.
func (t *Table) Entries(r Row) []Entry { return t.arena.entries(t.row(r).span) }

// find returns where the source's entry is, or belongs.
func find(entries []Entry, source Source) (int, bool) {
	low, high := 0, len(entries)
	if high == 0 || entries[high-1].Source() < source {
		return high, false
	}
	for low < high {
		if middle := int(uint(low+high) >> 1); entries[middle].Source() < source {
			low = middle + 1
		} else {
			high = middle
		}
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
func (t *Table) Set(r Row, source Source, value []byte) bool {
	entries := t.Entries(r)
	i, found := find(entries, source)
	if found && t.Values.holds(entries[i].Value, value) {
		entries[i].key |= t.dump.mark
		return false
	}
	p := &t.peers[t.PeerOf(source)]
	if t.Values.holds(p.lastValue, value) {
		t.Values.retain(p.lastValue)
	} else {
		p.lastValue = t.Values.intern(value)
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
	*entry = Entry{uint32(source)<<1 | t.dump.mark, v}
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
	t.changed(gone.Source(), Change{Row: r, Old: gone.Value, SessionLost: sessionLost})
}

func (t *Table) changed(source Source, c Change) {
	t.journal.note(c.Row, source, t.size)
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
