package mrt

import (
	"encoding/binary"
	"net/netip"
)

// recordType is the type of an MRT record (RFC 6396 section 4 and appendix B).
type recordType uint16

const (
	typeOldBGP      recordType = 5
	typeBGP4Plus    recordType = 9
	typeBGP4Plus01  recordType = 10
	typeTableDump   recordType = 12
	typeTableDumpV2 recordType = 13
	typeBGP4MP      recordType = 16
	typeBGP4MPET    recordType = 17
)

const (
	headerLen    = 12
	maxRecordLen = 16 << 20
	maxSubtype   = 31 // above all that are assigned, and low enough to tell a header from noise
)

// header starts every record (RFC 6396 section 2).
type header struct {
	seconds uint32
	typ     recordType
	subtype uint16
	length  uint32
}

func parseHeader(b []byte) header {
	b = b[:headerLen]
	return header{uint32At(b), recordType(uint16At(b[4:])), uint16At(b[6:]), uint32At(b[8:])}
}

func (h header) appendTo(b []byte) []byte {
	return appendUint32(appendUint16(appendUint16(appendUint32(b, h.seconds), uint16(h.typ)), h.subtype), h.length)
}

// isBGP reports whether the record is of a type that can hold BGP routes.
func (h header) isBGP() bool {
	const types = 1<<typeOldBGP | 1<<typeBGP4Plus | 1<<typeBGP4Plus01 |
		1<<typeTableDump | 1<<typeTableDumpV2 | 1<<typeBGP4MP | 1<<typeBGP4MPET
	return uint64(types)>>h.typ&1 != 0 && h.subtype <= maxSubtype
}

// isKnown reports whether the type is one that RFC 6396 lists. A run of zeros is no record.
func (h header) isKnown() bool {
	const others = 1<<12 - 1 | 3<<32 | 3<<48 // deprecated types and OSPFv2, IS-IS, OSPFv3
	return h.isBGP() || uint64(others)>>h.typ&1 != 0 && h.subtype <= maxSubtype && h.seconds != 0 && h.length <= 0xFFFF
}

func uint16At(b []byte) uint16 { return binary.BigEndian.Uint16(b) }
func uint32At(b []byte) uint32 { return binary.BigEndian.Uint32(b) }

func appendUint16(b []byte, n uint16) []byte { return binary.BigEndian.AppendUint16(b, n) }
func appendUint32(b []byte, n uint32) []byte { return binary.BigEndian.AppendUint32(b, n) }

// fields reads a record's fields in turn. Past the end it gives zeros and
// remembers, so that a decoder checks once, after its last field.
type fields struct {
	rest  []byte
	short bool
}

func (f *fields) bytes(n int) []byte {
	if n > len(f.rest) {
		f.rest, f.short = nil, true
		return nil
	}
	b := f.rest[:n]
	f.rest = f.rest[n:]
	return b
}

// number reads an integer of up to four bytes.
func (f *fields) number(size int) (n uint32) {
	for _, b := range f.bytes(size) {
		n = n<<8 | uint32(b)
	}
	return n
}

// block reads bytes that follow their two-byte length.
func (f *fields) block() []byte { return f.bytes(int(f.number(2))) }

func (f *fields) addr(size int) netip.Addr {
	address, _ := netip.AddrFromSlice(f.bytes(size))
	return address
}
