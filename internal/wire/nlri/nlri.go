// Package nlri reads and writes prefixes as BGP packs them (RFC 4271 section
// 4.3), with or without the path identifiers of ADD-PATH (RFC 7911).
package nlri

import (
	"encoding/binary"
	"net/netip"
)

// Family is an address family, numbered as on the wire.
type Family uint16

// The families that hold IP routes.
const (
	IPv4 Family = 1
	IPv6 Family = 2
)

// The subsequent address families that hold plain prefixes (RFC 4760, RFC 2858).
const (
	Unicast   = 1
	Multicast = 2
	Both      = 3
)

// FamilyOf returns the family of an address.
func FamilyOf(address netip.Addr) Family {
	if address.Is6() {
		return IPv6
	}
	return IPv4
}

// AddrLen returns the bytes in an address of the family, or 0 if it is not IP.
func (f Family) AddrLen() int {
	switch f {
	case IPv4:
		return 4
	case IPv6:
		return 16
	}
	return 0
}

// IsPlain reports whether routes of this family and SAFI are plain IP prefixes.
func (f Family) IsPlain(safi byte) bool { return f.AddrLen() > 0 && safi >= Unicast && safi <= Both }

// Cut reads the prefix at the start of b and clears its host bits. The size is
// 0 if there is no whole, valid prefix.
func Cut(b []byte, family Family) (prefix netip.Prefix, size int) {
	if len(b) == 0 {
		return netip.Prefix{}, 0
	}
	length := int(b[0])
	size = 1 + (length+7)/8
	if size > len(b) || length > 8*family.AddrLen() {
		return netip.Prefix{}, 0
	}
	if family == IPv4 && cap(b) >= 5 {
		// One load instead of a copy; the mask removes what belongs to the next prefix.
		var address [4]byte
		binary.BigEndian.PutUint32(address[:], binary.BigEndian.Uint32(b[1:5])&^(0xFFFFFFFF>>length))
		return netip.PrefixFrom(netip.AddrFrom4(address), length), size
	}
	if family == IPv6 && cap(b) >= 9 && length <= 64 {
		var address [16]byte
		binary.BigEndian.PutUint64(address[:], binary.BigEndian.Uint64(b[1:9])&^(^uint64(0)>>length))
		return netip.PrefixFrom(netip.AddrFrom16(address), length), size
	}
	var padded [16]byte
	copy(padded[:], b[1:size])
	address, _ := netip.AddrFromSlice(padded[:family.AddrLen()])
	return netip.PrefixFrom(address, length).Masked(), size
}

// Append appends a prefix.
func Append(b []byte, prefix netip.Prefix) []byte {
	address := prefix.Masked().Addr().As16()
	start := len(address) - prefix.Addr().BitLen()/8
	return append(append(b, byte(prefix.Bits())), address[start:start+(prefix.Bits()+7)/8]...)
}

// Fits reports whether list is, to its last byte, prefixes of the family with
// or without path identifiers. Identifiers read as prefixes give runs of
// default routes, so a second default route counts against a list without them.
func Fits(list []byte, family Family, withIDs bool) bool {
	at, skip, defaults, longest := 0, 0, 0, 8*family.AddrLen()
	if withIDs {
		skip = 4
	}
	for at+skip < len(list) {
		length := int(list[at+skip])
		if length > longest {
			return false
		}
		if length == 0 {
			defaults++
		}
		at += skip + 1 + (length+7)/8
	}
	return at == len(list) && (withIDs || defaults < 2)
}
