package bgp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"iter"
	"slices"
)

// Path is an AS path. The zero Path is empty.
//
// A Path is a read-only view of an AS_PATH attribute with four-byte ASNs, so a
// decoder can hand one out without copying. Clone one to keep it beyond the
// life of the bytes that it views.
type Path struct{ wire []byte }

// SegmentKind is the type of a path segment, numbered as on the wire.
type SegmentKind uint8

// The kinds of segment (RFC 4271 section 4.3, RFC 5065 section 3).
const (
	Set SegmentKind = iota + 1
	Sequence
	ConfedSequence
	ConfedSet
)

const maxSegmentLen = 255

// Segment is a run of ASNs of one kind within a Path.
type Segment struct {
	Kind SegmentKind
	asns []byte
}

// Len returns the number of ASNs in the segment.
func (s Segment) Len() int { return len(s.asns) / 4 }

// At returns the segment's i'th ASN.
func (s Segment) At(i int) ASN { return ASN(binary.BigEndian.Uint32(s.asns[4*i:])) }

func (s Segment) isConfed() bool { return s.Kind >= ConfedSequence }

var errMalformedPath = errors.New("malformed AS path")

// NewPath returns the sequence of asns, neighbour first and origin last.
func NewPath(asns ...ASN) Path { return Path{}.Append(Sequence, asns...) }

// PathFromWire returns a view of an AS_PATH attribute with four-byte ASNs.
func PathFromWire(wire []byte) (Path, error) {
	for rest := wire; len(rest) > 0; {
		if len(rest) < 2 || SegmentKind(rest[0]) < Set || SegmentKind(rest[0]) > ConfedSet || len(rest) < 2+4*int(rest[1]) {
			return Path{}, errMalformedPath
		}
		rest = rest[2+4*int(rest[1]):]
	}
	return Path{wire}, nil
}

// Wire returns the bytes that p views. They must not be changed.
func (p Path) Wire() []byte { return p.wire }

// Clone returns a copy of p that shares no memory with it.
func (p Path) Clone() Path { return Path{bytes.Clone(p.wire)} }

// Equal reports whether p and q have the same segments.
func (p Path) Equal(q Path) bool { return bytes.Equal(p.wire, q.wire) }

// IsZero reports whether p has no segments.
func (p Path) IsZero() bool { return len(p.wire) == 0 }

// Segments yields the segments from the neighbour to the origin, but no empty one.
func (p Path) Segments() iter.Seq[Segment] {
	return func(yield func(Segment) bool) {
		for rest := p.wire; len(rest) > 0; {
			end := 2 + 4*int(rest[1])
			if end > 2 && !yield(Segment{SegmentKind(rest[0]), rest[2:end]}) {
				return
			}
			rest = rest[end:]
		}
	}
}

// Len returns the length that route selection compares: a set counts as one
// (RFC 4271 section 9.1.2.2) and confederation segments as none (RFC 5065 section 5.3).
func (p Path) Len() int {
	n := 0
	for s := range p.Segments() {
		switch s.Kind {
		case Sequence:
			n += s.Len()
		case Set:
			n++
		}
	}
	return n
}

// Origin returns the AS that originated the route. There is none where the
// path is empty or ends in anything but a sequence (RFC 6811 section 2).
func (p Path) Origin() (ASN, bool) {
	var last Segment
	for s := range p.Segments() {
		last = s
	}
	if last.Kind != Sequence {
		return 0, false
	}
	return last.At(last.Len() - 1), true
}

// Neighbor returns the first AS outside any confederation. There is none where
// that part of the path is empty or starts with a set.
func (p Path) Neighbor() (ASN, bool) {
	for s := range p.Segments() {
		if s.Kind == Sequence {
			return s.At(0), true
		}
		if !s.isConfed() {
			break
		}
	}
	return 0, false
}

// Contains reports whether asn stands in any segment.
func (p Path) Contains(asn ASN) bool {
	for s := range p.Segments() {
		for i := range s.Len() {
			if s.At(i) == asn {
				return true
			}
		}
	}
	return false
}

// HasSet reports whether p has an AS_SET.
func (p Path) HasSet() bool {
	for s := range p.Segments() {
		if s.Kind == Set {
			return true
		}
	}
	return false
}

// AppendHops appends the ASes that the route crossed, neighbour first, with
// prepending collapsed. Confederation segments are left out, and the hops stop
// at the first set, beyond which adjacency is unknown.
func (p Path) AppendHops(hops []ASN) []ASN {
	start := len(hops)
	for s := range p.Segments() {
		if s.Kind == Set {
			break
		}
		if s.isConfed() {
			continue
		}
		for i := range s.Len() {
			if asn := s.At(i); len(hops) == start || hops[len(hops)-1] != asn {
				hops = append(hops, asn)
			}
		}
	}
	return hops
}

// Append returns a new path that has p's segments and then asns as one more
// (or several, beyond the 255 ASNs that a segment holds).
func (p Path) Append(kind SegmentKind, asns ...ASN) Path {
	wire := slices.Grow(slices.Clip(p.wire), 2+4*len(asns))
	for chunk := range slices.Chunk(asns, maxSegmentLen) {
		wire = append(wire, byte(kind), byte(len(chunk)))
		for _, asn := range chunk {
			wire = binary.BigEndian.AppendUint32(wire, uint32(asn))
		}
	}
	return Path{wire}
}

// Prepend returns a new path that starts with asns in a segment of the given
// kind. They join p's first segment where they can (RFC 4271 section 5.1.2).
func (p Path) Prepend(kind SegmentKind, asns ...ASN) Path {
	head, rest := Path{}.Append(kind, asns...).wire, p.wire
	if len(asns) > 0 && len(rest) > 0 && SegmentKind(rest[0]) == kind && len(asns)+int(rest[1]) <= maxSegmentLen {
		head[1] += rest[1]
		rest = rest[2:]
	}
	return Path{append(head, rest...)}
}

// WithoutConfed returns p as it leaves a confederation (RFC 5065 section 4.1).
func (p Path) WithoutConfed() Path {
	var wire []byte
	for s := range p.Segments() {
		if !s.isConfed() {
			wire = append(append(wire, byte(s.Kind), byte(s.Len())), s.asns...)
		}
	}
	return Path{wire}
}
