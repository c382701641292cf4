package mrt

import (
	"bytes"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

const (
	// fullMessageLen is the limit of RFC 4271. Only attributes that need more exceed it (RFC 8654).
	fullMessageLen = 4096
	// messageSlack is room for an UPDATE's fixed fields, a multiprotocol attribute's, and one more prefix.
	messageSlack = messageHeaderLen + 4 + 9 + 21
)

// pendingUpdate is an UPDATE to which more prefixes may be added.
type pendingUpdate struct {
	first    Event
	attrs    []byte // behind first.attrs
	prefixes []byte
}

func (u *pendingUpdate) takes(e *Event) bool {
	f := &u.first
	return len(u.prefixes) > 0 && len(u.attrs)+len(u.prefixes)+messageSlack <= fullMessageLen &&
		e.Kind == f.Kind && e.Time.Equal(f.Time) && e.Peer == f.Peer && e.textTag() == f.textTag() &&
		e.Multicast == f.Multicast && e.Prefix.Addr().Is4() == f.Prefix.Addr().Is4() && bytes.Equal(e.attrs.Wire, u.attrs)
}

func (w *Writer) writeRoute(e *Event) error {
	u := &w.update
	if len(e.attrs.Wire)+messageSlack > maxMessageLen {
		return errLongAttrs
	}
	if !u.takes(e) {
		w.endUpdate()
		u.first, u.attrs = *e, append(u.attrs[:0], e.attrs.Wire...)
		u.first.attrs.Wire = u.attrs
	}
	if id, present := e.PathID.Get(); present {
		u.prefixes = appendUint32(u.prefixes, id)
	}
	u.prefixes = nlri.Append(u.prefixes, e.Prefix)
	if e.Prefix.Bits() == 0 { // two default routes in one list would look like path IDs
		w.endUpdate()
	}
	return nil
}

func (w *Writer) endUpdate() {
	u := &w.update
	if len(u.prefixes) == 0 {
		return
	}
	withdrawn, attrs, announced := u.sections()
	w.startBGP4MP(&u.first, u.first.messageSubtype())
	w.record = appendMessageHeader(w.record, Update, 4+len(withdrawn)+len(attrs)+len(announced))
	w.record = append(appendUint16(w.record, uint16(len(withdrawn))), withdrawn...)
	w.record = append(appendUint16(w.record, uint16(len(attrs))), attrs...)
	w.record = append(w.record, announced...)
	w.put(w.out, w.record)
	u.prefixes = u.prefixes[:0]
}

// sections puts the prefixes in the classic fields if they can go there, and in a multiprotocol attribute if not.
func (u *pendingUpdate) sections() (withdrawn, attrs, announced []byte) {
	e := &u.first
	family, safi, hop := nlri.FamilyOf(e.Prefix.Addr()), byte(nlri.Unicast), e.attrs.NextHop()
	if e.Multicast {
		safi = nlri.Multicast
	}
	classic, start := family == nlri.IPv4 && !e.Multicast, []byte{0, byte(family), safi}
	switch {
	case e.Kind == Withdraw && classic:
		return u.prefixes, nil, nil
	case e.Kind == Withdraw:
		return nil, attr.New(attr.MPUnreach, slices.Concat(start, u.prefixes)).AppendTo(nil), nil
	case classic && len(hop) <= 4:
		return nil, e.attrs.AppendSorted(nil, attr.New(attr.NextHop, hop)), u.prefixes
	}
	reach := slices.Concat(start, []byte{byte(len(hop))}, hop, []byte{0}, u.prefixes)
	return nil, e.attrs.AppendSorted(nil, attr.New(attr.MPReach, reach)), nil
}

func (e *Event) messageSubtype() uint16 {
	switch addPath := !e.PathID.IsZero(); {
	case e.Local && addPath:
		return messageAS4LocalAddPath
	case e.Local:
		return messageAS4Local
	case addPath:
		return messageAS4AddPath
	}
	return messageAS4
}

// startBGP4MP starts w.record with the header and the two ends of e's session.
func (w *Writer) startBGP4MP(e *Event, subtype uint16) {
	h := header{seconds: uint32(e.Time.Unix()), typ: typeBGP4MP, subtype: subtype}
	if e.source == typeBGP4MPET || e.Time.Nanosecond() != 0 {
		h.typ = typeBGP4MPET
	}
	b := h.appendTo(w.record[:0])
	if h.typ == typeBGP4MPET {
		b = appendUint32(b, uint32(e.Time.Nanosecond()/1000))
	}
	var collector bgp.Peer
	if e.session != nil {
		collector = e.session.collector
	}
	family := nlri.FamilyOf(e.Peer.Addr)
	collectorAddr := make([]byte, family.AddrLen())
	copy(collectorAddr, collector.Addr.AsSlice())
	b = appendUint32(appendUint32(b, uint32(e.Peer.ASN)), uint32(collector.ASN))
	b = appendUint16(appendUint16(b, 0), uint16(family)) // no interface index
	w.record = append(append(b, e.Peer.Addr.AsSlice()...), collectorAddr...)
}

func appendMessageHeader(b []byte, typ MessageType, bodyLen int) []byte {
	return append(appendUint16(append(b, marker...), uint16(messageHeaderLen+bodyLen)), byte(typ))
}
