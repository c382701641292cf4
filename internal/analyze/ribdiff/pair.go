package ribdiff

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// A pair is a prefix's routes in both tables, each sorted.
type pair struct {
	prefix        netip.Prefix
	before, after []route
	peers         []bgp.Peer
}

// peer returns the first peer that has a route on either side.
func (p pair) peer() int {
	first := len(p.peers)
	for _, list := range [...][]route{p.before, p.after} {
		if len(list) > 0 {
			first = min(first, list[0].peer)
		}
	}
	return first
}

// byPeer splits the pair into one for each peer.
func (p pair) byPeer() iter.Seq[pair] {
	return func(yield func(pair) bool) {
		for rest := p; len(rest.before)+len(rest.after) > 0; {
			own, peer := rest, rest.peer()
			own.before, rest.before = cutPeer(rest.before, peer)
			own.after, rest.after = cutPeer(rest.after, peer)
			if !yield(own) {
				return
			}
		}
	}
}

func cutPeer(list []route, peer int) (own, rest []route) {
	n := 0
	for n < len(list) && list[n].peer == peer {
		n++
	}
	return list[:n], list[n:]
}

func (p pair) kind() Kind {
	var before, after [4]bgp.ASN
	switch {
	case len(p.before) == 0:
		return Added
	case len(p.after) == 0:
		return Removed
	case slices.EqualFunc(p.before, p.after, func(a, b route) bool { return a.compare(b) == 0 }):
		return unchanged
	case !slices.Equal(p.appendOrigins(before[:0], p.before), p.appendOrigins(after[:0], p.after)):
		return Origin
	}
	return Path
}

// overallKind is kind, except that a peer which gains or loses the prefix changes no path.
func (p pair) overallKind() Kind {
	if kind := p.kind(); kind != Path {
		return kind
	}
	for own := range p.byPeer() {
		if kind := own.kind(); kind == Path || kind == Origin {
			return Path
		}
	}
	return unchanged
}

// appendOrigins appends the distinct origins, sorted. A path that ends in a set has none, and an empty one starts at the peer.
func (p pair) appendOrigins(origins []bgp.ASN, list []route) []bgp.ASN {
	for _, r := range list {
		path := r.path()
		origin, ok := path.Origin()
		if !ok && path.Len() == 0 {
			origin, ok = p.peers[r.peer].ASN, true
		}
		if ok && !slices.Contains(origins, origin) {
			origins = append(origins, origin)
		}
	}
	slices.Sort(origins)
	return origins
}
