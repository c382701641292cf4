package ribdiff

import (
	"bytes"
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
)

// A side is one of the two tables, with nothing of a route but its path.
type side struct {
	index lpm.Trie[rib.Row]
	table *rib.Table
}

func load(ctx context.Context, source snapshot.Source, keep func(bgp.Peer) bool) (*side, error) {
	s := new(side)
	s.table = rib.New(&s.index)
	return s, source.Each(ctx, snapshot.Handler{
		Routes:  func(list []bgp.Route) error { s.add(list, keep); return nil },
		Restart: func() { *s = side{}; s.table = rib.New(&s.index) },
	})
}

func (s *side) add(list []bgp.Route, keep func(bgp.Peer) bool) {
	for i := range list {
		if r := &list[i]; keep == nil || keep(r.Peer) {
			s.table.Set(s.table.Row(r.Prefix), s.table.Source(s.table.PeerID(r.Peer), r.PathID), r.Path.Wire())
		}
	}
}

// A route is a view into a side.
type route struct {
	peer int // an index into the peers of both sides
	wire []byte
}

func (r route) path() bgp.Path {
	path, _ := bgp.PathFromWire(r.wire) // these bytes were a path already
	return path
}

func (r route) compare(other route) int {
	if order := cmp.Compare(r.peer, other.peer); order != 0 {
		return order
	}
	return bytes.Compare(r.wire, other.wire)
}

// appendRoutes appends a prefix's distinct routes by peer. Path IDs are left out: they do not last from one session to the next.
func (s *side) appendRoutes(list []route, prefix netip.Prefix, peerIndex []int) []route {
	row, ok := s.index.Get(prefix)
	if !ok {
		return list
	}
	for _, e := range s.table.Entries(row) {
		list = append(list, route{peerIndex[s.table.PeerOf(e.Source())], s.table.Values.Bytes(e.Value)})
	}
	slices.SortFunc(list, route.compare)
	return slices.CompactFunc(list, func(a, b route) bool { return a.compare(b) == 0 })
}

func (s *side) peers() []bgp.Peer {
	peers := make([]bgp.Peer, s.table.Peers())
	for id := range peers {
		peers[id] = s.table.Peer(rib.PeerID(id))
	}
	return peers
}

// indexesIn returns where each of the side's peers stands in all, which is sorted.
func (s *side) indexesIn(all []bgp.Peer) (indexes []int) {
	for _, peer := range s.peers() {
		i, _ := slices.BinarySearchFunc(all, peer, bgp.Peer.Compare)
		indexes = append(indexes, i)
	}
	return indexes
}
