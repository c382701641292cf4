package routes

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// The table keeps a note with each distinct value: its signature, these bits, and above them its plain origin, if that fits.
const (
	published   = 1 << signatureBits // the references alone find nothing wrong with its path
	ordinary    = published << 1
	originShift = signatureBits + 2
)

// NoteOf returns the note of a new value whose route is r.
func NoteOf(r *Route, isPublished bool) uint64 {
	note := uint64(SignatureOf(r))
	if r.Plain() && r.Origin < 1<<(64-originShift) {
		note |= uint64(r.Origin) << originShift
	}
	if isPublished {
		note |= published
	}
	return note
}

// Peek decodes a value of the table. The result is valid until the next one is decoded.
func (t *Table) Peek(v rib.Value) *Route {
	t.peeked.Decode(t.Values.Bytes(v))
	return &t.peeked
}

func (t *Table) noteOf(v rib.Value) uint64 {
	if note := t.Values.Note(v); note != 0 {
		return note
	}
	t.noted.Decode(t.Values.Bytes(v))
	note := NoteOf(&t.noted, false)
	t.Values.SetNote(v, note)
	return note
}

// OriginatorOf returns who stands behind a value, mostly without decoding it.
func (t *Table) OriginatorOf(v rib.Value) Originator { return t.originatorOf(v, t.noteOf(v)) }

func (t *Table) originatorOf(v rib.Value, note uint64) Originator {
	if asn := bgp.ASN(note >> originShift); asn != 0 {
		return Originator{asn, asn}
	}
	t.noted.Decode(t.Values.Bytes(v))
	return t.noted.Originator
}

// Decoded is a value that is decoded when it is first asked for, and only once. The zero Decoded is no route.
type Decoded struct {
	Value rib.Value
	note  uint64
	done  bool
	route Route
}

// Set makes d stand for v, which may be 0.
func (d *Decoded) Set(t *Table, v rib.Value) {
	if d.Value, d.note, d.done = v, 0, false; v != 0 {
		d.note = t.noteOf(v)
	}
}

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
func (d *Decoded) Originator(t *Table) Originator { return t.originatorOf(d.Value, d.note) }

// Signature returns that of d's route, or 0.
func (d *Decoded) Signature() Signature { return Signature(d.note % published) }

// IsOrdinary reports whether d's path needs no second look, whatever its prefix.
func (d *Decoded) IsOrdinary() bool { return d.note&ordinary != 0 }

// IsPublished reports whether d is known to have a path with which the references alone find nothing wrong.
func (d *Decoded) IsPublished() bool { return d.note&published != 0 }

// SetOrdinary makes [Decoded.IsOrdinary] true of d's value from now on, if its origin is plain.
func (d *Decoded) SetOrdinary(t *Table) {
	if d.note>>originShift != 0 {
		d.note |= ordinary
		t.Values.SetNote(d.Value, d.note)
	}
}
