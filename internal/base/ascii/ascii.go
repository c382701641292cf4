// Package ascii prints numbers and addresses several times faster than strconv
// and netip do, for the loops that print millions of routes.
//
// Its functions may overwrite up to seven bytes of spare capacity beyond what they append.
package ascii

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
	"strconv"
)

// digits holds the four decimal digits of each index, the first in the low byte.
var digits [10000]uint32

// octets holds the text of each byte with a dot after it, and the length of that.
var octets [256]struct{ text, length uint32 }

func init() {
	for n := range uint32(len(digits)) {
		digits[n] = n/1000 | n/100%10<<8 | n/10%10<<16 | n%10<<24
	}
	for n := range octets {
		var text [4]byte
		octets[n].length = uint32(copy(text[:], strconv.Itoa(n)+"."))
		octets[n].text = binary.LittleEndian.Uint32(text[:])
	}
}

// AppendUint appends n in decimal.
func AppendUint(b []byte, n uint32) []byte {
	if n >= 1e8 {
		return strconv.AppendUint(b, uint64(n), 10)
	}
	// Eight digits in one word, with the leading zeros shifted out: no branch depends on the length.
	word := uint64(digits[n/1e4]) | uint64(digits[n%1e4])<<32
	zeros := bits.TrailingZeros64(word|1<<56) / 8
	b = binary.LittleEndian.AppendUint64(b, (word|0x3030303030303030)>>(8*zeros&63))
	return b[:len(b)-zeros]
}

// AppendIPv4 appends an address in dotted form.
func AppendIPv4(b []byte, address [4]byte) []byte {
	for _, octet := range address {
		o := octets[octet]
		b = binary.LittleEndian.AppendUint32(b, o.text)[:len(b)+int(o.length)]
	}
	return b[:len(b)-1]
}

// AppendAddr appends an address as bgpdump does. That differs from RFC 5952:
// a lone zero group is shortened too, and IPv4-compatible addresses are dotted.
func AppendAddr(b []byte, address netip.Addr) []byte {
	if address.Is4() {
		return AppendIPv4(b, address.As4())
	}
	return AppendIPv6(b, address.As16())
}

// AppendIPv6 appends an address as [AppendAddr] does.
func AppendIPv6(b []byte, address [16]byte) []byte {
	var groups [8]uint16
	var nonzero uint32 // a bit for each
	for i := range groups {
		groups[i] = binary.BigEndian.Uint16(address[2*i:])
		nonzero |= (uint32(groups[i]) + 0xFFFF) >> 16 << i
	}
	gap, end := int(gaps[uint8(nonzero)].start), int(gaps[uint8(nonzero)].end)
	switch {
	case gap == 0 && end == 5 && groups[5] == 0xFFFF:
		return AppendIPv4(append(b, "::ffff:"...), [4]byte(address[12:]))
	case gap == 0 && (end == 6 || end == 7 && groups[7] != 1):
		return AppendIPv4(append(b, "::"...), [4]byte(address[12:]))
	case gap == end:
		return appendGroups(b, groups[:])
	}
	return appendGroups(append(appendGroups(b, groups[:gap]), "::"...), groups[end:])
}

// gaps holds the first longest run of zeros in each byte, from its low bit.
var gaps = func() (all [256]struct{ start, end uint8 }) {
	for n := range all {
		for from, i := uint8(0), uint8(0); i < 8; i++ {
			if gap := &all[n]; n>>i&1 != 0 {
				from = i + 1
			} else if i+1-from > gap.end-gap.start {
				gap.start, gap.end = from, i+1
			}
		}
	}
	return all
}()

// hexPairs holds the two hexadecimal digits of each byte, the first in the low byte.
var hexPairs = func() (all [256]uint16) {
	const hex = "0123456789abcdef"
	for n := range all {
		all[n] = uint16(hex[n/16]) | uint16(hex[n%16])<<8
	}
	return all
}()

func appendGroups(b []byte, groups []uint16) []byte {
	if len(groups) == 0 {
		return b
	}
	for _, group := range groups {
		word, zeros := uint64(hexPairs[group>>8])|uint64(hexPairs[uint8(group)])<<16|':'<<32, bits.LeadingZeros16(group|1)/4
		b = binary.LittleEndian.AppendUint64(b, word>>(8*zeros&63))[:len(b)+5-zeros]
	}
	return b[:len(b)-1]
}
