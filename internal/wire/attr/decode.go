package attr

import (
	"encoding/binary"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// Decode fills a, reusing its lists. The path stays a view of the block.
func (b *Block) Decode(a *bgp.Attrs) {
	*a = bgp.Attrs{
		Path:                b.Path(),
		OTC:                 b.OTC(),
		Communities:         a.Communities[:0],
		LargeCommunities:    a.LargeCommunities[:0],
		ExtendedCommunities: a.ExtendedCommunities[:0],
		ClusterList:         a.ClusterList[:0],
		Unknown:             a.Unknown[:0],
	}
	for attribute := range All(b.Wire) {
		attribute.decodeInto(a)
	}
}

func (at Attribute) decodeInto(a *bgp.Attrs) {
	switch v := at.Value; at.Code {
	case ASPath, OTC:
	case Origin:
		a.Origin = bgp.OriginIGP + bgp.Origin(min(v[0], 2))
	case NextHop:
		if !a.NextHop.IsValid() {
			a.NextHop = ipv4At(v)
		}
	case MPReach:
		a.NextHop, _ = netip.AddrFromSlice(v[1:min(len(v), 17)])
	case MED:
		a.MED = bgp.Some(uint32At(v))
	case LocalPref:
		a.LocalPref = bgp.Some(uint32At(v))
	case AtomicAggregate:
		a.AtomicAggregate = true
	case Aggregator:
		a.Aggregator = bgp.Aggregator{ASN: bgp.ASN(uint32At(v)), Addr: ipv4At(v[4:])}
	case OriginatorID:
		a.OriginatorID = ipv4At(v)
	case Communities:
		for ; len(v) > 0; v = v[4:] {
			a.Communities = append(a.Communities, bgp.Community(uint32At(v)))
		}
	case ClusterList:
		for ; len(v) > 0; v = v[4:] {
			a.ClusterList = append(a.ClusterList, ipv4At(v))
		}
	case ExtendedCommunities:
		for ; len(v) > 0; v = v[8:] {
			a.ExtendedCommunities = append(a.ExtendedCommunities, bgp.ExtendedCommunity(binary.BigEndian.Uint64(v)))
		}
	case LargeCommunities:
		for ; len(v) > 0; v = v[12:] {
			a.LargeCommunities = append(a.LargeCommunities,
				bgp.LargeCommunity{Global: bgp.ASN(uint32At(v)), Local1: uint32At(v[4:]), Local2: uint32At(v[8:])})
		}
	default:
		a.Unknown = at.AppendTo(a.Unknown)
	}
}

func ipv4At(b []byte) netip.Addr { return netip.AddrFrom4([4]byte(b)) }
