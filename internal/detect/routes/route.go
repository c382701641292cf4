package routes

import (
	"encoding/binary"
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// The table keeps only what the detectors read: a byte of these flags, the OTC
// value if there is one, and the path. Most updates change none of it.
const (
	hasOTC = 1 << iota
	hasBlackhole
	isIPv6 // a path that is ordinary in one family need not be in the other
)

// AppendValue appends the value that the table keeps for the route of e.
func AppendValue(b []byte, e *mrt.Event) []byte {
	b = append(b, 0)
	if e.Prefix.Addr().Is6() {
		b[0] |= isIPv6
	}
	if e.HasCommunity(bgp.Blackhole) {
		b[0] |= hasBlackhole
	}
	if asn, present := e.OTC().Get(); present {
		b[0] |= hasOTC
		b = binary.BigEndian.AppendUint32(b, uint32(asn))
	}
	path := e.Path().Wire()
	if len(path) == 0 && e.Peer.ASN != 0 { // the peer is the origin (RFC 6811 section 2)
		return binary.BigEndian.AppendUint32(append(b, byte(bgp.Sequence), 1), uint32(e.Peer.ASN))
	}
	return append(b, path...)
}

// Originator is who stands behind a route. Mostly both are the path's last AS.
type Originator struct {
	Origin bgp.ASN // 0 where the path is empty or ends in a set
	Holder bgp.ASN // the last AS that can be held to account: not a private one, AS_TRANS or a set's member
}

// Plain reports whether the origin answers for itself.
func (o Originator) Plain() bool { return o.Origin == o.Holder && o.Origin != 0 }

// Route is a decoded value of the table.
type Route struct {
	Originator
	Path bgp.Path
	// Written has the path's ASes, with prepending collapsed and the anonymous ones left out. Hops are
	// those up to the holder's first copy: it wrote the rest itself, as when it poisons a path.
	Written, Hops []bgp.ASN
	Family        rib.Family
	OTC           bgp.Optional[bgp.ASN]
	Blackhole     bool
}

// Anonymous reports whether an ASN in a path does not say which network it is.
func Anonymous(asn bgp.ASN) bool {
	return asn.IsPrivate() || asn == 0 || asn == bgp.ASTrans || asn == 1<<16-1 || asn == 1<<32-1
}

// Decode fills r from a value, reusing its hops, and reports whether the value is well-formed.
func (r *Route) Decode(value []byte) bool {
	if len(value) == 0 || value[0]&hasOTC != 0 && len(value) < 5 {
		return false
	}
	wire := value[1:]
	*r = Route{Hops: r.Hops[:0], Blackhole: value[0]&hasBlackhole != 0}
	if value[0]&isIPv6 != 0 {
		r.Family = rib.IPv6
	}
	if value[0]&hasOTC != 0 {
		r.OTC, wire = bgp.Some(bgp.ASN(binary.BigEndian.Uint32(wire))), wire[4:]
	}
	path, err := bgp.PathFromWire(wire)
	r.Path = path
	r.Origin, _ = path.Origin()
	all := path.AppendHops(r.Hops)
	r.Hops = all[:0]
	for _, asn := range all {
		if !Anonymous(asn) && asn != r.Holder {
			r.Hops, r.Holder = append(r.Hops, asn), asn
		}
	}
	if len(r.Hops) == 0 {
		r.Holder = r.Origin // a network of private ASes, such as dn42
	}
	r.Written, r.Hops = r.Hops, r.Hops[:slices.Index(r.Hops, r.Holder)+1]
	return err == nil
}

// Upstream returns the AS before the holder, or 0.
func (r *Route) Upstream() bgp.ASN {
	if len(r.Hops) < 2 {
		return 0
	}
	return r.Hops[len(r.Hops)-2]
}

// Update is a route as one peer announced it.
type Update struct {
	*Route
	Row      rib.Row
	Prefix   netip.Prefix
	Peer     rib.PeerID
	Replaces rib.Value // the peer's route before this one, or 0
}

// The table keeps a note with each distinct value: its plain origin, if that fits, and this bit.
const ordinary = 1 << 31

func noteOf(r *Route) uint32 {
	if r.Plain() && r.Origin < ordinary {
		return uint32(r.Origin)
	}
	return 0
}

// IsOrdinary reports whether v's path needs no second look, whatever its prefix.
func (t *Table) IsOrdinary(v rib.Value) bool { return t.Values.Note(v)&ordinary != 0 }

// SetOrdinary says so of v, whose route is r.
func (t *Table) SetOrdinary(v rib.Value, r *Route) { t.Values.SetNote(v, noteOf(r)|ordinary) }

// Peek decodes a value of the table. The result is valid until the next one is decoded.
func (t *Table) Peek(v rib.Value) *Route {
	t.peeked.Decode(t.Values.Bytes(v))
	return &t.peeked
}

// OriginatorOf returns who stands behind a value, mostly without decoding it.
func (t *Table) OriginatorOf(v rib.Value) Originator {
	if asn := bgp.ASN(t.Values.Note(v) &^ ordinary); asn != 0 {
		return Originator{asn, asn}
	}
	r := t.Peek(v)
	t.Values.SetNote(v, noteOf(r))
	return r.Originator
}

// Routes yields a row's routes, each as from [Table.Peek].
func (t *Table) Routes(row rib.Row) iter.Seq2[rib.PeerID, *Route] {
	return func(yield func(rib.PeerID, *Route) bool) {
		for _, e := range t.Entries(row) {
			if !yield(t.PeerOf(e.Source()), t.Peek(e.Value)) {
				return
			}
		}
	}
}

// RoutesBefore yields a row's routes as they were before u came.
func (t *Table) RoutesBefore(u *Update, row rib.Row) iter.Seq2[rib.PeerID, *Route] {
	return func(yield func(rib.PeerID, *Route) bool) {
		replaced := row == u.Row && u.Replaces != 0
		if replaced && !yield(u.Peer, t.Peek(u.Replaces)) {
			return
		}
		for peer, r := range t.Routes(row) {
			if (!replaced || peer != u.Peer) && !yield(peer, r) {
				return
			}
		}
	}
}

// CountPeers returns how many routers have a route in the row for which match holds.
func (t *Table) CountPeers(row rib.Row, match func(rib.Value) bool) int {
	var peers PeerSet
	for _, e := range t.Entries(row) {
		if match(e.Value) {
			peers.Add(t.Router(t.PeerOf(e.Source())))
		}
	}
	return peers.Len()
}
