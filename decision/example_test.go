package decision_test

import (
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

func Example() {
	route := func(peer, path string, med uint32) decision.Candidate {
		return decision.Candidate{Route: &bgp.Route{
			Peer:  bgp.Peer{Addr: netip.MustParseAddr(peer)},
			Attrs: bgp.Attrs{Path: bgp.MustParsePath(path), MED: bgp.Some(med)},
		}}
	}
	candidates := []decision.Candidate{
		route("192.0.2.1", "64501 64510", 500),
		route("192.0.2.2", "64501 64510", 100),
		route("192.0.2.3", "64502 64503 64510", 0),
	}

	var selector decision.Selector
	result := selector.Select(candidates)
	for i, loss := range result.Losses {
		if peer := candidates[i].Route.Peer.Addr; i == result.Winner {
			fmt.Println(peer, "wins by", result.DecidedBy)
		} else {
			fmt.Println(peer, "loses at", loss.Step)
		}
	}
	// Output:
	// 192.0.2.1 loses at med
	// 192.0.2.2 wins by med
	// 192.0.2.3 loses at as-path
}
