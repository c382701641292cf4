package bgpdump

import (
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
	"github.com/bgpscope/bgpscope/mrt"
)

// A BGP message starts with a marker, its length and its type (RFC 4271 section 4.1).
const (
	markerLen        = 16
	messageHeaderLen = markerLen + 3
)

var messageNames = map[mrt.MessageType]string{mrt.Open: "Open", mrt.Update: "Update", mrt.Notification: "Notify", mrt.Keepalive: "Keepalive"}

// subtypes are those of BGP4MP that hold a message (RFC 6396 section 4.4, RFC 8050 section 3).
var subtypes = map[uint16]struct {
	name  string
	asLen int
}{
	1: {"MESSAGE", 2}, 4: {"MESSAGE", 4}, 6: {"MESSAGE_LOCAL", 2}, 7: {"MESSAGE_LOCAL", 4},
	8: {"MESSAGE_ADDPATH", 2}, 9: {"MESSAGE_ADDPATH", 4}, 10: {"MESSAGE_LOCAL_ADDPATH", 2}, 11: {"MESSAGE_LOCAL_ADDPATH", 4},
}

func (w *longWriter) appendMessage(b []byte, e *mrt.Event) []byte {
	typ, body := e.Message()
	subtype := subtypes[1]
	if w.typ >= bgp4mp {
		subtype = subtypes[w.subtype]
	}
	if b = w.endParagraph(b); messageNames[typ] == "" {
		return b
	}
	to, length := w.readSession(subtype.asLen)
	from := e.Peer
	if e.Local {
		from, to = to, from
	}
	b = fmt.Appendf(w.beginParagraph(b, e), "TYPE: %s/%s/%s\n", w.protocol(), subtype.name, messageNames[typ])
	if from.ASN != 0 {
		b = appendPeer(b, "FROM: ", from)
	}
	if to.ASN != 0 {
		b = appendPeer(b, "TO: ", to)
	}
	switch {
	case typ == mrt.Update:
		attrs, announced := w.updateAttrs(body, subtype.asLen == 2)
		if b = appendAttrs(b, attrs); length > messageHeaderLen+len(body) {
			b = appendCut(b, length-messageHeaderLen-len(body), announced)
		}
	case typ == mrt.Open && len(body) >= 10:
		return fmt.Appendf(b, "VERSION: %d\nAS: %d\nHOLD_TIME: %d\nID: %s\nOPT_PARM_LEN: %d\n",
			body[0], uint16At(body[1:]), uint16At(body[3:]), netip.AddrFrom4([4]byte(body[5:])), body[9])
	case typ == mrt.Notification && len(body) >= 2:
		return appendNotification(b, body[0], body[1])
	}
	return b
}

// readSession returns the collector's end of the session, and the length that the message after it claims, if it has a header.
func (w *longWriter) readSession(asLen int) (collector bgp.Peer, length int) {
	body, addrLen := w.body, 4
	var asn, addr []byte
	if w.typ == bgp4mpET {
		body = body[4:]
	}
	if w.typ < bgp4mp {
		if w.typ != oldBGP {
			addrLen = 16
		}
		asn, addr = body[2+addrLen:], body[4+addrLen:]
	} else {
		addrLen = max(nlri.Family(uint16At(body[2*asLen+2:])).AddrLen(), addrLen)
		asn, addr = body[asLen:], body[2*asLen+4+addrLen:]
		length = int(uint16At(addr[addrLen+markerLen:]))
	}
	address, _ := netip.AddrFromSlice(addr[:addrLen])
	return bgp.Peer{Addr: address, ASN: bgp.ASN(uint32At(asn) >> (32 - 8*asLen))}, length
}

// appendCut tells of an UPDATE that lacks its end, and shows what there is of its last prefix.
func appendCut(b []byte, missing int, announced []byte) []byte {
	for _, size := nlri.Cut(announced, nlri.IPv4); size > 0; _, size = nlri.Cut(announced, nlri.IPv4) {
		announced = announced[size:]
	}
	b = fmt.Appendf(b, "   INCOMPLETE PACKET: %d bytes cutted\n   INCOMPLETE PART: ", missing)
	for _, c := range announced {
		b = fmt.Appendf(b, "%02x ", c)
	}
	return append(b, '\n')
}

// updateAttrs parses an UPDATE's attributes anew, since its events have only the next hop of their own prefix, if there are any.
func (w *longWriter) updateAttrs(body []byte, twoByte bool) (attrs attributes, announced []byte) {
	var wire []byte
	for range 2 { // the withdrawn routes, then the attributes
		if len(body) < 2 || len(body) < 2+int(uint16At(body)) {
			return attrs, nil
		}
		wire, body = body[2:2+int(uint16At(body))], body[2+int(uint16At(body)):]
	}
	p := &w.parser
	if p.Arena = p.Arena[:0]; p.Parse(wire, twoByte) != nil {
		return attrs, nil
	}
	attrs.wire = p.Block(p.NextHop).Wire
	attrs.reach, w.hasReach = attr.ParseReach(p.Reach)
	attrs.unreach, _ = attr.ParseUnreach(p.Unreach)
	return attrs, body
}

// notifications names the error codes of RFC 4271 section 4.5 and then their subcodes, in bgpdump's words.
var notifications = [...][]string{
	1: {"Message Header Error", "Connection Not Synchronized", "Bad Message Length", "Bad Message Type"},
	2: {
		"OPEN Message Error", "Unsupported Version Number", "Bad Peer AS", "Bad BGP Identifier", "Unsupported Optional Parameter",
		"Authentication Failure", "Unacceptable Hold Time",
	},
	3: {
		"UPDATE Message Error", "Malformed Attribute List", "Unrecognized Well-known Attribute", "Missing Well-known Attribute",
		"Attribute Flags Error", "Attribute Length Error", "Invalid ORIGIN Attribute", "AS Routing Loop", "Invalid NEXT-HOP Attribute",
		"Optional Attribute Error", "Invalid Network Field", "Malformed AS-PATH",
	},
	4: {"Hold Timer Expired"},
	5: {"Finite State Machine Error"},
	6: {"Cease"},
}

func appendNotification(b []byte, code, subcode uint8) []byte {
	if code == 0 || int(code) >= len(notifications) {
		return fmt.Appendf(b, "    ERROR CODE  : %d\n", code)
	}
	names := notifications[code]
	switch b = fmt.Appendf(b, "    ERROR CODE  : %d (%s)\n", code, names[0]); {
	case len(names) == 1:
		return b
	case subcode == 0 || int(subcode) >= len(names):
		return fmt.Appendf(b, "    SUB ERROR   : %d\n", subcode)
	}
	return fmt.Appendf(b, "    SUB ERROR   : %d (%s)\n", subcode, names[subcode])
}
