// Package attr reads and writes BGP path attributes on the wire.
//
// Files hold attributes in many shapes: two- or four-byte ASNs, AS4_PATH beside
// AS_PATH, prefixes inside MP_REACH_NLRI, repeats, wrong lengths. A [Parser]
// brings them all to one normal form, that of a RIB entry (RFC 6396 section
// 4.3.4), so nothing after it has to care. Most input is in that form already,
// and a [Block] views it without a copy.
package attr

import (
	"encoding/binary"
	"iter"
)

// Code is an attribute's type.
type Code uint8

// The attributes that bgpscope decodes itself.
const (
	Origin              Code = 1
	ASPath              Code = 2
	NextHop             Code = 3
	MED                 Code = 4
	LocalPref           Code = 5
	AtomicAggregate     Code = 6
	Aggregator          Code = 7
	Communities         Code = 8  // RFC 1997
	OriginatorID        Code = 9  // RFC 4456
	ClusterList         Code = 10 // RFC 4456
	MPReach             Code = 14 // RFC 4760
	MPUnreach           Code = 15 // RFC 4760
	ExtendedCommunities Code = 16 // RFC 4360
	AS4Path             Code = 17 // RFC 6793
	AS4Aggregator       Code = 18 // RFC 6793
	LargeCommunities    Code = 32 // RFC 8092
	OTC                 Code = 35 // RFC 9234
)

const (
	optional       = 0x80
	transitive     = 0x40
	extendedLength = 0x10

	// MaxLen is the most bytes that an attribute's value holds.
	MaxLen = 0xFFFF
)

// rule is what the standards fix about an attribute in normal form. The zero
// rule is that of an unknown attribute, which may be anything.
type rule struct {
	flags byte
	fixed bool  // the value is size bytes long, rather than a list of such
	size  uint8 // 0 in a list that has a structure of its own
}

var rules = [256]rule{
	Origin:              {transitive, true, 1},
	ASPath:              {transitive, false, 0},
	NextHop:             {transitive, true, 4},
	MED:                 {optional, true, 4},
	LocalPref:           {transitive, true, 4},
	AtomicAggregate:     {transitive, true, 0},
	Aggregator:          {optional | transitive, true, 8},
	Communities:         {optional | transitive, false, 4},
	OriginatorID:        {optional, true, 4},
	ClusterList:         {optional, false, 4},
	MPReach:             {optional, false, 0},
	MPUnreach:           {optional, false, 0},
	ExtendedCommunities: {optional | transitive, false, 8},
	LargeCommunities:    {optional | transitive, false, 12},
	OTC:                 {optional | transitive, true, 4},
}

// allows reports whether the attribute's value may be n bytes long.
func (c Code) allows(n int) bool {
	r := rules[c]
	if r.fixed {
		return n == int(r.size)
	}
	return r.size == 0 || uint32(n)%uint32(r.size) == 0
}

// codeSet is a set of attribute types.
type codeSet [4]uint64

// add puts c in the set and reports whether it is new.
func (s *codeSet) add(c Code) bool {
	word, bit := s[c/64], uint64(1)<<(c%64)
	s[c/64] = word | bit
	return word&bit == 0
}

// Attribute is one attribute.
type Attribute struct {
	Flags byte
	Code  Code
	Value []byte
}

// New returns an attribute with the flags that its standard gives it.
func New(code Code, value []byte) Attribute { return Attribute{rules[code].flags, code, value} }

// AppendTo appends the attribute with the shortest header that fits.
func (a Attribute) AppendTo(b []byte) []byte {
	return append(appendHeader(b, a.Flags, a.Code, len(a.Value)), a.Value...)
}

func appendHeader(b []byte, flags byte, code Code, n int) []byte {
	if n > 0xFF {
		return append(b, flags|extendedLength, byte(code), byte(n>>8), byte(n))
	}
	return append(b, flags&^extendedLength, byte(code), byte(n))
}

// bounds returns where the value of the attribute at wire[at:] starts and ends.
// The end lies beyond wire if the attribute overruns it.
func bounds(wire []byte, at int) (start, end int) {
	if wire[at]&extendedLength == 0 && at+2 < len(wire) {
		return at + 3, at + 3 + int(wire[at+2])
	}
	if at+3 < len(wire) {
		return at + 4, at + 4 + int(wire[at+2])<<8 + int(wire[at+3])
	}
	return at + 4, at + 4
}

// All yields the attributes in wire, up to one that overruns it.
func All(wire []byte) iter.Seq[Attribute] {
	return func(yield func(Attribute) bool) {
		for at := 0; at < len(wire); {
			start, end := bounds(wire, at)
			if end > len(wire) || !yield(Attribute{wire[at], Code(wire[at+1]), wire[start:end]}) {
				return
			}
			at = end
		}
	}
}

func uint32At(b []byte) uint32 { return binary.BigEndian.Uint32(b) }
