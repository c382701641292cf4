package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// largeCustomers is how many customers make a network a large transit provider.
const largeCustomers = 100

// graph answers the detectors' questions about relationships. The zero graph knows no AS.
type graph struct{ *asgraph.Graph }

func (g graph) loaded() bool { return g.Graph != nil }

func (g graph) relation(a, b bgp.ASN) asgraph.Relation {
	if !g.loaded() {
		return asgraph.Unknown
	}
	return g.Relation(a, b)
}

func (g graph) neighbors(asn bgp.ASN, r asgraph.Relation) []asgraph.Node {
	if g.loaded() {
		if n, found := g.Node(asn); found {
			return g.Neighbors(n, r)
		}
	}
	return nil
}

func (g graph) knows(asn bgp.ASN) bool {
	if !g.loaded() {
		return false
	}
	_, found := g.Node(asn)
	return found
}

func (g graph) customers(asn bgp.ASN) int { return len(g.neighbors(asn, asgraph.Customer)) }

func (g graph) isLarge(asn bgp.ASN) bool { return g.customers(asn) >= largeCustomers }

// isExchange reports whether asn is a route server, whose links the graph leaves out.
func (g graph) isExchange(asn bgp.ASN) bool {
	if !g.loaded() {
		return false
	}
	_, found := slices.BinarySearch(g.IXPs(), asn)
	return found
}

// exportRelation is relation, with a route server counted as a peer.
func (g graph) exportRelation(a, b bgp.ASN) asgraph.Relation {
	r := g.relation(a, b)
	if r == asgraph.Unknown && (g.isExchange(a) || g.isExchange(b)) {
		return asgraph.Peer
	}
	return r
}

// isBelow reports whether a is a customer of a customer of b.
func (g graph) isBelow(a, b bgp.ASN) bool {
	return intersect(g.neighbors(a, asgraph.Provider), g.neighbors(b, asgraph.Customer))
}

// dwarfs reports whether big is too large a transit network to be small's customer.
func (g graph) dwarfs(big, small bgp.ASN) bool {
	n := g.customers(big)
	return n >= 10*max(g.customers(small), 1) || n > 0 && g.knows(small) && g.customers(small) == 0 && len(g.neighbors(big, asgraph.Provider)) == 0
}

// shareNeighbor reports whether a and b are two links apart.
func (g graph) shareNeighbor(a, b bgp.ASN) bool {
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
