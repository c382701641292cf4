// Package asgraph holds the business relationships between ASes: who buys
// transit from whom, and who peers. It reads them from CAIDA's files.
package asgraph

import (
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// Relation is what one AS is to another.
type Relation uint8

// The relations, from the one whose routes are most preferred.
const (
	Unknown Relation = iota
	Customer
	Peer
	Provider
)

// Reverse returns the same link as its other end sees it.
func (r Relation) Reverse() Relation {
	return [...]Relation{Unknown, Provider, Peer, Customer}[r]
}

func (r Relation) String() string {
	return [...]string{"unknown", "customer", "peer", "provider"}[r]
}

// Link says that B is A's customer, peer or provider.
type Link struct {
	A, B     bgp.ASN
	Relation Relation
}

// Node is an AS's index in a Graph. Nodes run from 0 to Len()-1 in the order of their ASNs.
type Node = int32

// Graph is a set of links in flat arrays. It never changes and is safe for
// concurrent use. The slices that it returns are its own, and must not be written to.
type Graph struct {
	index index // not embedded, or policy.Relationships would export its methods
	// Node n's customers, peers and providers stand in turn in neighbors, at
	// starts[3n], starts[3n+1] and starts[3n+2].
	starts    []int32
	neighbors []Node

	conflicts    []Conflict
	clique, ixps []bgp.ASN
}

// Len returns the number of ASes.
func (g *Graph) Len() int { return len(g.index.asns) }

// ASN returns the AS at node n.
func (g *Graph) ASN(n Node) bgp.ASN { return g.index.asns[n] }

// Node returns the node of an AS, if it has any link.
func (g *Graph) Node(asn bgp.ASN) (Node, bool) { return g.index.find(asn) }

// Links returns the number of links.
func (g *Graph) Links() int { return len(g.neighbors) / 2 }

func slot(n Node, r Relation) int { return 3*int(n) + int(r-Customer) }

// Neighbors returns, sorted, the nodes that are n's customers, peers or providers.
func (g *Graph) Neighbors(n Node, r Relation) []Node {
	at := slot(n, r)
	return g.neighbors[g.starts[at]:g.starts[at+1]]
}

// Customers returns n's customers, sorted.
func (g *Graph) Customers(n Node) []Node { return g.Neighbors(n, Customer) }

// Peers returns n's peers, sorted.
func (g *Graph) Peers(n Node) []Node { return g.Neighbors(n, Peer) }

// Providers returns n's providers, sorted.
func (g *Graph) Providers(n Node) []Node { return g.Neighbors(n, Provider) }

// Degree returns the number of n's neighbours.
func (g *Graph) Degree(n Node) int { return int(g.starts[3*n+3] - g.starts[3*n]) }

func (g *Graph) allNeighbors(n Node) []Node { return g.neighbors[g.starts[3*n]:g.starts[3*n+3]] }

// Relation returns what b is to a.
func (g *Graph) Relation(a, b bgp.ASN) Relation {
	from, knownA := g.Node(a)
	to, knownB := g.Node(b)
	if !knownA || !knownB {
		return Unknown
	}
	return g.NodeRelation(from, to)
}

// NodeRelation returns what b is to a.
func (g *Graph) NodeRelation(a, b Node) Relation {
	// Most links have one small end, whose lists are quick to search.
	if g.Degree(b) < g.Degree(a) {
		return g.search(b, a).Reverse()
	}
	return g.search(a, b)
}

func (g *Graph) search(a, b Node) Relation {
	for r := Provider; r >= Customer; r-- {
		if _, found := slices.BinarySearch(g.Neighbors(a, r), b); found {
			return r
		}
	}
	return Unknown
}

// All yields each link once, in the order of A, which is the provider or the lower of two peers.
func (g *Graph) All() iter.Seq[Link] {
	return func(yield func(Link) bool) {
		for a := range Node(g.Len()) {
			for r := Customer; r <= Peer; r++ {
				for _, b := range g.Neighbors(a, r) {
					if (r == Customer || a < b) && !yield(Link{g.ASN(a), g.ASN(b), r}) {
						return
					}
				}
			}
		}
	}
}

// Clique returns the tier-1 ASes that the file's header lists, sorted.
func (g *Graph) Clique() []bgp.ASN { return g.clique }

// IXPs returns the ASes of exchange points that the file's header lists, sorted.
func (g *Graph) IXPs() []bgp.ASN { return g.ixps }

// directLimit is above every ASN assigned so far, so those are found with one
// load from a table. Only private and bogus ones need a search.
const directLimit = 1 << 20

// index numbers the ASes densely.
type index struct {
	asns   []bgp.ASN // sorted
	direct []Node    // by ASN: its node plus one, or 0
}

func newIndex(links []Link) index {
	var size bgp.ASN
	var high []bgp.ASN
	for _, l := range links {
		for _, asn := range [...]bgp.ASN{l.A, l.B} {
			if asn < directLimit {
				size = max(size, asn+1)
			} else {
				high = append(high, asn)
			}
		}
	}
	x := index{direct: make([]Node, size)}
	for _, l := range links {
		x.mark(l.A)
		x.mark(l.B)
	}
	for asn, marked := range x.direct {
		if marked != 0 {
			x.asns = append(x.asns, bgp.ASN(asn))
			x.direct[asn] = Node(len(x.asns))
		}
	}
	slices.Sort(high)
	x.asns = append(x.asns, slices.Compact(high)...)
	return x
}

func (x *index) mark(asn bgp.ASN) {
	if asn < directLimit {
		x.direct[asn] = 1
	}
}

func (x *index) find(asn bgp.ASN) (Node, bool) {
	if uint(asn) < uint(len(x.direct)) {
		n := x.direct[asn]
		return n - 1, n != 0
	}
	n, found := slices.BinarySearch(x.asns, asn)
	return Node(n), found
}
