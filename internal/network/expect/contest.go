package expect

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/netview"
)

// shownAtMost bounds the routes that a finding shows, and the prefixes that one expectation finds on one session.
const shownAtMost = 10

// contest solves a prefix again, and describes a router's choice and what
// becomes of the routes of the named neighbours. Without a choice, it describes every neighbour's.
func (t *trial) contest(prefix netip.Prefix, router int, neighbors []string) (lines []string) {
	view := netview.New(t.Model)
	view.Routers = []int{router}
	e := view.Explain(prefix, t.routes(prefix))
	here := &e.Routers[0]
	best := here.Best()
	if best != nil {
		lines = append(lines, describeCandidate(best))
	}
	for _, name := range neighbors {
		if !slices.ContainsFunc(e.Border, func(c netview.Candidate) bool { return c.Neighbor == name }) {
			lines = append(lines, fmt.Sprintf("%s offers no route to %s", name, prefix))
		}
	}
	for _, c := range e.Border {
		if best != nil && (c.Exit == best.Exit || !slices.Contains(neighbors, c.Neighbor)) || len(lines) >= shownAtMost {
			continue
		}
		if i := slices.IndexFunc(here.Candidates, func(heard netview.Candidate) bool { return heard.Exit == c.Exit }); i >= 0 && c.Best {
			c = here.Candidates[i]
		}
		lines = append(lines, describeCandidate(&c))
	}
	return lines
}

func describeCandidate(c *netview.Candidate) string {
	outcome := "is chosen at " + c.Router
	if !c.Best {
		outcome = fmt.Sprintf("loses at %s on %s: %s", c.Router, c.LostAt, c.Reason)
	}
	route := bgp.Route{Prefix: c.Prefix, Attrs: bgp.Attrs{Path: c.Path, LocalPref: c.LocalPref}}
	return fmt.Sprintf("from %s: %s%s %s", c.Source(), audit.DescribeRoute(&route), audit.Cite(c.Terms), outcome)
}
