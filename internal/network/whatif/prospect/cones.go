// Package prospect estimates the routes that an AS would send us although it is
// no peer of the collector: from the paths seen through it, and from its customer cone.
package prospect

import (
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Cones finds, for one prefix at a time, the ASes that originate it or have it from a customer.
//
// A path that passes through an AS shows which route it uses. An AS that is on
// no path is taken to have the shortest route that any of its customers has.
type Cones struct {
	graph *asgraph.Graph
	own   bgp.ASN

	round  int
	offers []Offer        // by node; those of another round are void
	found  []asgraph.Node // in this round
	queue  []asgraph.Node
	asns   []bgp.ASN // the paths, one after the other
}

// Offer is the route that an AS has.
type Offer struct {
	Length int  // of the path that it would send
	Seen   bool // on a path, and not only taken to exist

	round        int
	fromCustomer bool         // or its own
	customer     asgraph.Node // from which it has the route, unless Seen
	start        int          // of its path in asns, if Seen
	route        *bgp.Route   // that shows the end of its path
}

// NewCones returns Cones that leave out all routes through the AS own.
func NewCones(graph *asgraph.Graph, own bgp.ASN) *Cones {
	return &Cones{graph: graph, own: own, offers: make([]Offer, graph.Len())}
}

// Find takes the routes to one prefix, to which the other methods then refer.
func (c *Cones) Find(routes []bgp.Route) {
	c.round++
	c.found, c.asns = c.found[:0], c.asns[:0]
	for i := range routes {
		start := len(c.asns)
		c.asns = appendSequence(c.asns, routes[i].Path)
		c.see(&routes[i], start)
	}
	c.climb()
}

// appendSequence appends the ASes of a path before its first set, the last of which has formed the aggregate.
func appendSequence(asns []bgp.ASN, path bgp.Path) []bgp.ASN {
	for segment := range path.Segments() {
		if segment.Kind == bgp.Set {
			break
		}
		for i := 0; segment.Kind == bgp.Sequence && i < segment.Len(); i++ {
			asns = append(asns, segment.At(i))
		}
	}
	return asns
}

// see notes what the path at the end of asns shows. An AS's own prepends are for the neighbour that it sent them to.
func (c *Cones) see(route *bgp.Route, start int) {
	last, next := len(c.asns)-1, asgraph.Node(-1)
	for i := last; i >= start && c.asns[i] != c.own; i-- {
		if i < last && c.asns[i] == c.asns[i+1] {
			continue
		}
		node, known := c.graph.Node(c.asns[i])
		if !known {
			next = -1
			continue
		}
		offer, old := Offer{Length: last + 1 - i, Seen: true, fromCustomer: true, start: i, route: route}, &c.offers[node]
		if old.round != c.round || !old.fromCustomer || offer.Length < old.Length {
			if next >= 0 {
				relation := c.graph.NodeRelation(node, next)
				offer.fromCustomer = relation == asgraph.Customer || relation == asgraph.Unknown
			}
			c.propose(node, offer)
		}
		next = node
	}
}

// propose keeps the better of two offers, and reports whether that is the new one.
func (c *Cones) propose(node asgraph.Node, offer Offer) bool {
	switch old := &c.offers[node]; {
	case old.round != c.round:
		c.found = append(c.found, node)
	case old.Seen && !offer.Seen, old.fromCustomer && !offer.fromCustomer, old.fromCustomer == offer.fromCustomer && old.Length <= offer.Length:
		return false
	}
	offer.round = c.round
	c.offers[node] = offer
	return true
}

// climb passes customers' routes up to the providers that no path shows.
func (c *Cones) climb() {
	c.queue = append(c.queue[:0], c.found...)
	for i := 0; i < len(c.queue); i++ {
		customer := c.queue[i]
		if from := &c.offers[customer]; from.fromCustomer {
			for _, provider := range c.graph.Providers(customer) {
				if c.graph.ASN(provider) != c.own && c.propose(provider, Offer{Length: from.Length + 1, fromCustomer: true, customer: customer, route: from.route}) {
					c.queue = append(c.queue, provider)
				}
			}
		}
	}
}

// Offers yields the ASes that would send a peer a route.
func (c *Cones) Offers() iter.Seq2[asgraph.Node, *Offer] {
	return func(yield func(asgraph.Node, *Offer) bool) {
		for _, node := range c.found {
			if offer := &c.offers[node]; offer.fromCustomer && !yield(node, offer) {
				return
			}
		}
	}
}

// path returns that of an AS which has an offer.
func (c *Cones) path(node asgraph.Node) (asns []bgp.ASN) {
	for ; !c.offers[node].Seen; node = c.offers[node].customer {
		asns = append(asns, c.graph.ASN(node))
	}
	seen := &c.offers[node]
	return slices.Concat(asns, c.asns[seen.start:seen.start+seen.Length])
}
