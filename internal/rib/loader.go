package rib

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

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
			v = l.table.Values.intern(b, hint{})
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
