package model_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// chain returns a, b and c in a row, each in its own AS, with more lines under router bgp. a announces 10.9.1.0/24.
func chain(a, b, c string) string {
	lines := strings.NewReplacer("; ", "\n ", " | ", "\n")
	return fmt.Sprintf(`hostname a
interface Ethernet1
 ip address 10.0.1.1 255.255.255.0
ip route 10.9.1.0 255.255.255.0 Null0
router bgp 65001
 network 10.9.1.0 mask 255.255.255.0
 neighbor 10.0.1.2 remote-as 2
 %s
hostname b
interface Ethernet1
 ip address 10.0.1.2 255.255.255.0
interface Ethernet2
 ip address 10.0.2.2 255.255.255.0
router bgp 2
 neighbor 10.0.1.1 remote-as 65001
 neighbor 10.0.2.3 remote-as 3
 %s
hostname c
interface Ethernet1
 ip address 10.0.2.3 255.255.255.0
router bgp 3
 neighbor 10.0.2.2 remote-as 2
 %s
`, lines.Replace(a), lines.Replace(b), lines.Replace(c))
}

// tableOf lists a router's routes as a run goes along.
type tableOf struct {
	*model.Model
	router int
	routes []string
}

func (t *tableOf) Reset() { t.routes = nil }

func (t *tableOf) Visit(prefix netip.Prefix) error {
	if route, _ := t.Held(t.router); route != nil {
		t.routes = append(t.routes, strings.TrimSpace(fmt.Sprint(prefix, " ", route.Path)))
	}
	return nil
}

func lastRoutersTable(t *testing.T, n *network.Network, routes ...string) string {
	t.Helper()
	table := &tableOf{Model: nt.Model(t, n, refdata.Data{}), router: len(n.Routers) - 1}
	if err := model.Run(t.Context(), nt.Table(nt.Routes(t, routes...)), table, table.Model); err != nil {
		t.Fatal(err)
	}
	return strings.Join(table.routes, ", ")
}

