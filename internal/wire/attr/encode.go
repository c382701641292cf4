package attr

import (
	"encoding/binary"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// Encode appends a to arena, and returns the arena and the block in it. A
// path or list is cut to the MaxLen bytes that BGP can carry.
func Encode(arena []byte, a *bgp.Attrs) ([]byte, Block) {
	b := arena
	if a.Origin != bgp.OriginAbsent {
		b = New(Origin, []byte{byte(a.Origin - bgp.OriginIGP)}).AppendTo(b)
	}
	b = New(ASPath, wholeSegments(a.Path.Wire())).AppendTo(b)
	b = appendNextHop(b, a.NextHop.AsSlice())
	b = appendOptional(b, MED, a.MED)
	b = appendOptional(b, LocalPref, a.LocalPref)
	if a.AtomicAggregate {
		b = New(AtomicAggregate, nil).AppendTo(b)
	}
	if a.Aggregator.Addr.IsValid() {
		b = AppendID(appendNumber(appendHeader(b, rules[Aggregator].flags, Aggregator, 8), a.Aggregator.ASN), a.Aggregator.Addr)
	}
	b = appendList(b, Communities, a.Communities, appendNumber)
	if a.OriginatorID.IsValid() {
		b = appendList(b, OriginatorID, []netip.Addr{a.OriginatorID}, AppendID)
	}
	b = appendList(b, ClusterList, a.ClusterList, AppendID)
	b = appendList(b, ExtendedCommunities, a.ExtendedCommunities, appendExtended)
	b = appendList(b, LargeCommunities, a.LargeCommunities, appendLarge)
	b = appendUnknown(appendOptional(b, OTC, a.OTC), a.Unknown)

	var block Block
	block.View(b[len(arena):])
	return b, block
}

// AppendID appends a BGP identifier, or zeros for anything but an IPv4 address.
func AppendID(b []byte, id netip.Addr) []byte {
	var bytes [4]byte
	if id.Is4() {
		bytes = id.As4()
	}
	return append(b, bytes[:]...)
}

func wholeSegments(path []byte) []byte {
	end := 0
	for end < len(path) && end+2+wide*int(path[end+1]) <= MaxLen {
		end += 2 + wide*int(path[end+1])
	}
	return path[:end]
}

func appendNumber[T ~uint32](b []byte, n T) []byte {
	return binary.BigEndian.AppendUint32(b, uint32(n))
}

func appendExtended(b []byte, c bgp.ExtendedCommunity) []byte {
	return binary.BigEndian.AppendUint64(b, uint64(c))
}

func appendLarge(b []byte, c bgp.LargeCommunity) []byte {
	return appendNumber(appendNumber(appendNumber(b, c.Global), c.Local1), c.Local2)
}

func appendOptional[T ~uint32](b []byte, code Code, o bgp.Optional[T]) []byte {
	if n, present := o.Get(); present {
		return appendNumber(appendHeader(b, rules[code].flags, code, 4), n)
	}
	return b
}

func appendList[T comparable](b []byte, code Code, list []T, appendOne func([]byte, T) []byte) []byte {
	if len(list) == 0 {
		return b
	}
	size := int(rules[code].size)
	list = list[:min(len(list), MaxLen/size)]
	b = appendHeader(b, rules[code].flags, code, size*len(list))
	for _, item := range list {
		b = appendOne(b, item)
	}
	return b
}

// appendUnknown leaves out what would break the normal form.
func appendUnknown(b, wire []byte) []byte {
	var seen codeSet
	for a := range All(wire) {
		if rules[a.Code] == (rule{}) && a.Code != AS4Path && a.Code != AS4Aggregator && seen.add(a.Code) {
			b = a.AppendTo(b)
		}
	}
	return b
}
