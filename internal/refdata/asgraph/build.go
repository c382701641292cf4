package asgraph

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// Conflict is a link that was given twice, with different relations.
type Conflict struct {
	Kept    Link     // as it was first given
	Ignored Relation // what Kept.B was later said to be to Kept.A
}

func (c Conflict) String() string {
	return fmt.Sprintf("%s is given as both a %s and a %s of %s", c.Kept.B, c.Kept.Relation, c.Ignored, c.Kept.A)
}

// New returns the graph of links. Of several between the same ASes the first
// stands. Links of unknown relation, or from an AS to itself, are left out.
func New(links []Link) *Graph {
	if slices.ContainsFunc(links, Link.isVoid) {
		links = slices.DeleteFunc(slices.Clone(links), Link.isVoid)
	}
	g := &Graph{index: newIndex(links)}
	// Repeats are rare, and far cheaper to notice in the arrays than to rule out with a map.
	if g.fill(links); g.hasRepeats() {
		links, g.conflicts = withoutRepeats(links)
		g.fill(links)
	}
	return g
}

func (l Link) isVoid() bool { return l.Relation == Unknown || l.A == l.B }

// fill lays the links out by a counting sort.
func (g *Graph) fill(links []Link) {
	g.starts, g.neighbors = make([]int32, 3*g.Len()+1), make([]Node, 2*len(links))
	for _, l := range links {
		a, b := g.ends(l)
		g.starts[slot(a, l.Relation)+1]++
		g.starts[slot(b, l.Relation.Reverse())+1]++
	}
	for i := 1; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	next := slices.Clone(g.starts)
	add := func(at int, n Node) { g.neighbors[next[at]], next[at] = n, next[at]+1 }
	for _, l := range links {
		a, b := g.ends(l)
		add(slot(a, l.Relation), b)
		add(slot(b, l.Relation.Reverse()), a)
	}
	g.sortNeighbors()
}

// sortNeighbors needs no comparisons: each link is listed at both ends, so
// writing every node, in order, into its neighbours' lists sorts them all.
func (g *Graph) sortNeighbors() {
	sorted, next := make([]Node, len(g.neighbors)), slices.Clone(g.starts)
	for a := range Node(g.Len()) {
		for r := Customer; r <= Provider; r++ {
			reverse := r.Reverse()
			for _, b := range g.Neighbors(a, r) {
				at := slot(b, reverse)
				sorted[next[at]], next[at] = a, next[at]+1
			}
		}
	}
	g.neighbors = sorted
}

func (g *Graph) ends(l Link) (a, b Node) {
	a, _ = g.Node(l.A)
	b, _ = g.Node(l.B)
	return a, b
}

func (g *Graph) hasRepeats() bool {
	seenFrom := make([]Node, g.Len()) // the last node, plus one, that listed each
	for a := range Node(g.Len()) {
		for _, b := range g.allNeighbors(a) {
			if seenFrom[b] == a+1 {
				return true
			}
			seenFrom[b] = a + 1
		}
	}
	return false
}

func withoutRepeats(links []Link) (kept []Link, conflicts []Conflict) {
	firsts := make(map[[2]bgp.ASN]Link, len(links))
	for _, l := range links {
		pair := [2]bgp.ASN{min(l.A, l.B), max(l.A, l.B)}
		first, repeated := firsts[pair]
		if !repeated {
			firsts[pair], kept = l, append(kept, l)
			continue
		}
		if l.A != first.A {
			l.Relation = l.Relation.Reverse()
		}
		if l.Relation != first.Relation {
			conflicts = append(conflicts, Conflict{first, l.Relation})
		}
	}
	return kept, conflicts
}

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
