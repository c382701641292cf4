package origins

import (
	"cmp"
	"context"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// pathEnds is a table of routes that keeps only how each path ends. A full table has millions of paths, but few ends.
type pathEnds struct {
	*rib.Applier
	prefixes lpm.Trie[rib.Row]
}

func newPathEnds() *pathEnds {
	t, ends := new(pathEnds), map[bgp.ASN]bgp.Path{}
	t.Applier = rib.NewApplier(&t.prefixes, func(b []byte, e *mrt.Event) []byte {
		end := e.Path()
		if origin, has := end.Origin(); has {
			if end = ends[origin]; end.IsZero() {
				end = bgp.NewPath(origin)
				ends[origin] = end
			}
		}
		return append(b, end.Wire()...)
	})
	return t
}

func (t *pathEnds) Apply(e *mrt.Event) { t.Applier.Apply(e) }

// Each implements [snapshot.Table]. A route has only its prefix, its peer and the end of its path, and one router's are together.
func (t *pathEnds) Each(ctx context.Context, h snapshot.Handler) error {
	var entries []rib.Entry
	var routes []bgp.Route
	for prefix, row := range t.prefixes.All() {
		entries = append(entries[:0], t.Entries(row)...)
		slices.SortFunc(entries, func(a, b rib.Entry) int {
			return cmp.Compare(t.Router(t.PeerOf(a.Source())), t.Router(t.PeerOf(b.Source())))
		})
		routes = slices.Grow(routes[:0], len(entries))[:len(entries)]
		for i, entry := range entries {
			routes[i].Prefix, routes[i].Peer = prefix, t.Peer(t.PeerOf(entry.Source()))
			routes[i].Path, _ = bgp.PathFromWire(t.Values.Bytes(entry.Value)) // these bytes were a path already
		}
		if len(routes) > 0 {
			if err := cmp.Or(h.Routes(routes), ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}
