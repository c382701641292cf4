package mrt

import (
	"cmp"
	"io"
	"math"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/spool"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

// snapshotWriter is the TABLE_DUMP_V2 snapshot at hand. The zero value is none.
type snapshotWriter struct {
	seconds uint32
	peers   []tablePeer
	index   map[tablePeer]uint16
	held    *spool.Spool // the records, while the peer table is still growing

	sequence uint32
	key      ribKey
	record   []byte
	countAt  int
	count    uint16
}

type tablePeer struct {
	bgp.Peer
	routerID netip.Addr
}

// ribKey is what the entries of one record share.
type ribKey struct {
	seconds uint32
	subtype uint16
	prefix  netip.Prefix
}

// fullRecordLen leaves room under maxRecordLen for one more entry of any size.
const fullRecordLen = maxRecordLen - 2*attr.MaxLen

func (s *snapshotWriter) add(peer tablePeer) {
	s.index[peer] = uint16(len(s.peers))
	s.peers = append(s.peers, peer)
}

// startSnapshot writes the table of a PeerTable event. One made by hand lists no peers, so they are collected.
func (w *Writer) startSnapshot(e *Event) {
	w.snapshot = snapshotWriter{seconds: uint32(e.Time.Unix()), index: map[tablePeer]uint16{}}
	if e.Kind != PeerTable || e.session == nil {
		w.snapshot.held = new(spool.Spool)
		return
	}
	for _, member := range e.session.members {
		w.snapshot.add(tablePeer{member.peer, member.routerID})
	}
	w.writePeerTable(e.session.routerID, e.session.view)
}

func (w *Writer) writePeerTable(collectorID netip.Addr, view string) {
	s := &w.snapshot
	b := header{seconds: s.seconds, typ: typeTableDumpV2, subtype: peerIndexTable}.appendTo(nil)
	b = append(appendUint16(attr.AppendID(b, collectorID), uint16(len(view))), view...)
	b = appendUint16(b, uint16(len(s.peers)))
	for _, peer := range s.peers {
		bits := byte(peerIsAS4)
		if peer.Addr.Is6() {
			bits |= peerIsIPv6
		}
		b = append(attr.AppendID(append(b, bits), peer.routerID), peer.Addr.AsSlice()...)
		b = appendUint32(b, uint32(peer.ASN))
	}
	w.put(w.out, b)
}

func (w *Writer) peerIndex(e *Event) (uint16, error) {
	s, peer := &w.snapshot, tablePeer{e.Peer, e.RouterID}
	if index, listed := s.index[peer]; listed {
		return index, nil
	}
	if s.held == nil {
		w.endSnapshot()
		w.startSnapshot(e)
	}
	if len(s.peers) == math.MaxUint16 {
		return 0, errManyPeers
	}
	s.add(peer)
	return s.index[peer], nil
}

func (w *Writer) writeEntry(e *Event) error {
	nextHop := attr.New(attr.NextHop, e.attrs.NextHop())
	if n := len(nextHop.Value); n > 4 {
		nextHop = attr.New(attr.MPReach, append([]byte{byte(n)}, nextHop.Value...))
	}
	if w.record = e.attrs.AppendSorted(w.record[:0], nextHop); len(w.record) > attr.MaxLen {
		return errLongAttrs
	}
	index, err := w.peerIndex(e)
	if err != nil {
		return err
	}
	s, key := &w.snapshot, ribKey{uint32(e.Time.Unix()), e.ribSubtype(), e.Prefix}
	if key != s.key || s.count == math.MaxUint16 || len(s.record) > fullRecordLen {
		w.endRIBRecord()
		s.startRecord(key)
	}
	s.record = appendUint32(appendUint16(s.record, index), cmp.Or(e.originated, key.seconds))
	if id, present := e.PathID.Get(); present {
		s.record = appendUint32(s.record, id)
	}
	s.record = append(appendUint16(s.record, uint16(len(w.record))), w.record...)
	s.count++
	return nil
}

func (e *Event) ribSubtype() uint16 {
	subtype := uint16(ribIPv4Unicast)
	if e.Prefix.Addr().Is6() {
		subtype = ribIPv6Unicast
	}
	if e.Multicast {
		subtype += ribIPv4Multicast - ribIPv4Unicast
	}
	if !e.PathID.IsZero() {
		subtype += ribAddPath
	}
	return subtype
}

func (s *snapshotWriter) startRecord(key ribKey) {
	b := header{seconds: key.seconds, typ: typeTableDumpV2, subtype: key.subtype}.appendTo(s.record[:0])
	b = nlri.Append(appendUint32(b, s.sequence), key.prefix)
	s.key, s.countAt, s.record = key, len(b), appendUint16(b, 0)
	s.sequence++
}

func (w *Writer) endRIBRecord() {
	s := &w.snapshot
	if s.count == 0 {
		return
	}
	appendUint16(s.record[:s.countAt], s.count)
	if s.count = 0; s.held != nil {
		w.put(s.held, s.record)
	} else {
		w.put(w.out, s.record)
	}
}

func (w *Writer) endSnapshot() {
	s := &w.snapshot
	if s.index == nil {
		return
	}
	if w.endRIBRecord(); s.held != nil {
		w.writePeerTable(netip.Addr{}, "")
		_, err := io.Copy(w.out, s.held.Reader())
		w.check(cmp.Or(err, s.held.Close()))
	}
	*s = snapshotWriter{}
}
