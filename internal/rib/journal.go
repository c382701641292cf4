package rib

import (
	"math"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// journal lists the routes that changed since the table was last saved.
type journal struct {
	on         bool
	changes    []uint64 // row above source
	overflowed bool
	stamp      uint32 // the last number given to a saved value
}

// minJournal keeps a small table from overflowing its journal all the time.
const minJournal = 1 << 18

func (j *journal) note(r Row, source Source, tableSize int) {
	if !j.on || j.overflowed {
		return
	}
	if j.changes = append(j.changes, uint64(r)<<32|uint64(source)); len(j.changes) > minJournal+tableSize/8 {
		j.changes, j.overflowed = nil, true
	}
}

// KeepJournal starts listing changes, so that [Saver.Changed] can tell them.
func (t *Table) KeepJournal() { t.journal.on, t.savedSources = true, len(t.sources) }

// JournalOverflowed reports whether so much has changed that the table must be saved whole.
func (t *Table) JournalOverflowed() bool { return t.journal.overflowed }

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
	j := &s.table.journal
	slices.Sort(j.changes)
	changes := slices.Compact(j.changes)
	var sources []Source
	for i, change := range changes {
		sources = append(sources, Source(change))
		if i+1 == len(changes) || changes[i+1]>>32 != change>>32 {
			visit(Row(change>>32), sources)
			sources = sources[:0]
		}
	}
	j.changes = j.changes[:0]
}

// Forget empties the journal, once the table is saved whole.
func (s *Saver) Forget() { s.table.journal.changes, s.table.journal.overflowed = nil, false }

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

// Loader reads what one [Saver] wrote.
type Loader struct {
	// NoCollectors says that the save is of the form that had none.
	NoCollectors bool

	table   *Table
	valid   func([]byte) bool
	written []Value
	last    []Value // by source
}

// NewLoader returns a Loader that accepts the values for which valid holds.
func (t *Table) NewLoader(valid func([]byte) bool) *Loader { return &Loader{table: t, valid: valid} }

// Sources reads what [Saver.Sources] wrote.
func (l *Loader) Sources(c *codec.Codec) {
	for range c.Count(0) {
		var p peerKey
		var key sourceKey
		if codec.Peer(c, &p.Peer); !l.NoCollectors {
			codec.String(c, &p.collector)
		}
		codec.Optional(c, &key.pathID)
		l.table.Source(l.table.PeerAt(p.collector, p.Peer), key.pathID)
	}
	l.last = make([]Value, len(l.table.sources))
}

// Row reads what [Saver.Row] or [Saver.Routes] wrote.
func (l *Loader) Row(c *codec.Codec) {
	var prefix netip.Prefix
	if codec.Prefix(c, &prefix); c.Err() != nil {
		return
	}
	t, source := l.table, Source(0)
	r := t.Row(prefix)
	for range c.Count(0) {
		if source += Source(c.Get()); !c.Require(int(source) < len(l.last)) {
			return
		}
		if v := l.value(c, source); v == 0 {
			t.Remove(r, source)
		} else {
			i, found := find(t.Entries(r), source)
			t.put(r, i, found, source, v)
			l.last[source] = v
		}
	}
}

// value reads a reference and returns its value, retained. A save names each
// route once, so a value that it wrote stays in use until its end.
func (l *Loader) value(c *codec.Codec, source Source) (v Value) {
	switch reference := c.Get(); reference {
	case withdrawn:
	case spelledOut:
		if b := c.Bytes(nil); c.Require(l.valid(b)) {
			v = l.table.Values.intern(b)
			l.written = append(l.written, v)
		}
		return v
	case sameAsLast:
		v = l.last[source]
		c.Require(v != 0)
	default:
		if back := reference - firstEarlier; c.Require(back < uint64(len(l.written))) {
			v = l.written[len(l.written)-1-int(back)]
		}
	}
	if v != 0 {
		l.table.Values.retain(v)
	}
	return v
}
