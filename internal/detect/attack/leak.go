package attack

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// leak is a network that passes what it learns from one of its upstreams to the others.
type leak struct {
	*World
	leaker bgp.ASN
	from   bgp.ASN
	ways   []heard // to the leaker, through the other upstreams
}

// newLeak reports false if the peers do not reach the network through two upstreams.
func (w *World) newLeak(n network) (leak, bool) {
	ways := w.waysFromAbove(n)
	if len(ways) == 0 {
		return leak{}, false
	}
	l := w.leakFrom(n, upstreamOf(pick(w, ways)))
	return l, len(l.ways) > 0
}

func (w *World) leakFrom(n network, from bgp.ASN) leak {
	return leak{w, n.asn, from, slices.DeleteFunc(w.waysFromAbove(n), func(h heard) bool { return slices.Contains(h.hops, from) })}
}

// waysFromAbove returns the paths that reach a network through one of its providers or peers.
func (w *World) waysFromAbove(n network) []heard {
	return slices.DeleteFunc(w.pathsTo(n), func(h heard) bool { return len(h.hops) < 2 || w.isCustomer(upstreamOf(h), n.asn) })
}

func upstreamOf(h heard) bgp.ASN { return h.hops[len(h.hops)-2] }

// routes returns the leaked routes to a prefix. A peer takes one that is no longer than its own. It also takes
// it if its own goes through the upstream that was leaked to, which prefers a customer's route to a peer's or a provider's.
func (l leak) routes(prefix netip.Prefix) (taken []Route) {
	rivals := l.paths(prefix)
	learned := l.learned(rivals)
	if learned == nil {
		return nil
	}
	for _, way := range l.ways {
		usual, has := pathOf(way.peer, rivals)
		if !has || sharesAS(way.hops, learned) {
			continue
		}
		if path := way.path.Append(bgp.Sequence, learned...); path.Len() <= usual.path.Len() || l.isDrawn(usual, upstreamOf(way)) {
			taken = append(taken, Route{prefix, way.peer, path, usual.path})
		}
	}
	return taken
}

// learned returns the real path from the upstream on, or nil if no peer shows it.
func (l leak) learned(all []heard) []bgp.ASN {
	for _, h := range all {
		if i := slices.Index(h.hops, l.from); i >= 0 && !slices.Contains(h.hops, l.leaker) {
			return h.hops[i:]
		}
	}
	return nil
}

func (l leak) isDrawn(usual heard, to bgp.ASN) bool {
	i := slices.Index(usual.hops, to)
	return i >= 0 && i+1 < len(usual.hops) && !l.isCustomer(usual.hops[i+1], to)
}
