package anomaly

import (
	"iter"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// packedOrigin is an Origin in a third of the room; a first RIB has a million.
type packedOrigin struct {
	address     [16]byte
	asn         bgp.ASN
	first, last instant
	bits        uint8
	is4, routed bool
}

func (o packedOrigin) unpack() Origin {
	address := netip.AddrFrom16(o.address)
	if o.is4 {
		address = address.Unmap()
	}
	return Origin{Prefix: netip.PrefixFrom(address, int(o.bits)), ASN: o.asn, FirstSeen: o.first.time(), LastSeen: o.last.time(), Routed: o.routed}
}

func (d *Detector) tellOrigins() iter.Seq[Origin] {
	origins := make([]packedOrigin, 0, len(d.dirtyRows))
	for _, row := range d.dirtyRows {
		for p := range d.pairsOf(row) {
			if p.dirty && p.origin != 0 {
				origins = append(origins, d.historyOf(row, p.origin))
			}
			p.dirty = false
		}
	}
	return func(yield func(Origin) bool) {
		for _, o := range origins {
			if !yield(o.unpack()) {
				return
			}
		}
	}
}

// historyOf joins the pairs of one origin, which are several where a private ASN is behind several holders.
func (d *Detector) historyOf(row rib.Row, origin bgp.ASN) packedOrigin {
	prefix := d.table.Prefix(row)
	o := packedOrigin{address: prefix.Addr().As16(), bits: uint8(prefix.Bits()), is4: prefix.Addr().Is4(), asn: origin, first: d.now}
	for p := range d.pairsOf(row) {
		if p.origin == origin {
			o.first, o.last, o.routed = min(o.first, p.first), max(o.last, p.last), o.routed || p.routes > 0
		}
	}
	if o.routed {
		o.last = d.now
	}
	return o
}
