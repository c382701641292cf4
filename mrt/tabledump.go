package mrt

import (
	"errors"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

// The subtypes of TABLE_DUMP_V2 (RFC 6396 section 4.3, RFC 6397, RFC 8050 section 4).
const (
	peerIndexTable = iota + 1
	ribIPv4Unicast
	ribIPv4Multicast
	ribIPv6Unicast
	ribIPv6Multicast
	ribGeneric
	geoPeerTable

	ribAddPath = 6 // added to a RIB subtype
)

// The bits of a peer's type in a peer table.
const (
	peerIsIPv6 = 1
	peerIsAS4  = 2
)

var (
	errPrefix = errors.New("has no valid prefix")
	errExcess = errors.New("is longer than its entries")
)

func (r *Reader) decodeTableDumpV2(subtype uint16, body []byte) error {
	switch {
	case subtype == peerIndexTable:
		return r.decodePeerTable(body)
	case subtype == geoPeerTable:
		return nil
	case subtype == 0 || subtype > ribGeneric+ribAddPath:
		return errSubtype
	case subtype > geoPeerTable:
		return r.decodeRIB(subtype-ribAddPath, body, true)
	}
	return r.decodeRIB(subtype, body, false)
}

// decodePeerTable keeps the whole peers of a table that is cut short.
func (r *Reader) decodePeerTable(body []byte) error {
	f := fields{rest: body}
	r.table = &session{routerID: f.addr(4), view: string(f.block())}
	for range f.number(2) {
		bits, addrLen, asLen := f.number(1), 4, 2
		if bits&peerIsIPv6 != 0 {
			addrLen = 16
		}
		if bits&peerIsAS4 != 0 {
			asLen = 4
		}
		routerID, peer := f.addr(4), bgp.Peer{Addr: f.addr(addrLen), ASN: bgp.ASN(f.number(asLen))}
		if f.short {
			break
		}
		member := r.sessions.add(peer)
		member.routerID = routerID
		r.table.members = append(r.table.members, member)
	}
	r.next.Kind, r.next.session = PeerTable, r.table
	r.emit()
	if f.short {
		return errShort
	}
	return nil
}

func (r *Reader) decodeRIB(subtype uint16, body []byte, addPath bool) error {
	f := fields{rest: body}
	f.bytes(4) // the sequence number
	family, safi := nlri.Family(subtype/2), byte(nlri.Unicast+subtype%2)
	if subtype == ribGeneric {
		family, safi = nlri.Family(f.number(2)), byte(f.number(1))
		if addPath { // RFC 8050 section 4.2: here the ID is in the NLRI, not in the entries
			r.next.PathID, addPath = bgp.Some(f.number(4)), false
		}
	}
	if f.short {
		return errShort
	}
	if !family.IsPlain(safi) {
		r.counts[OtherFamily]++
		return nil
	}
	prefix, size := nlri.Cut(f.rest, family)
	if size == 0 && hasNoEntries(f.rest) {
		r.counts[UnusedBadPrefix]++
		return nil
	} else if size == 0 {
		return errPrefix
	}
	f.bytes(size)
	count := int(f.number(2))
	switch {
	case f.short:
		return errShort
	case count == 0 && len(f.rest) == 0:
		return nil
	case r.table == nil:
		r.lose(UnknownPeer, "no peer table comes before %s, which loses %s", prefix, counted(int64(count), "route"))
		return nil
	case !r.keeps(prefix):
		r.routes += int64(count)
		return nil
	}
	r.next.Kind, r.next.Prefix, r.next.Multicast = RIB, prefix, safi == nlri.Multicast
	return r.decodeEntries(f.rest, count, addPath)
}

// hasNoEntries reports whether b is a prefix of any length and an entry count of zero.
func hasNoEntries(b []byte) bool {
	return len(b) > 0 && len(b) == 1+(int(b[0])+7)/8+2 && uint16At(b[len(b)-2:]) == 0
}

// decodeEntries is the loop that nearly all routes go through (RFC 6396 section 4.3.4).
func (r *Reader) decodeEntries(b []byte, count int, addPath bool) error {
	fixed, members := 8, r.table.members
	if addPath {
		fixed += 4
	}
	for range count {
		if len(b) < fixed {
			return errShort
		}
		end := fixed + int(uint16At(b[fixed-2:]))
		if end > len(b) {
			return errShort
		}
		if index := int(uint16At(b)); index >= len(members) {
			r.lose(UnknownPeer, "a route to %s names peer %d in a table of %d, so it is lost", r.next.Prefix, index, len(members))
		} else if e := r.emitEntry(members[index], b[fixed:end], false, nil); e != nil {
			e.originated = uint32At(b[2:])
			if addPath {
				e.PathID = bgp.Some(uint32At(b[6:]))
			}
		}
		b = b[end:]
	}
	if len(b) > 0 {
		return errExcess
	}
	return nil
}

// emitEntry adds a RIB entry, or returns nil if its attributes are unusable.
// The next hop is nil unless the record has one outside the attributes.
func (r *Reader) emitEntry(s *session, attrs []byte, twoByte bool, nextHop []byte) *Event {
	e := r.emit()
	e.Peer, e.RouterID, e.session = s.peer, s.routerID, s
	if twoByte || !e.attrs.View(attrs) {
		if err := r.parseAttrs(attrs, twoByte); err != nil {
			r.out.Events = r.out.Events[:len(r.out.Events)-1]
			r.lose(BadAttributes, "%w, so the route to %s from %s is lost", err, r.next.Prefix, s.peer)
			return nil
		}
		if nextHop == nil {
			nextHop = r.parser.EntryNextHop()
		}
		e.attrs = r.parser.Block(nextHop)
	}
	r.routes++
	return e
}

// decodeTableDump reads the first format of RIBs, one route to a record (RFC 6396 section 4.2).
func (r *Reader) decodeTableDump(subtype uint16, body []byte) error {
	// Subtypes 3 and 4 are in no RFC. They are 1 and 2 with four-byte ASNs, which bgpdump reads too.
	if subtype < 1 || subtype > 4 {
		return errSubtype
	}
	asLen, addrLen := 2+2*int((subtype-1)/2), nlri.Family(2-subtype%2).AddrLen()
	f := fields{rest: body}
	f.bytes(4) // view and sequence numbers
	prefix := netip.PrefixFrom(f.addr(addrLen), int(f.number(1))).Masked()
	f.bytes(1) // status
	r.next.originated = f.number(4)
	peerAddr, peerAS, attrs := f.bytes(addrLen), f.bytes(asLen), f.block()
	switch {
	case f.short:
		return errShort
	case !prefix.IsValid():
		return errPrefix
	case r.keeps(prefix):
		r.next.Kind, r.next.Prefix = RIB, prefix
		r.emitEntry(r.sessions.findOld(peerAS, peerAddr, nil, nil), attrs, asLen == 2, nil)
	default:
		r.routes++
	}
	if len(f.rest) > 0 {
		return errExcess
	}
	return nil
}
