package mrt

import "github.com/bgpscope/bgpscope/internal/wire/nlri"

// The subtypes of the types BGP, BGP4PLUS and BGP4PLUS_01 (RFC 6396 appendix B.2.1).
const (
	oldNull = iota
	oldUpdate
	oldPrefUpdate
	oldStateChange
	oldSync
	oldOpen
	oldNotify
	oldKeepalive
)

var oldMessageTypes = map[uint16]MessageType{oldUpdate: Update, oldOpen: Open, oldNotify: Notification, oldKeepalive: Keepalive}

// decodeOldBGP reads the format of RIS's first archives, whose messages lack their header.
func (r *Reader) decodeOldBGP(h header, body []byte) error {
	if h.subtype == oldNull || h.subtype == oldSync {
		return nil
	}
	typ, isMessage := oldMessageTypes[h.subtype]
	if !isMessage && h.subtype != oldStateChange {
		return errSubtype
	}
	f, addrLen := fields{rest: body}, 16
	if h.typ == typeOldBGP {
		addrLen = 4
	}
	peerAS, peerAddr := f.bytes(2), f.bytes(addrLen)
	var collectorAS, collectorAddr []byte
	if isMessage {
		collectorAS, collectorAddr = f.bytes(2), f.bytes(addrLen)
	}
	if f.short {
		return errShort
	}
	if len(f.rest) > maxMessageLen {
		return errMessageLength
	}
	r.next.source = typeOldBGP
	r.setSession(r.sessions.findOld(peerAS, peerAddr, collectorAS, collectorAddr))
	if !isMessage {
		return r.decodeStates(f.rest)
	}
	r.decodeMessage(typ, f.rest, encoding{twoByte: true}, 0)
	return nil
}

// decodeEntry reads BGP4MP_ENTRY, OpenBGPD's "table-mp" dump (RFC 6396 appendix B.2.6.1).
func (r *Reader) decodeEntry(b []byte) error {
	f := fields{rest: b}
	f.bytes(4) // view number and status
	r.next.originated = f.number(4)
	family, safi := nlri.Family(f.number(2)), byte(f.number(1))
	nextHop := f.bytes(int(f.number(1)))
	if !f.short && !family.IsPlain(safi) {
		r.counts[OtherFamily]++
		return nil
	}
	prefix, size := nlri.Cut(f.rest, family)
	f.bytes(size)
	attrs := f.block()
	switch {
	case f.short:
		return errShort
	case size == 0:
		return errPrefix
	case r.keeps(prefix):
		r.next.Kind, r.next.Prefix, r.next.Multicast = RIB, prefix, safi == nlri.Multicast
		r.emitEntry(r.next.session, attrs, true, nextHop)
	}
	return nil
}
