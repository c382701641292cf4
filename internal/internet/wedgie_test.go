package internet

import (
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// RFC 4264: AS1 buys from AS4, and from AS2 as a backup, which gives that route its lowest
// preference. That breaks the rules of Gao and Rexford, and with them the uniqueness of the outcome.
func TestWedgie(t *testing.T) {
	const intended, wedged = "2 3 4 1, 3 4 1", "2 1, 3 2 1"
	g := graphtest.Parse(t, "4>1 2>1 3>2 3=4")
	n := runNaive(g, map[bgp.ASN]bgp.Path{1: {}}, nil)
	n.adjust = func(as bgp.ASN, route *bgp.Route) {
		if as == 2 && route.Peer.ASN == 1 {
			route.LocalPref = bgp.Some[uint32](1)
		}
	}
	for _, step := range []struct {
		bounced bgp.ASN // the provider whose link to AS1 fails and comes back
		want    string
	}{{2, intended}, {4, wedged}, {4, wedged}, {2, intended}} {
		for _, n.down = range []asgraph.Link{{A: 1, B: step.bounced}, {}} {
			n.tell(1)
			n.settle()
		}
		if got := n.path(2) + ", " + n.path(3); got != step.want {
			t.Fatalf("after the link to %s bounces: %s, want %s", step.bounced, got, step.want)
		}
	}

	// Propagation knows of no backup preference, and so has the wedged state alone.
	m := Model{Graph: g}
	nodes, _ := m.Nodes(1, 2, 3)
	routes := m.NewRoutes().Propagate(Announcement{Origin: nodes[0]})
	if got := m.Path(routes.AppendPath(nil, nodes[1])).String() + ", " + m.Path(routes.AppendPath(nil, nodes[2])).String(); got != wedged {
		t.Errorf("got %s, want %s", got, wedged)
	}
}
