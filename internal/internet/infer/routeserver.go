package infer

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// findRouteServers returns the route servers of exchange points that put their ASN in the path,
// which RFC 7947 section 2.2.2.1 advises against. The others leave no trace and need none.
func (t *topology) findRouteServers(clique []bgp.ASN) (servers []bgp.ASN) {
	typical := t.typicalOriginations()
	for _, n := range t.ranked {
		// A network's own prefixes reach every vantage point. A route server has none, or none that travel.
		silent := 4*n.originated < typical
		if silent && !slices.Contains(clique, n.asn) && t.servesRoutes(n, clique) {
			servers = append(servers, n.asn)
		}
	}
	slices.Sort(servers)
	return servers
}

// typicalOriginations returns how many paths end at the median AS.
func (t *topology) typicalOriginations() int {
	counts := make([]int, len(t.ranked))
	for i, n := range t.ranked {
		counts[i] = n.originated
	}
	slices.Sort(counts)
	return counts[len(counts)/2]
}

// A crossing counts what stands on either side of an AS in the paths.
type crossing struct {
	upstreams int // neighbours in the clique
	behind    int // neighbours whose routes it passes on
	larger    int // of those, the ones that outrank it
	captive   int // of those, the ones with no other link
	pairs     int // pairs of neighbours that it joins
	direct    int // of those, the ones that are also seen side by side
}

func (t *topology) crossing(n *network, clique []bgp.ASN) (c crossing) {
	for _, a := range n.arcs {
		if slices.Contains(clique, a.to.asn) {
			c.upstreams++
		}
		if len(a.before) == 0 {
			continue
		}
		c.behind++
		if a.to.rank < n.rank {
			c.larger++
		}
		if len(a.to.arcs) == 1 {
			c.captive++
		}
		for _, trip := range a.before {
			if c.pairs++; t.arc(trip.in.from, a.to) != nil {
				c.direct++
			}
		}
	}
	return c
}

// servesRoutes reports whether n stands between ASes that have no need of it, as a route server does.
func (t *topology) servesRoutes(n *network, clique []bgp.ASN) bool {
	c := t.crossing(n, clique)
	bypassed := c.larger >= 3 && c.captive*8 <= c.behind && c.direct*8 >= c.pairs
	local := c.pairs <= 2*c.behind // what is learned at an exchange reaches few vantage points
	return c.behind >= 6 && bypassed && local && c.upstreams <= 2 && !n.vantage
}
