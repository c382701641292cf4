package model_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// folder returns the network of some files, in which "; " begins an indented line and " | " another.
func folder(t *testing.T, texts ...string) *network.Network {
	t.Helper()
	var files []nt.File
	for i, text := range texts {
		files = append(files, nt.File{Name: fmt.Sprint("r", i), Text: strings.NewReplacer("; ", "\n ", " | ", "\n").Replace(text) + "\n"})
	}
	return nt.Folder(t, files...)
}

func findings(n *network.Network) (texts string) {
	for _, c := range n.Configs {
		for _, f := range c.Findings {
			texts += f.Text + "\n"
		}
	}
	return texts
}

func TestWhatAnIGPCarries(t *testing.T) {
	const (
		link     = "interface Ethernet1; ip address 10.0.1.%d 255.255.255.0; "
		ospf     = "ip ospf 1 area 0 | "
		loopback = ospf + "interface Loopback0; ip address 10.9.1.1 255.255.255.0; ip ospf 1 area 0"
		isis     = "ip router isis | interface Loopback0; ip address 10.9.1.1 255.255.255.0; ip router isis | router isis; is-type "
		static   = ospf + "ip route 0.0.0.0 0.0.0.0 Null0 | ip route 10.9.1.0 255.255.255.0 Null0 | router ospf 1; "
		taker    = " | router bgp 1; default-information originate; network 0.0.0.0; redistribute "
	)
	for _, c := range []struct{ name, a, b, want string }{
		{"a loopback", loopback + " | router ospf 1", "ospf 1", "10.0.1.0/24, 10.9.1.1/32"},
		{"its subnet", loopback + "; ip ospf network point-to-point | router ospf 1", "ospf 1", "10.0.1.0/24, 10.9.1.0/24"},
		{"no default to send", ospf + "router ospf 1; default-information originate", "static", ""},
		{"always", ospf + "router ospf 1; default-information originate always", "static", "0.0.0.0/0"},
		{"a default to send", static + "default-information originate", "static", "0.0.0.0/0"},
		{"external routes", static + "redistribute static metric-type 1 subnets", "ospf 1 match external 1 external 2", "10.9.1.0/24"},
		{"a tag", static + "redistribute static tag 7", "ospf 1 match external route-map T | route-map T permit 10; match tag 7", "10.9.1.0/24"},
		{"one level", isis + "level-2-only", "isis", "10.9.1.0/24"},
		{"no level in common", isis + "level-1", "isis", ""},
	} {
		b := "ip ospf 1 area 0; ip router isis | router ospf 1 | router isis; is-type level-2-only" + taker + c.b
		if got := lastRoutersTable(t, folder(t, fmt.Sprintf(link, 1)+c.a, fmt.Sprintf(link, 2)+b)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestAStaticRouteKeepsItsNextHopOverIBGP(t *testing.T) {
	const a = "interface Ethernet1; ip address 10.0.1.1 255.255.255.0 | interface Ethernet2; ip address 10.0.2.1 255.255.255.0 | " +
		"ip route 10.9.1.0 255.255.255.0 10.0.2.9 | router bgp 1; redistribute static; neighbor 10.0.1.2 remote-as 1"
	const b = "interface Ethernet1; ip address 10.0.1.2 255.255.255.0 | router bgp 1; neighbor 10.0.1.1 remote-as 1"
	for more, want := range map[string]string{"": "", "; neighbor 10.0.1.2 next-hop-self": "10.9.1.0/24"} {
		if got := lastRoutersTable(t, folder(t, a+more, b)); got != want {
			t.Errorf("with %q: got %q, want %q", more, got, want)
		}
	}
}

func TestEOSPortsAndAggregates(t *testing.T) {
	n := folder(t, "no aaa root | interface Ethernet1; ip address 10.9.1.1/24 | interface Ethernet2; no switchport; ip address 10.8.1.1/24 | "+
		"router bgp 1; aggregate-address 10.8.0.0/16; aggregate-address 10.9.0.0/16")
	if got := lastRoutersTable(t, n); got != "10.8.0.0/16" {
		t.Fatalf("got %q, want only the aggregate of the routed port", got)
	}
	m := nt.Model(t, n, refdata.Data{})
	m.Solve(netip.MustParsePrefix("10.8.0.0/16"), nil)
	if route, _ := m.Held(0); route.Origin != bgp.OriginIncomplete {
		t.Errorf("its ORIGIN is %s", route.Origin)
	}
}

// junosMiddle is b of [chain], which also announces 10.8.0.0/16.
const junosMiddle = `set interfaces ge-0/0/1 unit 0 family inet address 10.0.1.2/24
set interfaces ge-0/0/2 unit 0 family inet address 10.0.2.2/24
set routing-options autonomous-system 2
set routing-options static route 10.8.0.0/16 discard
set policy-options policy-statement OUT from protocol static
set policy-options policy-statement OUT then accept
set protocols bgp export OUT
set protocols bgp group a peer-as 65001
set protocols bgp group c neighbor 10.0.2.3 peer-as 3
`

func TestJunosSessions(t *testing.T) {
	const (
		a, alias  = "set protocols bgp group a neighbor 10.0.1.1", " | set protocols bgp group c local-as 7"
		condition = a + " | set policy-options policy-statement OUT from condition IF | set policy-options condition IF if-route-exists table inet.0 | " +
			"set policy-options condition IF if-route-exists "
		toA, toC = "neighbor 10.0.1.2 remote-as 7", "neighbor 10.0.2.2 remote-as 7"
	)
	for _, c := range []struct{ name, a, b, c, want string }{
		{"local-as on the way out", "", a + alias, toC, "10.8.0.0/16 7, 10.9.1.0/24 7 2 65001"},
		{"on the way in", toA, a + " local-as 7", "", "10.8.0.0/16 2, 10.9.1.0/24 2 7 65001"},
		{"private", toA, a + " local-as 7 private", "", "10.8.0.0/16 2, 10.9.1.0/24 2 65001"},
		{"on both", toA, a + " local-as 7" + alias, toC, "10.8.0.0/16 7, 10.9.1.0/24 7 65001"},
		{"alias", "", a + alias + " alias", "", "10.8.0.0/16 2, 10.9.1.0/24 2 65001"},
		{"allow", "", "set protocols bgp group a allow 10.0.1.0/24", "", "10.8.0.0/16 2, 10.9.1.0/24 2 65001"},
		{"a route exists", "", condition + "10.9.1.0/24", "", "10.8.0.0/16 2, 10.9.1.0/24 2 65001"},
		{"it does not", "", condition + "10.9.2.0/24", "", "10.9.1.0/24 2 65001"},
	} {
		files := strings.Split(chain(c.a, "", c.c), "hostname ")
		n := folder(t, "hostname "+files[1], junosMiddle+c.b, "hostname "+files[3])
		if got := lastRoutersTable(t, n); got != c.want || findings(n) != "" {
			t.Errorf("%s: got %q, want %q\n%s", c.name, got, c.want, findings(n))
		}
	}
}

func TestFindingsWhereASimplificationMatters(t *testing.T) {
	const (
		group   = " | set protocols bgp group "
		clients = junosMiddle + group + "x type internal" + group + "x cluster 1.1.1.1" + group + "x neighbor 10.0.1.5" + group + "x no-client-reflect"
		paths   = junosMiddle + group + "a neighbor 10.0.1.1" + group + "a neighbor 10.0.1.3" + group + "c family inet unicast add-path send path-count "
		isis    = "router isis | interface Ethernet1; ip router isis; ip address 10.0.1.%d 255.255.255.0"
	)
	for _, c := range []struct {
		want  string
		files []string
	}{
		{"", []string{clients}},
		{"no-client-reflect", []string{clients + group + "y type internal" + group + "y cluster 2.2.2.2" + group + "y neighbor 10.0.1.6"}},
		{"", []string{paths + "3"}},
		{"path-count", []string{paths + "2"}},
		{"", []string{fmt.Sprintf(isis, 1) + "; isis metric 5", fmt.Sprintf(isis, 2)}},
		{"two levels", []string{fmt.Sprintf(isis, 1) + "; isis metric 5 level-2", fmt.Sprintf(isis, 2)}},
		{"outside the folder", []string{"router bgp 1; neighbor 10.0.0.2 remote-as 2; neighbor 10.0.0.2 advertise-map A exist-map A | route-map A permit 10"}},
	} {
		if got := findings(folder(t, c.files...)); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%q: got %q, want %q", c.files, got, c.want)
		}
	}
}
