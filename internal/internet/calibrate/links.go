package calibrate

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// peerSpread is how many times more neighbours an AS may have than one that it is taken to peer with.
const peerSpread = 10

// WithLinks returns g with the links that the paths cross and g lacks. Each gets
// the relation that most of its paths need in order to be free of valleys.
func WithLinks(g *asgraph.Graph, paths iter.Seq[[]bgp.ASN]) *asgraph.Graph {
	votes := make(map[asgraph.Link]int)
	var relations []asgraph.Relation
	for hops := range paths {
		relations = relations[:0]
		for i := 1; i < len(hops); i++ {
			relations = append(relations, g.Relation(hops[i-1], hops[i]))
		}
		for i, relation := range relations {
			if relation == asgraph.Unknown {
				relations[i] = guessRelation(g, hops[i], hops[i+1], relations[:i], relations[i+1:])
				votes[lowerFirst(asgraph.Link{A: hops[i], B: hops[i+1], Relation: relations[i]})]++
			}
		}
	}
	if len(votes) == 0 {
		return g
	}
	links := slices.SortedFunc(maps.Keys(votes), func(a, b asgraph.Link) int {
		return cmp.Or(cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B), votes[b]-votes[a], cmp.Compare(a.Relation, b.Relation))
	})
	return asgraph.New(slices.AppendSeq(slices.CompactFunc(links, asgraph.Link.Parallels), g.All()))
}

func lowerFirst(l asgraph.Link) asgraph.Link {
	if l.A > l.B {
		return asgraph.Link{A: l.B, B: l.A, Relation: l.Relation.Reverse()}
	}
	return l
}

// guessRelation says what sender is to receiver, given what each sender is to
// its receiver later on the route's way and earlier.
func guessRelation(g *asgraph.Graph, receiver, sender bgp.ASN, later, earlier []asgraph.Relation) asgraph.Relation {
	switch {
	case slices.Contains(later, asgraph.Customer) || slices.Contains(later, asgraph.Peer):
		return asgraph.Customer
	case slices.Contains(earlier, asgraph.Provider) || slices.Contains(earlier, asgraph.Peer):
		return asgraph.Provider
	}
	// The link is at the top of the path, where anything is possible.
	switch receives, sends := degree(g, receiver), degree(g, sender); {
	case sends == 0:
		return asgraph.Customer
	case receives == 0 || sends > peerSpread*receives:
		return asgraph.Provider
	}
	return asgraph.Peer
}

func degree(g *asgraph.Graph, asn bgp.ASN) int {
	if n, known := g.Node(asn); known {
		return g.Degree(n)
	}
	return 0
}
