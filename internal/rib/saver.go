package rib

import (
	"iter"
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/internal/base/prefetch"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// A saved route is its source and a reference to its value: one of these, or
// firstEarlier plus the number of values written out since this one was.
const (
	withdrawn    = iota
	spelledOut   // the bytes follow
	sameAsLast   // as in the source's previous saved route
	firstEarlier // must be last
)

// Saver writes a table, or its changes, for a [Loader] to read in the same order:
// first Sources, then rows.
type Saver struct {
	table *Table
	base  uint32  // stamps above it were given by this Saver
	last  []Value // by source
}

// NewSaver returns a Saver. The table must not change while it is used.
func (t *Table) NewSaver() *Saver {
	if t.journal.stamp > math.MaxUint32/2 {
		t.Values.sweep()
		for v := range t.Values.All() {
			native.PutUint32(t.Values.record(v)[stampAt:], 0)
		}
		t.journal.stamp = 0
	}
	return &Saver{table: t, base: t.journal.stamp, last: make([]Value, len(t.sources))}
}

// Sources writes all peers and path IDs, or those that are new since the last save.
func (s *Saver) Sources(c *codec.Codec, all bool) {
	t := s.table
	if all {
		t.savedSources = 0
	}
	c.Count(len(t.sources) - t.savedSources)
	for _, key := range t.sources[t.savedSources:] {
		codec.Peer(c, &t.peers[key.peer].Peer)
		codec.String(c, &t.peers[key.peer].collector)
		codec.Optional(c, &key.pathID)
	}
	t.savedSources = len(t.sources)
}

// Changed visits the rows with changed routes, each with the sources that changed, and empties the journal.
func (s *Saver) Changed(visit func(Row, []Source)) {
	t, removed := s.table, s.table.journal.removed
	slices.Sort(removed)
	var sources []Source
	rows := t.journal.changedRows()
	for r := range s.prefetching(len(rows), func(i int) Row { return rows[i] }, unsaved) {
		for sources = sources[:0]; len(removed) > 0 && Row(removed[0]>>32) == r; removed = removed[1:] {
			sources = append(sources, Source(removed[0]))
		}
		lostSome, entries := len(sources) > 0, t.Entries(r)
		for i, e := range entries {
			if e.key&unsaved != 0 {
				sources, entries[i].key = append(sources, e.Source()), e.key&^unsaved
			}
		}
		if lostSome {
			slices.Sort(sources)
			sources = slices.Compact(sources)
		}
		visit(r, sources)
	}
	t.journal.clear()
}

// All visits every row, and empties the journal.
func (s *Saver) All(visit func(Row)) {
	for r := range s.prefetching(s.table.Rows(), func(i int) Row { return Row(i) }, 0) {
		entries := s.table.Entries(r)
		for i := range entries {
			entries[i].key &^= unsaved
		}
		visit(r)
	}
	s.table.journal.clear()
}

// prefetching yields n rows, each once the values of its entries that have the bits are on their way.
func (s *Saver) prefetching(n int, row func(int) Row, bits uint32) iter.Seq[Row] {
	const distance = 3
	return func(yield func(Row) bool) {
		var q prefetch.Queue
		for i := range n {
			if i+2*distance < n {
				prefetch.AddAll(&q, s.table.Entries(row(i+2*distance)))
				for _, e := range s.table.Entries(row(i + distance)) {
					if e.key&bits == bits {
						s.table.Values.prefetch(&q, e.Value)
					}
				}
			}
			if q.Flush(); !yield(row(i)) {
				return
			}
		}
	}
}

// Row writes every route of a row.
func (s *Saver) Row(c *codec.Codec, r Row) {
	entries, previous := s.table.Entries(r), Source(0)
	s.head(c, r, len(entries))
	for _, e := range entries {
		s.route(c, e.Source(), previous, e.Value)
		previous = e.Source()
	}
}

// Routes writes what the sources, in rising order, now have in a row.
func (s *Saver) Routes(c *codec.Codec, r Row, sources []Source) {
	entries, previous := s.table.Entries(r), Source(0)
	s.head(c, r, len(sources))
	for _, source := range sources {
		var v Value
		if i, found := find(entries, source); found {
			v = entries[i].Value
		}
		s.route(c, source, previous, v)
		previous = source
	}
}

func (s *Saver) head(c *codec.Codec, r Row, routes int) {
	prefix := s.table.Prefix(r)
	codec.Prefix(c, &prefix)
	c.Count(routes)
}

func (s *Saver) route(c *codec.Codec, source, previous Source, v Value) {
	c.Put(uint64(source - previous))
	switch v {
	case 0:
		c.Put(withdrawn)
		return
	case s.last[source]:
		c.Put(sameAsLast)
		return
	}
	s.last[source] = v
	j, header := &s.table.journal, s.table.Values.record(v)
	if stamp := native.Uint32(header[stampAt:]); stamp > s.base {
		c.Put(firstEarlier + uint64(j.stamp-stamp))
		return
	}
	j.stamp++
	native.PutUint32(header[stampAt:], j.stamp)
	c.Put(spelledOut)
	c.Bytes(s.table.Values.Bytes(v))
}
