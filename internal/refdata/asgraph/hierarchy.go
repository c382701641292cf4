package asgraph

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Cone returns n's customer cone, sorted: n, its customers, theirs, and so on.
// Published graphs hold cycles of providers, which do no harm here.
func (g *Graph) Cone(n Node) []Node {
	cone := g.walkCone(n, make([]bool, g.Len()), nil)
	slices.Sort(cone)
	return cone
}

// ConeSizes returns the size of every node's customer cone.
func (g *Graph) ConeSizes() []int32 {
	sizes, seen := make([]int32, g.Len()), make([]bool, g.Len())
	var cone []Node
	for n := range Node(g.Len()) {
		cone = g.walkCone(n, seen, cone)
		sizes[n] = int32(len(cone))
		for _, member := range cone {
			seen[member] = false
		}
	}
	return sizes
}

// walkCone overwrites cone, and marks its members as seen.
func (g *Graph) walkCone(n Node, seen []bool, cone []Node) []Node {
	cone = append(cone[:0], n)
	seen[n] = true
	for next := 0; next < len(cone); next++ {
		for _, customer := range g.Customers(cone[next]) {
			if !seen[customer] {
				seen[customer], cone = true, append(cone, customer)
			}
		}
	}
	return cone
}

// ProviderCycle returns ASes of which each buys transit from the next, and
// the last from the first. It returns nil if there are none.
func (g *Graph) ProviderCycle() []bgp.ASN {
	above := g.providersUnderCycles()
	inOrUnderCycle := func(n Node) bool { return above[n] > 0 }
	start := slices.IndexFunc(above, func(count int32) bool { return count > 0 })
	if start < 0 {
		return nil
	}
	// Each such AS has a provider that is one too, so climbing must come round.
	var climb []bgp.ASN
	for n, visited := Node(start), make(map[Node]int); ; {
		if at, again := visited[n]; again {
			return climb[at:]
		}
		visited[n], climb = len(climb), append(climb, g.ASN(n))
		n = g.Providers(n)[slices.IndexFunc(g.Providers(n), inOrUnderCycle)]
	}
}

// providersUnderCycles peels the hierarchy from the top, and counts for each node the providers that remain.
func (g *Graph) providersUnderCycles() []int32 {
	remaining, peeled := make([]int32, g.Len()), make([]Node, 0, g.Len())
	for n := range Node(g.Len()) {
		if remaining[n] = int32(len(g.Providers(n))); remaining[n] == 0 {
			peeled = append(peeled, n)
		}
	}
	for next := 0; next < len(peeled); next++ {
		for _, customer := range g.Customers(peeled[next]) {
			if remaining[customer]--; remaining[customer] == 0 {
				peeled = append(peeled, customer)
			}
		}
	}
	return remaining
}

// CycleWarnings tells of a provider cycle, which matters only where routes are simulated. g may be nil.
func (g *Graph) CycleWarnings() []string {
	if g == nil {
		return nil
	}
	if cycle := g.ProviderCycle(); cycle != nil {
		return []string{phrase.List(cycle, 20) + " form a cycle, each buying transit from the next; no route goes round it, but one of those links is probably wrong"}
	}
	return nil
}
