package whatif

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/network/whatif/prospect"
)

// comparison visits each prefix when both networks have solved it.
type comparison struct {
	Question
	sides     [2]side
	routers   []routerPair
	rows      Rows
	prospects *prospect.Table
	gauges    [2]*gauge

	tally
	visited    int // prefixes
	sessions   []session
	exportRows int
	audience   *audience
	matches    *matches[[2]*forwarding]
	groups     []group // of the prefix at hand
}

// A group is the routers that make the same choice before, and the same after. There are few, however many routers.
type group struct {
	entries [2]*ibgp.Entry
	change  Change
	routers int
}

// Reset implements model.Visitor.
func (c *comparison) Reset() {
	c.tally, c.matches = newTally(c.Before, c.After), newMatches[[2]*forwarding](c.Traffic)
	c.visited, c.lostAt, c.sessions, c.exportRows = 0, make([]int, len(c.routers)), c.pairSessions(), 0
	if c.audience = c.newAudience(); c.Exports != nil {
		c.Exports.Reset()
	}
	if c.rows != nil {
		c.rows.Reset()
	}
}

// Visit implements model.Visitor.
func (c *comparison) Visit(prefix netip.Prefix) error {
	c.visited, c.groups = c.visited+1, c.groups[:0]
	for i := range c.routers {
		router := &c.routers[i]
		g := c.groupOf(router)
		countIf(&c.lostAt[i], g.change == Lost)
		if g.routers++; g.change != "" {
			if err := c.report(prefix, router, g.change); err != nil {
				return err
			}
		}
	}
	c.countPrefix(prefix)
	if c.matches.wants(prefix) {
		c.matches.add(prefix, [2]*forwarding{c.gauges[before].forwarding(), c.gauges[after].forwarding()})
	}
	return c.compareExports(prefix)
}

func (c *comparison) groupOf(router *routerPair) *group {
	entries := [2]*ibgp.Entry{c.sides[before].Choice(router.index[before]), c.sides[after].Choice(router.index[after])}
	i := slices.IndexFunc(c.groups, func(g group) bool { return g.entries == entries })
	if i < 0 {
		i, c.groups = len(c.groups), append(c.groups, group{entries: entries, change: classify(entries[before], entries[after], c.sameRouter)})
	}
	return &c.groups[i]
}

func classify(old, next *ibgp.Entry, sameRouter func(old, next int) bool) Change {
	switch {
	case old == nil && next == nil:
		return ""
	case old == nil:
		return Gained
	case next == nil:
		return Lost
	case !sameRouter(old.Router, next.Router), (old.Neighbor == nil) != (next.Neighbor == nil),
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
