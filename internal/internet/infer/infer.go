// Package infer works out the business relationships between ASes from AS paths alone.
//
// It follows AS-Rank (Luckie, Huffaker, Dhamdhere, Giotsas and claffy, "AS Relationships,
// Customer Cones, and Validation", IMC 2013), and departs from it in needing no list of
// exchange points and in also reasoning upwards along a path. The result depends on the
// set of paths only, never on their order.
package infer

import (
	"errors"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// ErrNoLinks says that no path had two public ASes in it.
var ErrNoLinks = errors.New("no AS path links two public ASes; give a RIB dump or updates from a collector of the public Internet")

// Graph returns the relationships that best explain the paths, with the clique and the route servers. It has no cycle of providers.
func (p *Paths) Graph() (*asgraph.Graph, error) {
	if p.Len() == 0 {
		return nil, ErrNoLinks
	}
	raw := newTopology(p, nil, nil)
	clique := raw.findClique()
	routeServers := raw.findRouteServers(clique)

	t := newTopology(p, clique, routeServers)
	t.label()
	var links []asgraph.Link
	for a := range t.all() {
		if a.from.rank < a.to.rank {
			links = append(links, asgraph.Link{A: a.from.asn, B: a.to.asn, Relation: a.role})
		}
	}
	return asgraph.New(links).WithHeader(clique, routeServers), nil
}
