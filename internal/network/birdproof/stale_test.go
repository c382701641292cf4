//go:build linux

package birdproof

import (
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

// BIRD ranks a route marked LLGR_STALE last (RFC 9494), and takes no notice of GRACEFUL_SHUTDOWN.
func TestBIRDRanksStaleRoutesLast(t *testing.T) {
	inNamespace(t, func(t *testing.T) {
		s, total := newScenario(0), new(routerlab.Tally)
		for _, prefix := range s.prefixes {
			for i := range s.routes[prefix] {
				if route := &s.routes[prefix][i]; s.OneIn(2) {
					route.Communities = append(route.Communities, routerlab.Pick(s, bgp.LLGRStale, bgp.LLGRStale, bgp.GracefulShutdown))
				}
			}
		}
		newTrial(t, s, total).run()
		if n := total.Count("decided by stale"); n < 10 {
			t.Errorf("staleness decided %d choices, want at least 10", n)
		}
	})
}
