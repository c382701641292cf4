package model_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/policy"
)

const (
	twoExits  = "neighbors: [{asn: 10, router: p}, {asn: 20, router: q}]"
	twoDoors  = "neighbors: [{name: near, asn: 10, address: 192.0.2.1, router: p%s}, {name: far, asn: 10, address: 192.0.2.2, router: q%[1]s}]"
	triangle  = "b p 2, b q 3, p q 4"
	twoMember = "routers: {b: {member-as: 65001}, p: {member-as: 65002}, q: {member-as: 65001}}\n"
)

func TestChoiceAtRouterB(t *testing.T) {
	for _, c := range []struct {
		name, links, file string
		routes            []string
		want              string
	}{
		{"hot potato", triangle, twoExits, []string{"10 7", "20 7"}, "AS10 at p by igp-cost"},
		{"a shorter path beats a nearer exit", triangle, twoExits, []string{"10 8 7", "20 7"}, "AS20 at q by only-route"},
		{"cold potato", triangle, fmt.Sprintf(twoDoors, ""), []string{"10 7, med 500", "10 7, med 100, peer 2"}, "far at q by only-route"},
		{"ignored MEDs", triangle, fmt.Sprintf(twoDoors, ", ignore-med: true"), []string{"10 7, med 500", "10 7, med 100, peer 2"}, "near at p by igp-cost"},
		{"a missing MED as worst", triangle, fmt.Sprintf(twoDoors, "") + "\nselection: {missing-med-as-worst: true}",
			[]string{"10 7", "10 7, med 100, peer 2"}, "far at q by only-route"},
		{"but not across ASes", triangle, twoExits + "\nselection: {missing-med-as-worst: true}", []string{"10 7", "20 7, med 1"}, "AS10 at p by igp-cost"},
		{"a customer beats a shorter path", "", "neighbors: [{asn: 10, router: b}, {asn: 20, role: customer}]", []string{"10 7", "20 8 7"}, "AS20 by local-pref"},
		{"our own prefix beats a customer", "", "neighbors: [{asn: 20, router: b, role: customer}]\noriginate: [{prefix: 198.51.100.0/24}]",
			[]string{"20"}, "own prefix by local-pref"},
		{"a looped path", triangle, twoExits, []string{"10 64500 7", "20 8 9 7"}, "AS20 at q by only-route"},
		{"NO_ADVERTISE stays on its router", triangle, twoExits, []string{"10 7, community no-advertise", "20 8 7"}, "AS20 at q by only-route"},
		{"a reflector weighs cost before router ID", "b p 9, b q 1", "routers: {b: {clients: [p, q]}, p: {}, q: {}}\n" + twoExits,
			[]string{"10 7", "20 7"}, "AS20 at q by igp-cost"},
		{"the direct copy beats the reflected one", "b p 1, b q 1, p q 1", "routers: {q: {clients: p}, b: {clients: p}, p: {}}\n" + twoExits,
			[]string{"10 7"}, "AS10 at p by cluster-list"},
		{"a shared cluster ID drops the reflected copy", "b p 1, b q 1, p q 1",
			"routers: {q: {clients: p, cluster-id: 1.1.1.1}, b: {clients: p, cluster-id: 1.1.1.1}, p: {}}\n" + twoExits, []string{"10 7"}, "AS10 at p by only-route"},
		{"nested reflectors", "p m 1, m q 1, q n 1, n b 1", "routers: {q: {clients: [m, n]}, m: {clients: p}, n: {clients: b}, p: {}, b: {}}\n" + twoExits,
			[]string{"10 7"}, "AS10 at p by only-route"},
		{"member ASes add no length", "b p 2, b q 3", twoMember + twoExits, []string{"10 7", "20 7"}, "AS10 at p by igp-cost"},
		{"NO_EXPORT_SUBCONFED stays in its member", "b p 2, b q 3", twoMember + twoExits,
			[]string{"10 7, community 65535:65283", "20 8 7"}, "AS20 at q by only-route"},
		{"a router cut off keeps its worse route", "p q 1", "routers: {p: {}, q: {}, b: {}}\nneighbors: [{asn: 10, router: p}, {asn: 20, router: b}]",
			[]string{"10 7", "20 8 7"}, "AS20 at b by only-route"},
	} {
		m := nt.Model(t, nt.Network(t, c.links, c.file), refdata.Data{})
		m.Solve(nt.Prefix, nt.Routes(t, c.routes...))
		b, _ := m.Network.FindRouter("b")
		if m.Choice(b) == nil {
			t.Errorf("%s: no route", c.name)
		} else if got := fmt.Sprintf("%s by %s", m.Exit(m.Choice(b)), m.Verdict(b).DecidedBy); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

// Compared in pairs, the first route beats the second, that the third, and that the first.
func TestMEDOrderDependence(t *testing.T) {
	for profile, dependent := range map[string]bool{"rfc": false, "junos": false, "cisco": true, "frr": true, "bird": true, "bird, deterministic-med: true": false} {
		m := nt.Model(t, nt.Network(t, "", "selection: {profile: "+profile+", compare-router-id: true}\nneighbors: [{asn: 1}, {asn: 2}]"), refdata.Data{})
		m.Solve(nt.Prefix, nt.Routes(t, "1 7, med 200", "2 7, med 150, peer 2", "1 7, med 100, peer 3"))
		if got := m.Verdict(0).OrderDependent; m.Exit(m.Choice(0)) != "AS2" || got != dependent {
			t.Errorf("%s chooses %s; dependent on order: %t", profile, m.Exit(m.Choice(0)), got)
		}
	}
}

func TestMeshSize(t *testing.T) {
	m := nt.Model(t, nt.Network(t, "a b 1, b c 1, c x 1, x y 1",
		"routers: {a: {}, b: {}, c: {}, x: {mesh: false, peers: [a, b, c]}, y: {mesh: false, peers: [a, b, c]}}"), refdata.Data{})
	if border, others := 3, 2; m.Sessions() != border*(border-1)/2+border*others {
		t.Errorf("%d sessions", m.Sessions())
	}
}

func TestExport(t *testing.T) {
	m := nt.Model(t, nt.Network(t, "a b 1", `
routers: {a: {member-as: 65001}, b: {member-as: 65002}}
neighbors:
  - {asn: 10, router: a, role: provider}
  - {asn: 20, router: b, role: provider, export: tune}
  - {asn: 30, router: b, role: peer}
  - {asn: 40, router: a, role: customer}
policies:
  tune: [{set: {med: 9, local-pref: 50, prepend: 1}}]`), refdata.Data{})
	for route, want := range map[string][]string{
		"10 7, med 5":               {"AS40: 64500 10 7"},
		"30 7":                      {"AS40: 64500 30 7"},
		"40 7, med 5":               {"AS10: 64500 40 7", "AS20: 64500 64500 40 7 MED 9", "AS30: 64500 40 7"},
		"40 20 {7,8}":               {"AS10: 64500 40 20 {7,8}", "AS30: 64500 40 20 {7,8}"},
		"40 7, community no-export": nil,
	} {
		m.Solve(nt.Prefix, nt.Routes(t, route))
		var got []string
		for i, to := range m.Network.Neighbors {
			if export, _ := m.Export(&m.Network.Neighbors[i]); export.Sent() {
				text := fmt.Sprintf("%s: %s", to.Name, export.Route.Path)
				if med, present := export.Route.MED.Get(); present {
					text += fmt.Sprint(" MED ", med)
				}
				if got = append(got, text); !export.Route.LocalPref.IsZero() {
					t.Errorf("%s is sent a LOCAL_PREF", to.Name)
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", route, got, want)
		}
	}
	m.Solve(nt.Prefix, nt.Routes(t, "10 7"))
	if got := m.Tables()[1][0].Route.Path.String(); got != "(65001) 10 7" {
		t.Errorf("the other member holds the path %s", got)
	}
}

func TestRelationshipsCutAFullFeed(t *testing.T) {
	links, err := policy.ReadRelationships(strings.NewReader("10|1|-1\n10|2|0\n3|10|-1\n"))
	if err != nil {
		t.Fatal(err)
	}
	m := nt.Model(t, nt.Network(t, "", "neighbors: [{asn: 10, role: peer}, {asn: 20}]"), refdata.Data{Graph: (*asgraph.Graph)(links)})
	for path, sent := range map[string]bool{"10": true, "10 10 1 7": true, "10 2 7": false, "10 10 3": false, "10 4 7": true, "20 3": true} {
		if m.Solve(nt.Prefix, nt.Routes(t, path)); (m.Choice(0) != nil) != sent {
			t.Errorf("%s: want sent = %t", path, sent)
		}
	}
	if got, want := m.ImportCounts()[0], (model.ImportCount{Routes: 5, NotSent: 2, Guessed: 1, Accepted: 3}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// github.com/FRRouting/frr/issues/20910
func TestAPathThatIsOnlyASetLeavesAConfederation(t *testing.T) {
	m := nt.Model(t, nt.Network(t, "b p 1, b q 1", twoMember+"neighbors: [{asn: 10, router: p}, {asn: 20, router: q, role: customer}]"), refdata.Data{})
	routes := nt.Routes(t, "10")
	routes[0].Path = bgp.MustParsePath("{65100}")
	m.Solve(nt.Prefix, routes)
	if export, _ := m.Export(&m.Network.Neighbors[1]); !export.Sent() || export.Route.Path.String() != "64500 {65100}" {
		t.Errorf("got %+v", export)
	}
}

// github.com/osrg/gobgp/pull/3598: a copy that came back to its originator would outlive the withdrawal.
func TestNoRouterHoldsAReflectionOfItsOwnRoute(t *testing.T) {
	m := nt.Model(t, nt.Network(t, "a b 1, b c 1, c a 1", `
routers: {a: {clients: b}, b: {clients: c}, c: {clients: a}}
originate: [{prefix: 198.51.100.0/24, router: a}]`), refdata.Data{})
	m.Solve(nt.Prefix, nil)
	tables := m.Tables()
	if len(tables[0]) != 1 || len(tables[1]) == 0 || len(tables[2]) == 0 {
		t.Errorf("the routers hold %v", tables)
	}
}

type idle struct{}

func (idle) Reset()                   {}
func (idle) Visit(netip.Prefix) error { return nil }

func TestAFullFeedFromACustomerIsPointedOut(t *testing.T) {
	n := nt.Network(t, "", "neighbors: [{asn: 10}, {asn: 20, role: customer}, {asn: 30, role: peer}]")
	var lines []string
	for i := range 250 {
		for _, path := range []string{"10 7", "20 7", "30 7"}[:3-min(i/110, 1)] {
			lines = append(lines, fmt.Sprintf("%s, prefix 10.%d.0.0/16", path, i))
		}
	}
	m := nt.Model(t, n, refdata.Data{})
	if err := model.Run(t.Context(), nt.Table(nt.Routes(t, lines...)), idle{}, m); err != nil {
		t.Fatal(err)
	}
	if got := m.Warnings(); len(got) != 1 || !strings.Contains(got[0], `"AS20" is a customer but brings 250 routes`) || !strings.Contains(got[0], "bgpscope infer") {
		t.Errorf("got %q", got)
	}
}

func TestOwnPrefixesCarryBothKindsOfCommunity(t *testing.T) {
	m := nt.Model(t, nt.Network(t, "", `neighbors: [{asn: 10}]
originate: [{prefix: 198.51.100.0/24, communities: ["64500:1", "64500:1:2"]}]`), refdata.Data{})
	m.Solve(nt.Prefix, nil)
	if export, _ := m.Export(&m.Network.Neighbors[0]); fmt.Sprint(export.Route.Communities, export.Route.LargeCommunities) != "[64500:1] [64500:1:2]" {
		t.Errorf("got %+v", export.Route)
	}
}
