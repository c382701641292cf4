//go:build linux

package frrproof

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

// FRR ranks a route marked LLGR_STALE last (RFC 9494), and gives one marked GRACEFUL_SHUTDOWN a LOCAL_PREF of 0 (RFC 8326).
func TestFRRAvoidsStaleAndDrainingRoutes(t *testing.T) {
	communities := []string{"1:1", "llgr-stale", "graceful-shutdown"}
	inNamespace(t, func(t *testing.T) {
		tr := &trial{scenario: &scenario{Dice: routerlab.Dice{Rand: rand.New(rand.NewPCG(0, 0))}}, t: t}
		for _, asn := range []int{10, 20, 30} {
			tr.addRouter(asn)
			tr.routers[len(tr.routers)-1].speaker.Line(" no bgp ebgp-requires-policy\n no bgp network import-check")
		}
		chooser, near, far := tr.routers[0], tr.routers[1], tr.routers[2]
		for _, r := range []*router{near, far} {
			addresses := tr.addLink(chooser, r, func() string { return "" })
			tr.addSession(chooser, addresses[1], r.asn)
			tr.addSession(r, addresses[0], chooser.asn)
		}
		near.family.Line("  neighbor 10.1.0.1 route-map OUT out")
		far.policies.Line("route-map FAR permit 10\n set as-path prepend 7\nexit")
		for i, community := range communities {
			near.policies.Line("ip prefix-list P%d seq 5 permit 20.%[1]d.0.0/16", i)
			near.policies.Line("route-map OUT permit %d\n match ip address prefix-list P%d\n set community %s\nexit", i+1, i, community)
			near.family.Line("  network 20.%d.0.0/16", i)
			far.family.Line("  network 20.%d.0.0/16 route-map FAR", i)
		}
		if !tr.predict() {
			t.Fatal("we find no single stable state")
		}
		tr.run(new(routerlab.Tally))
		for i, path := range []string{"20", "30 7", "30 7"} {
			if got := tr.tables()[0][netip.MustParsePrefix(fmt.Sprintf("20.%d.0.0/16", i))]; !strings.Contains(got, "path "+path+" IGP") {
				t.Errorf("with %s on the shorter path, FRR chooses the route %s", communities[i], got)
			}
		}
	})
}
