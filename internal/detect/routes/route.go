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
	flags := len(b)
	if b = append(b, 0); e.Prefix.Addr().Is6() {
		b[flags] |= isIPv6
	}
	if e.HasCommunity(bgp.Blackhole) {
		b[flags] |= hasBlackhole
	}
	if asn, present := e.OTC().Get(); present {
		b[flags] |= hasOTC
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
	flags, wire := value[0], value[1:]
	r.Blackhole, r.Family, r.OTC = flags&hasBlackhole != 0, rib.IPv4, bgp.Optional[bgp.ASN]{}
	if flags&isIPv6 != 0 {
		r.Family = rib.IPv6
	}
	if flags&hasOTC != 0 {
		r.OTC, wire = bgp.Some(bgp.ASN(binary.BigEndian.Uint32(wire))), wire[4:]
	}
	path, err := bgp.PathFromWire(wire)
	if r.Path = path; !r.followPlain(wire) {
		r.followAny()
	}
	return err == nil
}

// followAny finds the origin, the holder and the hops of any path.
func (r *Route) followAny() {
	r.Origin, _ = r.Path.Origin()
	all := r.Path.AppendHops(slices.Grow(r.Hops[:0], len(r.Path.Wire())/4))
	r.Written, r.Holder = all[:0], 0
	for _, asn := range all {
		if !Anonymous(asn) && asn != r.Holder {
			r.Written, r.Holder = append(r.Written, asn), asn
		}
	}
	if r.Hops = r.Written[:slices.Index(r.Written, r.Holder)+1]; r.Holder == 0 {
		r.Holder = r.Origin // a network of private ASes, such as dn42
	}
}

// followPlain is followAny for nearly every path: one AS_SEQUENCE that has no anonymous ASN, and
// its origin only at its end. It reports whether the path is such.
func (r *Route) followPlain(wire []byte) bool {
	if len(wire) <= 2 || bgp.SegmentKind(wire[0]) != bgp.Sequence || len(wire) != 2+4*int(wire[1]) || int(wire[1]) > cap(r.Hops) {
		return false
	}
	hops, origin := r.Hops[:cap(r.Hops)], binary.BigEndian.Uint32(wire[len(wire)-4:])
	n, last := 0, uint32(0)
	for at := 2; at <= len(wire)-4; at += 4 {
		asn := binary.BigEndian.Uint32(wire[at : at+4])
		if asn-1 >= 4200000000-1 || asn-64512 < 1024 || asn == uint32(bgp.ASTrans) {
			return false
		}
		hops[n] = bgp.ASN(asn)
		n, last = n+count(asn != last), asn // a branch would be mispredicted
	}
	r.Hops, r.Written, r.Originator = hops[:n], hops[:n], Originator{bgp.ASN(origin), bgp.ASN(origin)}
	return !slices.Contains(hops[:n-1], r.Origin)
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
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

// Routes yields a row's routes, each as from [Table.Peek].
func (t *Table) Routes(row rib.Row) iter.Seq2[rib.PeerID, *Route] {
	return func(yield func(rib.PeerID, *Route) bool) {
		t.PrefetchValues(row)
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
	t.PrefetchValues(row)
	for _, e := range t.Entries(row) {
		if match(e.Value) {
			peers.Add(t.Router(t.PeerOf(e.Source())))
		}
	}
	return peers.Len()
}
