package lake

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// A Position is an event's place in its dump: that of the row Seq, or the Later-th after it.
type Position struct{ Seq, Later uint32 }

func (p Position) before(q Position) bool {
	return p.Seq < q.Seq || p.Seq == q.Seq && p.Later < q.Later
}

func appendEvent(b []byte, at Position, e *mrt.Event) []byte {
	pathID, hasPathID := e.PathID.Get()
	messageType, body := e.Message()
	originated, _ := e.Originated()
	for _, n := range []uint64{
		uint64(at.Seq), uint64(at.Later), uint64(e.Kind), uint64(e.RecordType()), uint64(e.Time.UnixMicro()), uint64(e.Peer.ASN),
		bit(e.Local), bit(e.Multicast), bit(e.Best), bit(hasPathID), uint64(pathID),
		uint64(e.OldState), uint64(e.NewState), uint64(originated.Unix()), uint64(messageType),
	} {
		b = binary.AppendUvarint(b, n)
	}
	switch {
	case e.HasRoute():
		body = e.WireAttrs()
	case e.Kind == mrt.PeerTable:
		body = peerTableRecord(e)
	}
	for _, block := range [][]byte{e.Peer.Addr.AsSlice(), e.RouterID.AsSlice(), e.Prefix.Addr().AsSlice(), body} {
		b = appendBlock(b, block)
	}
	return append(b, byte(e.Prefix.Bits()))
}

func bit(is bool) uint64 {
	if is {
		return 1
	}
	return 0
}

// peerTableRecord returns the table as MRT, or nothing if it lists no peers.
func peerTableRecord(e *mrt.Event) []byte {
	var record bytes.Buffer
	if w := mrt.NewWriter(&record); e.Peers() == nil || errors.Join(w.Write(e), w.Flush()) != nil {
		return nil
	}
	return record.Bytes()
}

// A list is the sequence of some events of a catalog.
type list struct {
	in     fields
	admits func(*mrt.Event) bool
	event  mrt.Event
}

func newList(packed []byte, admits func(*mrt.Event) bool) *list {
	return &list{in: fields{must(codec.Decode(nil, packed))}, admits: admits}
}

func (l *list) advance() (Position, bool) {
	for len(l.in.rest) > 0 {
		at := Position{uint32(l.in.number()), uint32(l.in.number())}
		if l.decode(); l.admits(&l.event) {
			return at, true
		}
	}
	return Position{}, false
}

func (l *list) emit(out *batch) { out.Events = append(out.Events, l.event) }

func (l *list) decode() {
	in, e := &l.in, &l.event
	*e = mrt.Event{Kind: mrt.Kind(in.number())}
	e.SetRecordType(uint16(in.number()))
	e.Time, e.Peer.ASN = time.UnixMicro(int64(in.number())).UTC(), bgp.ASN(in.number())
	e.Local, e.Multicast, e.Best = in.number() != 0, in.number() != 0, in.number() != 0
	if has, id := in.number(), in.number(); has != 0 {
		e.PathID = bgp.Some(uint32(id))
	}
	e.OldState, e.NewState = mrt.State(in.number()), mrt.State(in.number())
	e.SetOriginated(time.Unix(int64(in.number()), 0))
	messageType := mrt.MessageType(in.number())
	e.Peer.Addr, e.RouterID = in.addr(), in.addr()
	network, body := in.addr(), in.block()
	e.Prefix = netip.PrefixFrom(network, int(in.bytes(1)[0]))
	switch {
	case e.HasRoute():
		check(e.ViewAttrs(body))
	case e.Kind == mrt.Message:
		e.SetMessage(messageType, body)
	case e.Kind == mrt.PeerTable && len(body) > 0:
		*e = *must(mrt.NewReader(bytes.NewReader(body)).Next())
	}
}
