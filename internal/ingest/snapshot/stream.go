package snapshot

import (
	"context"
	"errors"
	"hash/maphash"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// errIrregular gives up a shortcut that the input has proved wrong.
var errIrregular = errors.New("the input must be read again")

// stream reads one file that should hold one dump, with each prefix's routes together.
func (s Source) stream(ctx context.Context, visit func([]bgp.Route) error) error {
	file := s.Files[0]
	if mayBePipe(file) {
		if _, err := file.Digest(); err != nil { // which keeps the content for a second reading
			return err
		}
	}
	g := grouper{visit: visit, refuses: s.refuses, cutoff: cutoff{at: s.At}, seed: maphash.MakeSeed(), seen: map[uint64]struct{}{}}
	g.cutoff.begin(file)
	if _, err := feed.Read(ctx, s.Files, s.Options, feed.Handler{Event: g.add}); err != nil {
		return err
	}
	return g.flush()
}

// grouper gathers consecutive RIB entries of one prefix.
type grouper struct {
	visit   func([]bgp.Route) error
	refuses func(*mrt.Event) bool
	cutoff  cutoff

	// The prefixes so far, as hashes: a collision costs only a second reading.
	seed maphash.Seed
	seen map[uint64]struct{}

	prefix netip.Prefix
	routes []bgp.Route
	paths  []byte    // that routes view
	hasASN [256]bool // by low byte, to spare most routes the search for a repeat
}

func (g *grouper) add(e *mrt.Event) error {
	if e.Multicast || !g.cutoff.admits(e) || e.Kind == mrt.PeerTable && len(g.seen) == 0 {
		return nil
	}
	if e.Kind != mrt.RIB {
		return errIrregular
	}
	if e.Prefix != g.prefix {
		if err := g.start(e.Prefix); err != nil {
			return err
		}
	}
	if g.refuses(e) {
		return nil
	}
	route := g.slotFor(e)
	route.Prefix, route.Peer, route.PathID, route.RouterID = e.Prefix, e.Peer, e.PathID, e.RouterID
	g.copyAttrs(&route.Attrs, e.Attrs())
	return nil
}

func (g *grouper) start(prefix netip.Prefix) error {
	before := len(g.seen)
	if g.seen[maphash.Comparable(g.seed, prefix)] = struct{}{}; len(g.seen) == before {
		return errIrregular
	}
	err := g.flush()
	g.prefix, g.routes, g.paths, g.hasASN = prefix, g.routes[:0], g.paths[:0], [256]bool{}
	return err
}

func (g *grouper) flush() error {
	if len(g.routes) == 0 {
		return nil
	}
	return g.visit(g.routes)
}

// slotFor returns the place of e's route: that of one it replaces, or a used one whose lists can serve again.
func (g *grouper) slotFor(e *mrt.Event) *bgp.Route {
	if g.hasASN[byte(e.Peer.ASN)] {
		for i := range g.routes {
			if route := &g.routes[i]; route.PathID == e.PathID && route.Peer == e.Peer {
				return route
			}
		}
	}
	g.hasASN[byte(e.Peer.ASN)] = true
	g.routes = slices.Grow(g.routes, 1)[:len(g.routes)+1]
	return &g.routes[len(g.routes)-1]
}

// copyAttrs is Attrs.Clone into memory that is reused.
func (g *grouper) copyAttrs(to, from *bgp.Attrs) {
	used := *to
	*to = *from
	to.Communities = refill(used.Communities, from.Communities)
	to.LargeCommunities = refill(used.LargeCommunities, from.LargeCommunities)
	to.ExtendedCommunities = refill(used.ExtendedCommunities, from.ExtendedCommunities)
	to.ClusterList = refill(used.ClusterList, from.ClusterList)
	to.Unknown = refill(used.Unknown, from.Unknown)

	start := len(g.paths)
	g.paths = append(g.paths, from.Path.Wire()...)
	to.Path, _ = bgp.PathFromWire(g.paths[start:]) // these bytes were a path already
}

func refill[T any](buffer, content []T) []T { return append(buffer[:0], content...) }
