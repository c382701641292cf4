package bgpdump

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/ascii"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
	"github.com/bgpscope/bgpscope/mrt"
)

// longWriter prints bgpdump -H: a paragraph for each RIB entry, message and change of state.
type longWriter struct {
	typ, subtype uint16
	body         []byte // the start of the record at hand
	parser       attr.Parser

	open     bool     // a paragraph lacks its blank line
	list     mrt.Kind // whose heading was printed last in it
	hasReach bool     // its UPDATE has an ANNOUNCE heading even without prefixes
}

// longestFields is the bytes from a record's header to the end of the last field that no event tells.
const longestFields = 4 + 2*4 + 4 + 2*16 + messageHeaderLen

func (w *longWriter) append(b []byte, e *mrt.Event) []byte {
	switch {
	case e.Kind == mrt.Record:
		record := e.Record()
		w.typ, w.subtype = uint16At(record[4:]), uint16At(record[6:])
		w.body = append(w.body[:0], record[12:min(len(record), 12+longestFields)]...)
		w.body = append(w.body, make([]byte, longestFields)...)
	case e.Kind == mrt.PeerTable:
	case e.Kind == mrt.RIB:
		return w.appendEntry(w.beginParagraph(b, e), e)
	case e.Kind == mrt.StateChange:
		b = fmt.Appendf(w.beginParagraph(b, e), "TYPE: %s/STATE_CHANGE\n", w.protocol())
		return fmt.Appendf(appendPeer(b, "PEER: ", e.Peer), "STATE: %s/%s\n", stateName(e.OldState), stateName(e.NewState))
	case e.Kind == mrt.Message:
		return w.appendMessage(b, e)
	case w.typ == 0: // a line of text, which comes in no message
		b = fmt.Appendf(w.beginParagraph(b, e), "TYPE: BGP4MP/MESSAGE/Update\n")
		return w.appendPrefix(appendAttrs(appendPeer(b, "FROM: ", e.Peer), entryAttrs(e)), e)
	default:
		return w.appendPrefix(b, e)
	}
	return w.endParagraph(b)
}

func (w *longWriter) beginParagraph(b []byte, e *mrt.Event) []byte {
	if b = appendDate(append(w.endParagraph(b), "TIME: "...), e.Time); w.typ == bgp4mpET {
		b = fmt.Appendf(b, ".%06d", e.Time.Nanosecond()/1000)
	}
	w.open = true
	return append(b, '\n')
}

func (w *longWriter) endParagraph(b []byte) []byte {
	if w.hasReach && w.list != mrt.Announce {
		b = append(b, "ANNOUNCE\n"...)
	}
	if w.open {
		b = append(b, '\n')
	}
	w.open, w.list, w.hasReach = false, 0, false
	return b
}

func (w *longWriter) appendPrefix(b []byte, e *mrt.Event) []byte {
	if e.Kind != w.list && e.Kind == mrt.Announce {
		b = append(b, "ANNOUNCE\n"...)
	} else if e.Kind != w.list {
		b = append(b, "WITHDRAW\n"...)
	}
	w.list = e.Kind
	return appendPrefix(b, "  ", e)
}

func appendPrefix(b []byte, label string, e *mrt.Event) []byte {
	b = ascii.AppendUint(append(ascii.AppendAddr(append(b, label...), e.Prefix.Addr()), '/'), uint32(e.Prefix.Bits()))
	if id, present := e.PathID.Get(); present {
		b = ascii.AppendUint(append(b, " PATH_ID: "...), id)
	}
	return append(b, '\n')
}

func (w *longWriter) appendEntry(b []byte, e *mrt.Event) []byte {
	family := nlri.FamilyOf(e.Prefix.Addr())
	if w.typ == tableDump {
		b = fmt.Appendf(b, "TYPE: TABLE_DUMP/INET%s\nVIEW: %d\nSEQUENCE: %d\n", [...]string{1: "", "6", "_32BIT_AS", "6_32BIT_AS"}[w.subtype], uint16At(w.body), uint16At(w.body[2:]))
		b = appendAS(e.Peer.Addr.AppendTo(append(appendPrefix(b, "PREFIX: ", e), "FROM:"...)), e.Peer.ASN)
		b = appendAttrs(appendOriginated(b, e), entryAttrs(e))
		return fmt.Appendf(b, "STATUS: %#x\n", w.body[4+family.AddrLen()+1])
	}
	if b = fmt.Appendf(b, "TYPE: TABLE_DUMP_V2/IPV%d_UNICAST", 2+2*family); !e.PathID.IsZero() {
		b = append(b, "_ADDPATH"...)
	}
	sequence := uint32(0)
	if w.typ == tableDumpV2 {
		sequence = uint32At(w.body)
	}
	b = ascii.AppendUint(append(appendPrefix(append(b, '\n'), "PREFIX: ", e), "SEQUENCE: "...), sequence)
	b = appendAS(ascii.AppendAddr(append(b, "\nFROM: "...), e.Peer.Addr), e.Peer.ASN)
	return appendAttrs(appendOriginated(b, e), entryAttrs(e))
}

func appendOriginated(b []byte, e *mrt.Event) []byte {
	originated, _ := e.Originated()
	return append(appendDate(append(b, "ORIGINATED: "...), originated), '\n')
}

func appendPeer(b []byte, label string, peer bgp.Peer) []byte {
	if b = append(b, label...); peer.Addr == netip.IPv4Unspecified() {
		return appendAS(append(b, "N/A"...), peer.ASN)
	}
	return appendAS(ascii.AppendAddr(b, peer.Addr), peer.ASN)
}

func appendAS(b []byte, asn bgp.ASN) []byte {
	return append(ascii.AppendUint(append(b, " AS"...), uint32(asn)), '\n')
}

func (w *longWriter) protocol() string {
	return cmp.Or(map[uint16]string{oldBGP: "BGP", bgp4mpET: "BGP4MP_ET"}[w.typ], "BGP4MP")
}

func stateName(s mrt.State) string {
	switch {
	case s == mrt.OpenSent:
		return "Opensent"
	case s == mrt.OpenConfirm:
		return "Openconfirm"
	case s.String() == strconv.Itoa(int(s)):
		return "Unknown"
	}
	return s.String()
}
