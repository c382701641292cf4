package routes

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// The table keeps a note with each distinct value: its plain origin, if that fits, and these bits.
const (
	published = 1 << 30 // the references alone find nothing wrong with its path
	ordinary  = 1 << 31
)

// NoteOf returns the note of a new value whose route is r.
func NoteOf(r *Route, isPublished bool) uint32 {
	if isPublished {
		return noteOf(r) | published
	}
	return noteOf(r)
}

func noteOf(r *Route) uint32 {
	if r.Plain() && r.Origin < published {
		return uint32(r.Origin)
	}
	return 0
}

// IsOrdinary reports whether v's path needs no second look, whatever its prefix.
func (t *Table) IsOrdinary(v rib.Value) bool { return t.Values.Note(v)&ordinary != 0 }

// IsPublished reports whether v is known to have a path with which the references alone find nothing wrong.
func (t *Table) IsPublished(v rib.Value) bool { return t.Values.Note(v)&published != 0 }

// SetOrdinary makes [Table.IsOrdinary] true of v.
func (t *Table) SetOrdinary(v rib.Value) { t.Values.SetNote(v, t.Values.Note(v)|ordinary) }

// Peek decodes a value of the table. The result is valid until the next one is decoded.
func (t *Table) Peek(v rib.Value) *Route {
	t.peeked.Set(v)
	return t.peeked.Route(t)
}

// OriginatorOf returns who stands behind a value, mostly without decoding it.
func (t *Table) OriginatorOf(v rib.Value) Originator {
	t.peeked.Set(v)
	return t.peeked.Originator(t)
}

// Decoded is a value that is decoded when it is first asked for, and only once. The zero Decoded is no route.
type Decoded struct {
	Value rib.Value
	route Route
	done  bool
}

// Set makes d stand for v, which may be 0.
func (d *Decoded) Set(v rib.Value) { d.Value, d.done = v, false }

// Route returns d's route, which it must have.
func (d *Decoded) Route(t *Table) *Route {
	if !d.done {
		d.decode(t)
	}
	return &d.route
}

func (d *Decoded) decode(t *Table) {
	d.route.Decode(t.Values.Bytes(d.Value))
	d.done = true
}

// Originator returns who stands behind d's route, mostly without decoding it.
func (d *Decoded) Originator(t *Table) Originator {
	if asn := bgp.ASN(t.Values.Note(d.Value) % published); asn != 0 {
		return Originator{asn, asn}
	}
	t.Values.SetNote(d.Value, noteOf(d.Route(t)))
	return d.route.Originator
}
