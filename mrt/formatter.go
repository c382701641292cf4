package mrt

import (
	"bytes"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/ascii"
)

// Formatter prints events as "bgpdump -m" does. It remembers the text of what
// tends to repeat, so use one for many events, on one goroutine. The zero
// Formatter is ready for use.
type Formatter struct {
	start     lineStart
	startText []byte

	prefix     netip.Prefix
	prefixText []byte

	// A peer's next route often has the attributes of its last, in a RIB as in an UPDATE.
	lastAttrs [256]struct{ wire, text []byte }
}

// lineStart is what decides the first three fields of a line.
type lineStart struct {
	time time.Time
	tag  textTag
	kind Kind
}

// Append appends e's line, with its newline. A PeerTable or Message event has none.
func (f *Formatter) Append(b []byte, e *Event) []byte {
	if e.Kind < RIB || e.Kind > StateChange {
		return b
	}
	if start := (lineStart{e.Time, e.textTag(), e.Kind}); start != f.start {
		f.start, f.startText = start, start.appendTo(f.startText[:0])
	}
	b = append(b, f.startText...)
	slot := 0
	if s := e.session; s != nil && s.peer == e.Peer {
		b, slot = append(b, s.text...), s.serial
	} else {
		b = appendPeer(b, e.Peer)
	}
	if e.Kind == StateChange {
		b = append(ascii.AppendUint(b, uint32(e.OldState)), '|')
		return append(ascii.AppendUint(b, uint32(e.NewState)), '\n')
	}
	b = f.appendPrefix(b, e)
	if id, present := e.PathID.Get(); present {
		b = ascii.AppendUint(append(b, '|'), id)
	}
	if e.Kind == Withdraw {
		return append(b, '\n')
	}
	last := &f.lastAttrs[uint8(slot)]
	if last.text == nil || !bytes.Equal(last.wire, e.attrs.Wire) {
		last.wire = append(last.wire[:0], e.attrs.Wire...)
		last.text = append(e.attrs.AppendText(append(last.text[:0], '|')), '\n')
	}
	return append(b, last.text...)
}

func (f *Formatter) appendPrefix(b []byte, e *Event) []byte {
	if e.Kind != RIB {
		return appendPrefix(b, e.Prefix)
	}
	if e.Prefix != f.prefix {
		f.prefix, f.prefixText = e.Prefix, appendPrefix(f.prefixText[:0], e.Prefix)
	}
	return append(b, f.prefixText...)
}

func appendPrefix(b []byte, prefix netip.Prefix) []byte {
	return ascii.AppendUint(append(ascii.AppendAddr(b, prefix.Addr()), '/'), uint32(prefix.Bits()))
}

func (e *Event) textTag() textTag {
	tag := textTag{e.source, e.Local, !e.PathID.IsZero()}
	switch {
	case e.Kind == RIB && e.source != typeTableDump:
		tag.source = typeTableDumpV2
	case e.source == 0 && e.Time.Nanosecond() != 0:
		tag.source = typeBGP4MPET
	case e.source == 0:
		tag.source = typeBGP4MP
	}
	return tag
}

var tagNames = [...]string{
	typeOldBGP: "BGP", typeTableDump: "TABLE_DUMP", typeTableDumpV2: "TABLE_DUMP2", typeBGP4MP: "BGP4MP", typeBGP4MPET: "BGP4MP_ET",
}

func (t textTag) appendTo(b []byte) []byte {
	b = append(b, tagNames[t.source]...)
	if t.local {
		b = append(b, "_LOCAL"...)
	}
	if t.addPath {
		b = append(b, "_AP"...)
	}
	return b
}

var kindFields = [...]string{RIB: "|B|", Announce: "|A|", Withdraw: "|W|", StateChange: "|STATE|"}

func (s lineStart) appendTo(b []byte) []byte {
	b = ascii.AppendUint(append(s.tag.appendTo(b), '|'), uint32(s.time.Unix()))
	if s.tag.source == typeBGP4MPET {
		dot := len(b)
		b = ascii.AppendUint(b, uint32(1e6+s.time.Nanosecond()/1000)) // the leading 1 keeps the zeros
		b[dot] = '.'
	}
	return append(b, kindFields[s.kind]...)
}