func TestSessionsBetweenASes(t *testing.T) {
	const prepend3 = "neighbor 10.0.1.2 route-map OUT out | route-map OUT permit 10; set as-path prepend 3"
	const advertise = "neighbor 10.0.2.3 advertise-map ALL %s IF | route-map ALL permit 10 | route-map IF permit 10; match ip address prefix-list P | ip prefix-list P permit 10.9.%d.0/24"
	const conditional = "neighbor 10.0.2.3 default-originate route-map IF | route-map IF permit 10; match ip address prefix-list P | ip prefix-list P permit "
	for _, c := range []struct{ name, a, b, c, want string }{
		{"plain", "", "", "", "10.9.1.0/24 2 65001"},
		{"a network needs a route", "network 10.8.0.0 mask 255.255.0.0", "", "", "10.9.1.0/24 2 65001"},
		{"redistribution", "redistribute connected", "", "", "10.0.1.0/24 2 65001, 10.9.1.0/24 2 65001"},
		{"remove-private-as", "", "neighbor 10.0.2.3 remove-private-as", "", "10.9.1.0/24 2"},
		{"a loop", prepend3, "", "", ""},
		{"allowas-in", prepend3, "", "neighbor 10.0.2.2 allowas-in", "10.9.1.0/24 2 65001 3"},
		{"as-override", prepend3, "neighbor 10.0.2.3 as-override", "", "10.9.1.0/24 2 65001 2"},
		{"local-as", "", "neighbor 10.0.2.3 local-as 7", "neighbor 10.0.2.2 remote-as 7", "10.9.1.0/24 7 2 65001"},
		{"replace-as", "", "neighbor 10.0.2.3 local-as 7 no-prepend replace-as", "neighbor 10.0.2.2 remote-as 7", "10.9.1.0/24 7 65001"},
		{"the wrong AS", "", "", "neighbor 10.0.2.2 remote-as 7", ""},
		{"shutdown", "neighbor 10.0.1.2 shutdown", "", "", ""},
		{"a route server", "", "neighbor 10.0.2.3 route-server-client", "no bgp enforce-first-as | ip route 10.0.1.0 255.255.255.0 10.0.2.2", "10.9.1.0/24 65001"},
		{"a next hop out of reach", "", "neighbor 10.0.2.3 route-server-client", "no bgp enforce-first-as", ""},
		{"enforce-first-as", "", "neighbor 10.0.2.3 route-server-client", "! | ip route 10.0.1.0 255.255.255.0 10.0.2.2", ""},
		{"dual-as", "", "neighbor 10.0.2.3 local-as 7 no-prepend replace-as dual-as", "", "10.9.1.0/24 2 65001"},
		{"exist-map, met", "", fmt.Sprintf(advertise, "exist-map", 1), "", "10.9.1.0/24 2 65001"},
		{"exist-map, not met", "", fmt.Sprintf(advertise, "exist-map", 2), "", ""},
		{"non-exist-map, met", "", fmt.Sprintf(advertise, "non-exist-map", 1), "", ""},
		{"non-exist-map, not met", "", fmt.Sprintf(advertise, "non-exist-map", 2), "", "10.9.1.0/24 2 65001"},
		{"no-export needs send-community", "neighbor 10.0.1.2 route-map OUT out | route-map OUT permit 10; set community no-export", "", "", "10.9.1.0/24 2 65001"},
		{"no-export", "neighbor 10.0.1.2 send-community; neighbor 10.0.1.2 route-map OUT out | route-map OUT permit 10; set community no-export", "", "", ""},
		{"an aggregate", "", "aggregate-address 10.9.0.0 255.255.0.0", "", "10.9.1.0/24 2 65001, 10.9.0.0/16 2"},
		{"an empty aggregate", "", "aggregate-address 10.8.0.0 255.255.0.0", "", "10.9.1.0/24 2 65001"},
		{"summary-only", "", "aggregate-address 10.9.0.0 255.255.0.0 summary-only as-set", "", "10.9.0.0/16 2 65001"},
		{"default-originate", "", "neighbor 10.0.2.3 default-originate", "", "0.0.0.0/0 2, 10.9.1.0/24 2 65001"},
		{"a condition that is met", "", conditional + "10.9.1.0/24", "", "10.9.1.0/24 2 65001, 0.0.0.0/0 2"},
		{"a condition that is not", "", conditional + "10.9.2.0/24", "", "10.9.1.0/24 2 65001"},
		{"too many prefixes", "redistribute connected", "", "neighbor 10.0.2.2 maximum-prefix 1", ""},
		{
			"a session over routes from BGP",
			"redistribute connected; neighbor 10.0.2.3 remote-as 3; neighbor 10.0.2.3 ebgp-multihop 2", "redistribute connected",
			"neighbor 10.0.1.1 remote-as 65001; neighbor 10.0.1.1 ebgp-multihop 2; neighbor 10.0.1.1 prefix-list P in | ip prefix-list P permit 10.9.1.0/24",
			"10.0.1.0/24 2, 10.0.2.0/24 2, 10.9.1.0/24 65001",
		},
	} {
		if got := lastRoutersTable(t, nt.Configs(t, chain(c.a, c.b, c.c))); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestRoutesFromFilesFeedAnAggregate(t *testing.T) {
	n := nt.Configs(t, chain("neighbor 10.0.1.2 shutdown", "neighbor 192.0.2.1 remote-as 10; aggregate-address 20.0.0.0 255.0.0.0 as-set summary-only", ""))
	got := lastRoutersTable(t, n, "10 9, prefix 20.0.0.0/8", "10 7, prefix 20.1.0.0/16", "10 8, peer 5, prefix 20.2.0.0/16", "11, peer 6, prefix 30.0.0.0/8")
	if want := "20.0.0.0/8 2 10 {7,8}"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestChangesToConfigurations(t *testing.T) {
	n := nt.Configs(t, chain("", "", ""))
	for kind, value := range map[network.ChangeKind]string{network.FailLink: "b,a", network.FailRouter: "b", network.DropNeighbor: "10.0.1.1"} {
		changed, err := n.With(network.Change{Kind: kind, Value: value})
		if err != nil || lastRoutersTable(t, changed) != "" {
			t.Errorf("c keeps its route after %s (%v)", kind, err)
		}
	}
	if lastRoutersTable(t, n) == "" {
		t.Error("a change has altered the original")
	}
}

// mesh returns three routers on one subnet with a provider each, whose sessions with each other run the route map MID.
func mesh(mid string) (text string) {
	for i := 1; i <= 3; i++ {
		text += fmt.Sprintf("hostname r%d\ninterface Ethernet1\n ip address 10.0.0.%[1]d 255.255.255.0\nrouter bgp 64500\n neighbor 192.0.2.%[1]d remote-as %[1]d\n", i)
		for _, j := range []int{i%3 + 1, (i+1)%3 + 1} {
			for _, setting := range []string{"remote-as 64500", "next-hop-self", "send-community", "route-map MID in"} {
				text += fmt.Sprintf(" neighbor 10.0.0.%d %s\n", j, setting)
			}
		}
		text += "ip prefix-list P permit 20.1.0.0/16\nip as-path access-list 1 permit _8_\nip community-list 1 permit 1:1\nroute-map MID " + mid + "\nroute-map MID permit 20\n"
	}
	return text
}

// A model that has solved other prefixes must answer as a new one does, which has no class to share.
func TestClassesKnowWhatPoliciesSee(t *testing.T) {
	random := rand.New(rand.NewPCG(16, 16))
	for _, mid := range []string{
		"permit 10", "deny 10\n match ip address prefix-list P", "deny 10\n match as-path 1", "deny 10\n match community 1", "deny 10\n match metric 2",
		"permit 10\n match community 1\n set local-preference 200", "permit 10\n set metric 1", "permit 10\n set weight 5", "permit 10\n set as-path prepend 8",
	} {
		n := nt.Configs(t, mesh(mid))
		used := nt.Model(t, n, refdata.Data{})
		for range 150 {
			var lines []string
			prefix := fmt.Sprintf("20.%d.0.0/16", random.IntN(2))
			for i := 1; i <= 3; i++ {
				path := []string{"7", "8", "7 7"}[random.IntN(3)]
				lines = append(lines, fmt.Sprintf("%d %s, peer %[1]d, prefix %[3]s, med %d, community 1:%d", i, path, prefix, random.IntN(3), random.IntN(2)))
			}
			routes, fresh := nt.Routes(t, lines...), nt.Model(t, n, refdata.Data{})
			used.Solve(routes[0].Prefix, routes)
			fresh.Solve(routes[0].Prefix, routes)
			for router := range n.Routers {
				got, _ := used.Held(router)
				if want, _ := fresh.Held(router); fmt.Sprint(got) != fmt.Sprint(want) || used.Stable() && !used.Holds(used.Chosen) {
					t.Fatalf("%q with %q: router %d has %v, want %v", mid, lines, router, got, want)
				}
			}
		}
	}
}

func TestSessionOptionsOfANetworkFile(t *testing.T) {
	n := nt.Network(t, "a b 1", `
routers: {a: {ibgp-export: [short]}, b: {}}
neighbors:
  - {asn: 10, router: a, role: customer, allowas-in: 1}
  - {asn: 20, router: b, remove-private-as: true, local-as: 7}
aggregate: [{prefix: 20.0.0.0/8, router: a, summary-only: true}]
policies: {short: [{match: {prefix: ["0.0.0.0/0 ge 25"]}, action: reject}]}`)
	got := lastRoutersTable(t, n, "10, prefix 20.1.0.0/16", "10, prefix 30.0.0.0/25", "10 64500, prefix 40.0.0.0/8")
	if want := "40.0.0.0/8 10 64500, 20.0.0.0/8"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	m := nt.Model(t, n, refdata.Data{})
	m.Solve(nt.Prefix, nt.Routes(t, "10 65001"))
	if export, _ := m.Export(&n.Neighbors[1]); !export.Sent() || export.Route.Path.String() != "7 64500 10" {
		t.Errorf("AS20 is sent %+v", export)
	}
}
