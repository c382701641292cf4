package whatif

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/netview"
)

// comparison visits each prefix when both networks have solved it.
type comparison struct {
	Question
	sides   [2]side
	routers []routerPair
	rows    Rows

	tally
	loads  *loads
	groups []group // of the prefix at hand
}

// A group is the routers that make the same choice before, and the same after. There are few, however many routers.
type group struct {
	entries [2]*ibgp.Entry
	change  Change
	routers int
}

// Reset implements model.Visitor.
func (c *comparison) Reset() {
	c.tally = newTally(c.Before, c.After)
	if c.Traffic != nil {
		c.loads = &loads{matches: make([][]match, c.Traffic.targets.Len()), shared: make(map[string]*[2][]outlet)}
	}
	if c.rows != nil {
		c.rows.Reset()
	}
}

// Visit implements model.Visitor.
func (c *comparison) Visit(prefix netip.Prefix) error {
	c.groups = c.groups[:0]
	for i := range c.routers {
		router := &c.routers[i]
		g := c.groupOf(router)
		if g.routers++; g.change != "" {
			if err := c.report(prefix, router, g.change); err != nil {
				return err
			}
		}
	}
	c.countPrefix(prefix)
	c.noteTraffic(prefix)
	return nil
}

func (c *comparison) groupOf(router *routerPair) *group {
	entries := [2]*ibgp.Entry{c.sides[before].Choice(router.index[before]), c.sides[after].Choice(router.index[after])}
	i := slices.IndexFunc(c.groups, func(g group) bool { return g.entries == entries })
	if i < 0 {
		i, c.groups = len(c.groups), append(c.groups, group{entries: entries, change: c.classify(entries[before], entries[after])})
	}
	return &c.groups[i]
}

func (c *comparison) classify(old, next *ibgp.Entry) Change {
	switch {
	case old == nil && next == nil:
		return ""
	case old == nil:
		return Gained
	case next == nil:
		return Lost
	case !c.sameRouter(old.Router, next.Router), (old.Neighbor == nil) != (next.Neighbor == nil),
		old.Neighbor != nil && old.Route.Peer != next.Route.Peer:
		return Moved
	case !old.Route.Path.Equal(next.Route.Path):
		return NewPath
	}
	return ""
}

func (c *comparison) sameRouter(old, next int) bool {
	return len(c.Before.Routers) == 1 || len(c.After.Routers) == 1 || c.Before.Routers[old].Name == c.After.Routers[next].Name
}

func (c *comparison) report(prefix netip.Prefix, router *routerPair, change Change) error {
	c.countChoice(router)
	if c.rows == nil || c.Limit > 0 && c.summary.Changes > c.Limit {
		return nil
	}
	return c.rows.Write(Row{prefix, router.name, change, c.row(before, router), c.row(after, router)})
}

func (c *comparison) row(when int, router *routerPair) *netview.Row {
	if row, hasRoute := c.sides[when].view.Row(router.index[when]); hasRoute {
		return &row
	}
	return nil
}
