package lake

import (
	"cmp"
	"encoding/binary"
	"iter"
	"maps"
	"math"
	"net/netip"
	"slices"
)

// An index lists the distinct prefixes of a row group in order, each with its key: its place in the dictionary of the
// prefix column. It is a series of runs of one family and length. A run has the address's width, the length, its first and
// last network numbers, and a block. There each network number and key is told by how it differs from the one before,
// and a prefix longer than 64 bits adds the rest of its address.

// maxRun is how many prefixes a search may have to decode to find one.
const maxRun = 256

func encodeIndex(keys map[netip.Prefix]int32) (index []byte) {
	byShape := func(a, b netip.Prefix) int {
		return cmp.Or(a.Addr().BitLen()-b.Addr().BitLen(), a.Bits()-b.Bits())
	}
	prefixes := slices.SortedFunc(maps.Keys(keys), func(a, b netip.Prefix) int { return cmp.Or(byShape(a, b), a.Addr().Compare(b.Addr())) })
	for len(prefixes) > 0 {
		n := 1
		for n < min(len(prefixes), maxRun) && byShape(prefixes[0], prefixes[n]) == 0 {
			n++
		}
		index, prefixes = appendRun(index, prefixes[:n], keys), prefixes[n:]
	}
	return index
}

func appendRun(index []byte, run []netip.Prefix, keys map[netip.Prefix]int32) []byte {
	var block []byte
	bits := run[0].Bits()
	networkOf := func(p netip.Prefix) uint64 { return highBits(p.Addr()) >> shiftOf(bits) }
	network, key := networkOf(run[0]), int32(0)
	index = binary.AppendUvarint(append(index, byte(run[0].Addr().BitLen()), byte(bits)), network)
	for _, p := range run {
		block = binary.AppendVarint(binary.AppendUvarint(block, networkOf(p)-network), int64(keys[p]-key))
		if network, key = networkOf(p), keys[p]; bits > 64 {
			block = append(block, p.Addr().AsSlice()[8:]...)
		}
	}
	return appendBlock(binary.AppendUvarint(index, network), block)
}

// highBits returns the first 64 bits of an address, as if one of IPv4 went on with zeros.
func highBits(a netip.Addr) uint64 {
	b := a.As16()
	if a.Is4() {
		return binary.BigEndian.Uint64(b[8:]) << 32
	}
	return binary.BigEndian.Uint64(b[:])
}

// shiftOf returns how many of the high bits are no part of the network number.
func shiftOf(bits int) int { return max(64-bits, 0) }

// A Span is a range of addresses in each family, outside which an index is not searched. The zero Span is all addresses.
type Span struct {
	isSet  bool
	v4, v6 struct{ first, last uint64 } // as by highBits
}

// SpanOf returns the least Span that holds blocks, or all addresses if there are none.
func SpanOf(blocks ...netip.Prefix) (s Span) {
	s.isSet, s.v4.first, s.v6.first = len(blocks) > 0, math.MaxUint64, math.MaxUint64
	for _, p := range blocks {
		r, first := &s.v6, highBits(p.Masked().Addr())
		if p.Addr().Is4() {
			r = &s.v4
		}
		r.first, r.last = min(r.first, first), max(r.last, first|math.MaxUint64>>p.Bits())
	}
	return s
}

// IsSet reports whether s was made of some blocks.
func (s *Span) IsSet() bool { return s.isSet }

// networks returns the range of the network numbers of one family and length that overlap s.
func (s *Span) networks(isIPv4 bool, bits int) (first, last uint64) {
	r := &s.v6
	if !s.isSet {
		return 0, math.MaxUint64
	} else if isIPv4 {
		r = &s.v4
	}
	return r.first >> shiftOf(bits), r.last >> shiftOf(bits)
}

// search yields the prefixes of an index that overlap s, with their keys.
func (s *Span) search(index []byte) iter.Seq2[netip.Prefix, int32] {
	return func(yield func(netip.Prefix, int32) bool) {
		for in := (fields{index}); len(in.rest) > 0; {
			isIPv4, bits := in.bytes(1)[0] == 32, int(in.bytes(1)[0])
			network, lastOfRun, run := in.number(), in.number(), fields{in.block()}
			first, last := s.networks(isIPv4, bits)
			for key := int32(0); lastOfRun >= first && network <= last && len(run.rest) > 0; {
				var low []byte
				if network, key = network+run.number(), key+int32(run.signed()); bits > 64 {
					low = run.bytes(8)
				}
				if first <= network && network <= last && !yield(netip.PrefixFrom(addressOf(isIPv4, network<<shiftOf(bits), low), bits), key) {
					return
				}
			}
		}
	}
}

func addressOf(isIPv4 bool, high uint64, low []byte) netip.Addr {
	var b [16]byte
	if binary.BigEndian.PutUint64(b[:], high); isIPv4 {
		return netip.AddrFrom4([4]byte(b[:]))
	}
	copy(b[8:], low)
	return netip.AddrFrom16(b)
}
