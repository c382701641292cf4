package asgraph

import "slices"

// Edit returns g without the links that drop picks, and with those of add,
// which replace any between the same ASes. Every AS keeps its node, even one
// that is left without links. Links to ASes that g does not have are ignored.
func (g *Graph) Edit(drop func(Link) bool, add ...Link) *Graph {
	add, _ = withoutRepeats(slices.DeleteFunc(slices.Clone(add), func(l Link) bool {
		_, hasA := g.Node(l.A)
		_, hasB := g.Node(l.B)
		return l.isVoid() || !hasA || !hasB
	}))
	links := append(make([]Link, 0, g.Links()+len(add)), add...)
	for l := range g.All() {
		if (drop == nil || !drop(l)) && !slices.ContainsFunc(add, l.Parallels) {
			links = append(links, l)
		}
	}
	edited := &Graph{index: g.index, clique: g.clique, ixps: g.ixps}
	edited.fill(links)
	return edited
}

// Parallels reports whether l and m join the same two ASes.
func (l Link) Parallels(m Link) bool {
	return l.A == m.A && l.B == m.B || l.A == m.B && l.B == m.A
}
