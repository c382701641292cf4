package lpm

import (
	"cmp"
	"errors"
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// RIB holds every peer's unicast routes, keyed by prefix, peer and path ID. Each
// distinct set of attributes is stored once, and dropped with its last route.
//
// Any number of goroutines may read a RIB while none applies events to it.
type RIB struct {
	prefixes  Trie[rib.Row]
	table     *rib.Applier
	routerIDs map[rib.PeerID]netip.Addr
}

// NewRIB returns an empty RIB.
func NewRIB() *RIB {
	r := &RIB{routerIDs: map[rib.PeerID]netip.Addr{}}
	r.table = rib.NewApplier(&r.prefixes, func(b []byte, e *mrt.Event) []byte { return e.AppendAttrs(b) })
	return r
}

// Apply makes the change that e stands for; e is not kept. Events must come in
// order, with a call of [RIB.EndFile] after each file's.
func (r *RIB) Apply(e *mrt.Event) {
	peer, ok := r.table.Apply(e)
	if ok && e.HasRoute() && e.RouterID.IsValid() && r.routerIDs[peer] != e.RouterID {
		r.routerIDs[peer] = e.RouterID
	}
}

// EndFile ends a file. If it was a RIB dump and whole, its peers now lose the
// routes that it lacked, in the address families that it held. A damaged dump
// removes nothing.
func (r *RIB) EndFile(whole bool) { r.table.EndFile(whole) }

// Load applies one file's events, such as those of [mrt.ReadFile], and ends the file. It goes on after
// damage and returns the first error, so the RIB then holds all that could be read. An
// [mrt.CollectorCut] is no error, since the file is whole as it was published.
func (r *RIB) Load(events iter.Seq2[*mrt.Event, error]) (first error) {
	for e, err := range events {
		if err == nil {
			r.Apply(e)
		} else if damage, ok := errors.AsType[*mrt.Damage](err); first == nil && (!ok || damage.Kind != mrt.CollectorCut) {
			first = err
		}
	}
	r.EndFile(first == nil)
	return first
}

// Len returns the number of routes.
func (r *RIB) Len() int { return r.table.Len() }

// Prefixes yields the prefixes that have a route, in the order of [Trie.All].
func (r *RIB) Prefixes() iter.Seq[netip.Prefix] { return r.routed(r.prefixes.All()) }

// Covering yields p and the prefixes that contain it, longest first, where they have a route.
func (r *RIB) Covering(p netip.Prefix) iter.Seq[netip.Prefix] {
	return r.routed(r.prefixes.Covering(p))
}

// Covered yields p and the prefixes inside it, where they have a route.
func (r *RIB) Covered(p netip.Prefix) iter.Seq[netip.Prefix] { return r.routed(r.prefixes.Covered(p)) }

// LongestMatch returns the most specific prefix that covers p and has a route.
func (r *RIB) LongestMatch(p netip.Prefix) (netip.Prefix, bool) {
	for match := range r.Covering(p) {
		return match, true
	}
	return netip.Prefix{}, false
}

func (r *RIB) routed(rows iter.Seq2[netip.Prefix, rib.Row]) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for p, row := range rows {
			if len(r.table.Entries(row)) > 0 && !yield(p) {
				return
			}
		}
	}
}

// AppendRoutes appends the routes to exactly p, by peer and then path ID. It
// reuses the lists of any routes in dst's spare capacity. The routes are views,
// valid until the RIB changes; clone one to keep it.
func (r *RIB) AppendRoutes(dst []bgp.Route, p netip.Prefix) []bgp.Route {
	row, known := r.prefixes.Get(p)
	if !known {
		return dst
	}
	t, start := r.table, len(dst)
	entries := t.Entries(row)
	dst = slices.Grow(dst, len(entries))[:start+len(entries)]
	for i, entry := range entries {
		route, peer := &dst[start+i], t.PeerOf(entry.Source())
		route.Prefix, route.Peer, route.PathID, route.RouterID = p.Masked(), t.Peer(peer), t.PathIDOf(entry.Source()), r.routerIDs[peer]
		// The bytes came from AppendAttrs, so they decode.
		_ = mrt.DecodeAttrs(t.Values.Bytes(entry.Value), &route.Attrs)
	}
	slices.SortFunc(dst[start:], func(a, b bgp.Route) int {
		return cmp.Or(a.Peer.Compare(b.Peer), cmp.Compare(pathIDRank(a.PathID), pathIDRank(b.PathID)))
	})
	return dst
}

func pathIDRank(id bgp.Optional[uint32]) int64 {
	if n, present := id.Get(); present {
		return int64(n)
	}
	return -1
}
