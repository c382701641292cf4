//go:build linux

package birdproof

import (
	"net/netip"
	"os/exec"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

const takesAll = `router id 10.0.0.1;
protocol device {}
protocol static { ipv4; route 10.0.0.0/8 via "lo"; }
template bgp any { local 10.0.0.1 as 64500; passive; multihop; ipv4 { import all; export none; }; }
protocol bgp a from any { neighbor 10.0.0.2 as 64501; }
protocol bgp b from any { neighbor 10.0.0.3 as 64502; }
`

// What birdc prints of the routes that BIRD was sent reads back as those routes.
func TestWhatBirdcPrintsIsRead(t *testing.T) {
	birdc := testenv.Tool(t, "birdc")
	inNamespace(t, func(t *testing.T) {
		b := startBird(t, takesAll)
		(&lab{t: t, birds: []*bird{b}}).awaitNone("BIRD to start", idle)
		short, long := sampleRoute("10.0.0.2", "64501 4200000000 {7,8}"), sampleRoute("10.0.0.3", "64502 1 2 3")
		for i := range uint32(40) { // enough for the list to go on in further lines
			short.Communities = append(short.Communities, bgp.Community(64501<<16|i))
		}
		for _, route := range []bgp.Route{long, short} {
			connect(t, &neighbor{Peer: route.Peer, id: route.Peer.Addr, router: &router{id: netip.MustParseAddr("10.0.0.1")}}).announce(route)
		}
		var best map[netip.Prefix]bgp.Route
		routerlab.Await(t, "both routes", func() bool {
			printed := routerlab.Output(t, exec.CommandContext(t.Context(), birdc, "-s", b.control.RemoteAddr().String(), "show route all"))
			best = routerlab.BestRoutes(t, printed)
			return strings.Count(printed, "BGP.as_path") == 2
		})
		got := best[short.Prefix]
		if len(best) != 1 || choiceOf(&got) != choiceOf(&short) || got.Origin != short.Origin || got.NextHop != short.NextHop {
			t.Errorf("read %v, want only %v", best, short)
		}
	})
}

func sampleRoute(peer, path string) bgp.Route {
	address, ases := netip.MustParseAddr(peer), bgp.MustParsePath(path)
	first, _ := ases.Neighbor()
	return bgp.Route{Prefix: netip.MustParsePrefix("192.0.2.0/24"), Peer: bgp.Peer{Addr: address, ASN: first}, Attrs: bgp.Attrs{
		Path: ases, Origin: bgp.OriginEGP, NextHop: address, MED: bgp.Some[uint32](5), LocalPref: bgp.Some[uint32](100),
		LargeCommunities: []bgp.LargeCommunity{{Global: 4200000000, Local1: 1, Local2: 2}},
	}}
}
