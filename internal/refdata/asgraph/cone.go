package asgraph

import "slices"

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
