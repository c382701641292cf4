package lake

import (
	"cmp"
	"encoding/binary"
	"maps"
	"net/netip"
	"slices"
)

// An index lists the distinct prefixes of a row group, in a byte or two each. Those of one family and length
// form a run: the address's width, the length, a count, and each network number less the one before it.
// A prefix longer than 64 bits adds the rest of its address.

func encodeIndex(set map[netip.Prefix]struct{}) (index []byte) {
	byShape := func(a, b netip.Prefix) int {
		return cmp.Or(a.Addr().BitLen()-b.Addr().BitLen(), a.Bits()-b.Bits())
	}
	prefixes := slices.SortedFunc(maps.Keys(set), func(a, b netip.Prefix) int { return cmp.Or(byShape(a, b), a.Addr().Compare(b.Addr())) })
	for len(prefixes) > 0 {
		n := 1
		for n < len(prefixes) && byShape(prefixes[0], prefixes[n]) == 0 {
			n++
		}
		index, prefixes = appendRun(index, prefixes[:n]), prefixes[n:]
	}
	return index
}

func appendRun(index []byte, run []netip.Prefix) []byte {
	bits, last := run[0].Bits(), uint64(0)
	index = binary.AppendUvarint(append(index, byte(run[0].Addr().BitLen()), byte(bits)), uint64(len(run)))
	for _, p := range run {
		var address [16]byte
		copy(address[:], p.Addr().AsSlice())
		network := binary.BigEndian.Uint64(address[:]) >> max(64-bits, 0)
		if index, last = binary.AppendUvarint(index, network-last), network; bits > 64 {
			index = append(index, address[8:]...)
		}
	}
	return index
}

// rulesOut reports whether keep wants none of the prefixes.
func rulesOut(index []byte, keep func(netip.Prefix) bool) bool {
	for in := (fields{index}); len(in.rest) > 0; {
		isIPv4, bits, network := in.bytes(1)[0] == 32, int(in.bytes(1)[0]), uint64(0)
		for range in.number() {
			network += in.number()
			var address [16]byte
			binary.BigEndian.PutUint64(address[:], network<<max(64-bits, 0))
			first := netip.AddrFrom4([4]byte(address[:]))
			if !isIPv4 {
				if bits > 64 {
					copy(address[8:], in.bytes(8))
				}
				first = netip.AddrFrom16(address)
			}
			if keep(netip.PrefixFrom(first, bits)) {
				return false
			}
		}
	}
	return true
}
