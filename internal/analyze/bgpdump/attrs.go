package bgpdump

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/ascii"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
	"github.com/bgpscope/bgpscope/mrt"
)

// attributes is what a paragraph shows. A multiprotocol attribute that is absent has no family.
type attributes struct {
	wire           []byte // in the normal form of [attr.Block]
	reach, unreach attr.Reach
}

func entryAttrs(e *mrt.Event) attributes {
	attrs := attributes{wire: e.WireAttrs()}
	for a := range attr.All(attrs.wire) {
		if a.Code == attr.MPReach {
			attrs.reach = attr.Reach{Family: nlri.IPv6, SAFI: nlri.Unicast, NextHop: a.Value[1:]}
		}
	}
	return attrs
}

// appendAttrs prints attributes in bgpdump's order, which is not that of their codes.
func appendAttrs(b []byte, attrs attributes) []byte {
	var known [attr.LargeCommunities + 1][]byte
	var unknown []byte
	for a := range attr.All(attrs.wire) {
		if !isUnknown(a.Code) {
			known[a.Code] = a.Value
			continue
		}
		if unknown = fmt.Appendf(unknown, "   UNKNOWN_ATTR(%d, %d, %d):", a.Flags, a.Code, len(a.Value)); len(a.Value) > 0 {
			unknown = fmt.Appendf(unknown, " % x", a.Value)
		}
		unknown = append(unknown, '\n')
	}
	for code := attr.Origin; code <= attr.ClusterList; code++ {
		if code != attr.Communities {
			b = appendAttr(b, code, known[code])
		}
	}
	b = appendMultiprotocol(append(b, unknown...), "MP_REACH_NLRI", attrs.reach)
	b = appendMultiprotocol(b, "MP_UNREACH_NLRI", attrs.unreach)
	return appendAttr(appendAttr(b, attr.Communities, known[attr.Communities]), attr.LargeCommunities, known[attr.LargeCommunities])
}

func appendAttr(b []byte, code attr.Code, value []byte) []byte {
	if value == nil {
		return b
	}
	switch code {
	case attr.Origin:
		b = append(append(b, "ORIGIN: "...), [...]string{"IGP", "EGP", "INCOMPLETE"}[min(value[0], 2)]...)
	case attr.ASPath:
		path, _ := bgp.PathFromWire(value) // the parser has checked it
		b = path.AppendTo(append(b, "ASPATH: "...))
	case attr.NextHop:
		b = appendAddr(append(b, "NEXT_HOP: "...), value)
	case attr.MED:
		b = ascii.AppendUint(append(b, "MULTI_EXIT_DISC: "...), uint32At(value))
	case attr.LocalPref:
		b = ascii.AppendUint(append(b, "LOCAL_PREF: "...), uint32At(value))
	case attr.AtomicAggregate:
		b = append(b, "ATOMIC_AGGREGATE"...)
	case attr.Aggregator:
		b = appendAddr(fmt.Appendf(b, "AGGREGATOR: AS%d ", uint32At(value)), value[4:])
	case attr.OriginatorID:
		b = appendAddr(append(b, "ORIGINATOR_ID: "...), value)
	case attr.ClusterList:
		b = append(b, "CLUSTER_LIST: "...)
		for id := range slices.Chunk(value, 4) {
			b = append(appendAddr(b, id), ' ')
		}
	case attr.Communities:
		b = append(b, "COMMUNITY:"...)
		for c := range slices.Chunk(value, 4) {
			b = bgp.Community(uint32At(c)).AppendTo(append(b, ' '))
		}
	case attr.LargeCommunities:
		b = append(b, "LARGE_COMMUNITY:"...)
		for c := range slices.Chunk(value, 12) {
			b = fmt.Appendf(b, " %d:%d:%d", uint32At(c), uint32At(c[4:]), uint32At(c[8:]))
		}
	}
	return append(b, '\n')
}

// appendMultiprotocol does not end the line of a family that bgpdump cannot read, nor does bgpdump.
func appendMultiprotocol(b []byte, name string, r attr.Reach) []byte {
	if r.Family == 0 {
		return b
	}
	if b = append(b, name...); !r.Family.IsPlain(r.SAFI) {
		return b
	}
	b = fmt.Appendf(b, "(IPv%d %s)\n", 2+2*r.Family, [...]string{1: "Unicast", "Multicast", "Both unicast and multicast"}[r.SAFI])
	for hop := range slices.Chunk(r.NextHop, 16) {
		b = append(appendAddr(append(b, "NEXT_HOP: "...), hop), '\n')
	}
	return b
}

func appendAddr(b, wire []byte) []byte {
	if address, valid := netip.AddrFromSlice(wire); valid {
		return ascii.AppendAddr(b, address)
	}
	return append(b, attr.NoNextHop...)
}
