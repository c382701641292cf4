package chart

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// A branch is an AS on the way to an origin, with the paths that share the way from there on.
// Merging paths only by their common end gives a tree, which can be drawn without a crossing.
type branch struct {
	asn        bgp.ASN
	depth      int // 0 for an origin
	paths, bad int
	children   []*branch // the busiest first
	shown      bool
	vital      bool // it is, or leads to, a suspect
	toSuspect  int  // hops from here on to a suspect, or to the origin if there is none
}

const (
	maxColumns = 6
	maxOrigins = 3
	maxDetail  = 3  // hops shown before the suspect or the origin
	maxDepth   = 12 // for paths that are absurdly long
)

// grow returns the root whose children are the origins.
func (g Graph) grow() *branch {
	root := &branch{depth: -1, toSuspect: -1, shown: true}
	for _, path := range g.Paths {
		root.insert(path, g.Roles)
	}
	root.sort()
	for _, asn := range g.Always {
		if !root.holds(asn) {
			root.child(asn)
		}
	}
	for _, origin := range root.children[:min(len(root.children), maxOrigins)] {
		origin.shown = true
	}
	root.unfold()
	return root
}

func (b *branch) insert(path Path, roles map[bgp.ASN]Role) {
	var way []*branch
	for _, asn := range slices.Backward(path.Hops) {
		b = b.child(asn)
		way = append(way, b)
		if b.paths++; path.Bad {
			b.bad++
		}
		if roles[asn] == Suspect {
			b.toSuspect = 0
			for _, passed := range way {
				passed.vital = true
			}
		}
	}
}

func (b *branch) child(asn bgp.ASN) *branch {
	if i := slices.IndexFunc(b.children, func(c *branch) bool { return c.asn == asn }); i >= 0 {
		return b.children[i]
	}
	c := &branch{asn: asn, depth: b.depth + 1, toSuspect: b.toSuspect + 1}
	b.children = append(b.children, c)
	return c
}

func (b *branch) holds(asn bgp.ASN) bool {
	return b.asn == asn || slices.ContainsFunc(b.children, func(c *branch) bool { return c.holds(asn) })
}

func byImportance(a, b *branch) int {
	if a.vital != b.vital {
		if a.vital {
			return -1
		}
		return 1
	}
	return cmp.Or(b.paths-a.paths, a.depth-b.depth, cmp.Compare(a.asn, b.asn))
}

func (b *branch) sort() {
	slices.SortFunc(b.children, byImportance)
	for _, c := range b.children {
		c.sort()
	}
}

// unfold shows the most important branches for as long as the tree fits.
func (b *branch) unfold() {
	var waiting []*branch
	for _, origin := range b.shownChildren() {
		waiting = append(waiting, origin.children...)
	}
	for len(waiting) > 0 {
		slices.SortStableFunc(waiting, byImportance)
		next := waiting[0]
		waiting = waiting[1:]
		next.shown = next.depth <= maxDepth && (next.vital || next.toSuspect <= maxDetail)
		if next.shown = next.shown && b.columns() <= maxColumns; next.shown {
			waiting = append(waiting, next.children...)
		}
	}
}

func (b *branch) shownChildren() []*branch {
	return slices.DeleteFunc(slices.Clone(b.children), func(c *branch) bool { return !c.shown })
}

// rest returns the paths that begin here, or come through branches that are not shown.
func (b *branch) rest() *branch {
	rest := &branch{depth: b.depth + 1, paths: b.paths, bad: b.bad}
	for _, c := range b.shownChildren() {
		rest.paths, rest.bad = rest.paths-c.paths, rest.bad-c.bad
	}
	return rest
}

// columns returns the width of a branch. An origin's box takes two.
func (b *branch) columns() (n int) {
	for _, c := range b.shownChildren() {
		n += c.columns()
	}
	if b.rest().paths > 0 {
		n++
	}
	if b.depth == 0 {
		return max(n, 2)
	}
	return n
}

func (b *branch) height() int {
	height := b.depth
	for _, c := range b.shownChildren() {
		height = max(height, c.height())
	}
	return height
}

func (b *branch) role() Role {
	switch b.bad {
	case 0:
		return Victim
	case b.paths:
		return Suspect
	}
	return Bystander
}
