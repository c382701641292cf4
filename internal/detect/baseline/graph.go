package baseline

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/hugepage"
	"github.com/bgpscope/bgpscope/internal/base/prefetch"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// LargeCustomers is how many customers make a network a large transit provider.
const LargeCustomers = 100

// Graph answers the detectors' questions about published relationships.
type Graph struct {
	Published *asgraph.Graph
	recent    *linkCache
}

// NewGraph returns a Graph for one goroutine and one [Links]. If published is nil, it knows no AS.
func NewGraph(published *asgraph.Graph) Graph { return Graph{published, hugepage.New[linkCache]()} }

// Loaded reports whether there are relationships at all.
func (g Graph) Loaded() bool { return g.Published != nil }

// Relation returns what b is to a.
func (g Graph) Relation(a, b bgp.ASN) asgraph.Relation { return g.link(a, b).relation(a, b) }

// Prefetch asks for what is cached of all a path's links at once.
func (g Graph) Prefetch(hops []bgp.ASN) {
	for i := 1; i < len(hops); i++ {
		prefetch.Add(&g.recent.queue, &g.recent.entries[hashOf(hops[i-1], hops[i]).place()])
	}
	g.recent.queue.Flush()
}

func (g Graph) link(a, b bgp.ASN) cachedLink {
	entry := g.recent.of(a, b)
	if !entry.has(fromGraph) && g.Loaded() {
		*entry |= fromGraph | cachedLink(g.Published.Relation(min(a, b), max(a, b))) | bitIf(g.IsExchange(a) || g.IsExchange(b), hasExchange)
	}
	return *entry
}

func (l cachedLink) relation(a, b bgp.ASN) asgraph.Relation {
	r := asgraph.Relation(l & relationBits)
	if a > b {
		return r.Reverse()
	}
	return r
}

func (g Graph) node(asn bgp.ASN) (n asgraph.Node, found bool) {
	if g.Loaded() {
		n, found = g.Published.Node(asn)
	}
	return n, found
}

func (g Graph) neighbors(asn bgp.ASN, r asgraph.Relation) []asgraph.Node {
	if n, found := g.node(asn); found {
		return g.Published.Neighbors(n, r)
	}
	return nil
}

// Knows reports whether asn is in the graph.
func (g Graph) Knows(asn bgp.ASN) bool {
	_, found := g.node(asn)
	return found
}

// Customers returns how many customers asn has.
func (g Graph) Customers(asn bgp.ASN) int { return len(g.neighbors(asn, asgraph.Customer)) }

// IsLarge reports whether asn is a large transit provider.
func (g Graph) IsLarge(asn bgp.ASN) bool { return g.Customers(asn) >= LargeCustomers }

// IsExchange reports whether asn is a route server, whose links the graph leaves out.
func (g Graph) IsExchange(asn bgp.ASN) (found bool) {
	if g.Loaded() {
		_, found = slices.BinarySearch(g.Published.IXPs(), asn)
	}
	return found
}

// ExportRelation is Relation, with a route server counted as a peer.
func (g Graph) ExportRelation(a, b bgp.ASN) asgraph.Relation {
	link := g.link(a, b)
	if link&(relationBits|hasExchange) == hasExchange {
		return asgraph.Peer
	}
	return link.relation(a, b)
}

// IsBelow reports whether a is a customer of a customer of b.
func (g Graph) IsBelow(a, b bgp.ASN) bool {
	return intersect(g.neighbors(a, asgraph.Provider), g.neighbors(b, asgraph.Customer))
}

// Dwarfs reports whether big is too large a transit network to be small's customer.
func (g Graph) Dwarfs(big, small bgp.ASN) bool {
	n := g.Customers(big)
	return n >= 10*max(g.Customers(small), 1) || n > 0 && g.Knows(small) && g.Customers(small) == 0 && len(g.neighbors(big, asgraph.Provider)) == 0
}

// ShareNeighbor reports whether a and b are two links apart.
func (g Graph) ShareNeighbor(a, b bgp.ASN) bool {
	relations := []asgraph.Relation{asgraph.Customer, asgraph.Peer, asgraph.Provider}
	for _, ofA := range relations {
		for _, ofB := range relations {
			if intersect(g.neighbors(a, ofA), g.neighbors(b, ofB)) {
				return true
			}
		}
	}
	return false
}

func intersect(a, b []asgraph.Node) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	return slices.ContainsFunc(a, func(n asgraph.Node) bool {
		_, found := slices.BinarySearch(b, n)
		return found
	})
}
