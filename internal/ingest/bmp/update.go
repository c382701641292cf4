package bmp

import (
	"encoding/binary"

	gobmp "github.com/osrg/gobgp/v3/pkg/packet/bmp"

	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

const bgpHeaderLen = 19

// joinRun adds a Route Monitoring message to the run, unless that is of another view.
func (r *Reader) joinRun(body []byte) bool {
	h := r.readPeerHeader(body)
	p, message := r.peerOf(h), body[gobmp.BMP_PEER_HEADER_SIZE:]
	v := p.viewOf(h)
	if len(r.records) > 0 && v != r.view {
		return false
	}
	p.hasPostPolicy = p.hasPostPolicy || v.postPolicy
	r.view, r.starts = v, append(r.starts, start{int64(len(r.records)), r.offset})

	// A record of BGP4MP_ET (RFC 6396 section 4.4.3), whose subtype tells the encoding (RFC 8050 section 3).
	const typ, plain, as4, addPath, as4AddPath = 17, 1, 4, 8, 9
	subtype, asLen := [2]uint16{as4, as4AddPath}, 4
	if h.twoByte() {
		subtype, asLen = [2]uint16{plain, addPath}, 2
	}
	if p.addPath[familyDirection{familyOf(message[bgpHeaderLen:]), v.sent}] {
		subtype[0] = subtype[1]
	}
	address := p.Addr.AsSlice()
	order, b := binary.BigEndian, r.records
	b = order.AppendUint16(order.AppendUint16(order.AppendUint32(b, uint32(r.now.Unix())), typ), subtype[0])
	b = order.AppendUint32(b, uint32(4+2*asLen+4+2*len(address)+len(message)))
	b = order.AppendUint32(b, uint32(r.now.Nanosecond()/1000))
	b = append(b, body[26+4-asLen:][:asLen]...) // the peer's AS
	b = order.AppendUint16(append(b, make([]byte, asLen+2)...), uint16(nlri.FamilyOf(p.Addr)))
	b = append(append(b, address...), make([]byte, len(address))...)
	b = append(b, message...)
	r.records = b
	return true
}

// familyOf returns the family of an UPDATE's multiprotocol attribute, or else IPv4.
func familyOf(update []byte) nlri.Family {
	if len(update) < 2 || len(update) < 4+int(binary.BigEndian.Uint16(update)) {
		return nlri.IPv4
	}
	attrs := update[2+int(binary.BigEndian.Uint16(update)):]
	for a := range attr.All(attrs[2:min(len(attrs), 2+int(binary.BigEndian.Uint16(attrs)))]) {
		if family, _, plain := attr.PrefixesIn(a.Code, a.Value); plain {
			return family
		}
	}
	return nlri.IPv4
}
