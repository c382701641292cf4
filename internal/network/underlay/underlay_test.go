package underlay_test

import (
	"fmt"
	"net/netip"
	"testing"

	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

const routers = `hostname a
interface Ethernet1
 ip address 10.0.1.1 255.255.255.0
 ip ospf cost 5
interface Ethernet2
 ip address 10.0.9.1 255.255.255.0
 shutdown
router ospf 1
 network 10.0.0.0 0.255.255.255 area 7
ip route 20.0.0.0 255.0.0.0 10.0.0.2
ip route 21.0.0.0 255.0.0.0 10.0.9.2
ip route 22.0.0.0 255.0.0.0 23.0.0.1
ip route 23.0.0.0 255.0.0.0 22.0.0.1
ip route 10.0.0.2 255.255.255.255 Null0 250
hostname b
interface Loopback0
 ip address 10.0.0.2 255.255.255.255
interface Ethernet1
 ip address 10.0.1.2 255.255.255.0
router ospf 1
 network 10.0.0.0 0.255.255.255 area 7
 redistribute static subnets
ip route 30.0.0.0 255.0.0.0 Null0
`

func TestActiveRoutes(t *testing.T) {
	tables := underlay.New(nt.Configs(t, routers).Nodes())
	for prefix, want := range map[string]string{
		"10.0.1.0/24": "connected 0 []",
		"10.0.0.2/32": "ospf 6 [1]", // and not the floating static route
		"20.0.0.0/8":  "static 0 [1]",
		"30.0.0.0/8":  "ospf 20 [1]",
		"10.0.9.0/24": "none", // its interface is shut
		"21.0.0.0/8":  "none",
		"22.0.0.0/8":  "none", // its next hop leads in a circle
	} {
		got := "none"
		if route, found := tables.Active(0, netip.MustParsePrefix(prefix)); found {
			got = fmt.Sprint(route.Protocol, route.Metric, route.Hop.Routers)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", prefix, got, want)
		}
	}
}

func TestANextHopIsReachedThroughBGP(t *testing.T) {
	tables, address := underlay.New(nt.Configs(t, routers).Nodes()), netip.MustParseAddr("40.0.0.1")
	learned := tables.With([]underlay.Learned{{Prefix: netip.MustParsePrefix("40.0.0.0/8"), NextHop: netip.MustParseAddr("10.0.0.2"), Distance: 200}})
	if before, after := tables.Resolve(0, address), learned.Resolve(0, address); before.Reachable || !after.Reachable || after.Cost != 6 {
		t.Errorf("got %+v, and then %+v", before, after)
	}
}
