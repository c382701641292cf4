package churn

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// A flood is a table transfer only if its paths are ordinary. Those of a leak
// all cross one link, near the peer, that the peer's routes hardly crossed before.
const (
	funnelDepth = 4  // links that are looked at, after the peer's own
	usualShare  = 10 // a link is usual if one of so many earlier routes crossed it
)

type link [2]bgp.ASN

// A funnelFinder finds, at each depth, the link that most of a burst's routes cross (Boyer and Moore's majority vote).
type funnelFinder struct {
	routes  int
	leaders [funnelDepth]link
	leads   [funnelDepth]int
}

func (f *funnelFinder) add(hops []bgp.ASN) {
	f.routes++
	for depth := range min(funnelDepth, len(hops)-2) {
		l := link(hops[depth+1:])
		if f.leads[depth] == 0 {
			f.leaders[depth] = l
		}
		if l == f.leaders[depth] {
			f.leads[depth]++
		} else {
			f.leads[depth]--
		}
	}
}

// funnels returns links that half of the routes cross, and surely each that three quarters cross at one depth.
func (f *funnelFinder) funnels() (links []link) {
	for depth, lead := range f.leads {
		if 2*lead >= f.routes {
			links = append(links, f.leaders[depth])
		}
	}
	return links
}

// linkUse counts how many of a peer's routes have crossed the funnels of its coming bursts.
type linkUse struct {
	routes  int
	crossed map[link]int
	hops    []bgp.ASN
}

func (u *linkUse) add(path bgp.Path, coming []burst) {
	if u.crossed == nil {
		u.crossed = map[link]int{}
		for _, b := range coming {
			for _, l := range b.funnels {
				u.crossed[l] = 0
			}
		}
	}
	if len(u.crossed) == 0 || len(coming) == 0 {
		return
	}
	u.routes++
	u.hops = path.AppendHops(u.hops[:0])
	for depth := range min(funnelDepth, len(u.hops)-2) {
		if n, counted := u.crossed[link(u.hops[depth+1:])]; counted {
			u.crossed[link(u.hops[depth+1:])] = n + 1
		}
	}
}

// isOrdinary reports whether a burst goes the ways that the routes so far went. With none so far, it does.
func (u *linkUse) isOrdinary(b burst) bool {
	return !slices.ContainsFunc(b.funnels, func(l link) bool { return usualShare*u.crossed[l] < u.routes })
}
