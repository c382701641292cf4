package selection

import (
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/policy"
)

func address(n byte) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, n}) }

func route(peer bgp.ASN, path string) bgp.Route {
	return bgp.Route{
		Prefix: netip.MustParsePrefix("203.0.113.0/24"), Peer: bgp.Peer{Addr: address(1), ASN: peer}, RouterID: address(1),
		Attrs: bgp.Attrs{Path: bgp.MustParsePath(path), Origin: bgp.OriginIGP, NextHop: address(1)},
	}
}

func loadCosts(t *testing.T, text string) *Costs {
	costs, err := LoadCosts(testenv.File(t, "costs.txt", text))
	if err != nil {
		t.Fatal(err)
	}
	return costs
}

func TestEveryLossHasItsReason(t *testing.T) {
	config := Config{Options: decision.Options{LocalAS: 1, MissingMEDAsWorst: true}, Costs: loadCosts(t, "192.0.2.0/25 10\n192.0.2.9 20")}
	for want, spoil := range map[string]func(*bgp.Route){
		"import: the path already holds our own AS1":                          func(r *bgp.Route) { r.Path = bgp.NewPath(2, 1) },
		"next-hop: no IGP cost covers its next hop 192.0.2.200":               func(r *bgp.Route) { r.NextHop = address(200) },
		"next-hop: it has no next hop":                                        func(r *bgp.Route) { r.NextHop = netip.Addr{} },
		"local-pref: LOCAL_PREF 90 is lower than 100 (default)":               func(r *bgp.Route) { r.LocalPref = bgp.Some[uint32](90) },
		"as-path: path length 3 is more than 2":                               func(r *bgp.Route) { r.Path = bgp.NewPath(2, 2, 7) },
		"origin: ORIGIN EGP ranks below IGP":                                  func(r *bgp.Route) { r.Origin = bgp.OriginEGP },
		"med: MED 4294967295 (missing) is higher than 5 from 192.0.2.1 (AS2)": func(r *bgp.Route) { r.MED = bgp.Optional[uint32]{} },
		"ebgp: iBGP ranks below eBGP":                                         func(r *bgp.Route) { r.Peer.ASN = 1 },
		"ebgp: confederation ranks below eBGP":                                func(r *bgp.Route) { r.Path = bgp.MustParsePath("(9) 2 7") },
		"igp-cost: IGP cost 20 to its next hop is more than 10":               func(r *bgp.Route) { r.NextHop = address(9) },
		"router-id: router ID 192.0.2.2 is higher than 192.0.2.1":             func(r *bgp.Route) { r.RouterID = address(2) },
		"router-id: originator ID 192.0.2.3 is higher than 192.0.2.1":         func(r *bgp.Route) { r.OriginatorID = address(3) },
		"router-id: its router ID is unknown, which ranks last":               func(r *bgp.Route) { r.RouterID = netip.Addr{} },
		"cluster-list: cluster list length 1 is more than 0":                  func(r *bgp.Route) { r.ClusterList = []netip.Addr{address(4)} },
		"peer-address: peer address is higher than 192.0.2.1":                 func(r *bgp.Route) { r.Peer.Addr = address(2) },
		"peer-address: same peer, and path ID 4 is higher than 0":             func(r *bgp.Route) { r.PathID = bgp.Some[uint32](4) },
	} {
		best := route(2, "2 7")
		best.MED = bgp.Some[uint32](5)
		routes := []bgp.Route{best, best}
		spoil(&routes[0])
		if got := outcome(NewRouter(config).Explain(routes).Candidates[1]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestInternalRoutesTakeTheRoleOfTheirEntry(t *testing.T) {
	links, err := policy.ReadRelationships(strings.NewReader("10|1|-1\n1|20|0\n1|30|-1\n"))
	if err != nil {
		t.Fatal(err)
	}
	router := NewRouter(Config{Options: decision.Options{LocalAS: 1}, Relationships: links, ExportTo: 20})
	for path, want := range map[string]string{"": "self accept", "30 7": "customer accept", "10 7": "provider no-transit", "{30,31}": "unknown no-transit"} {
		if row := router.Explain([]bgp.Route{route(1, path)}).Candidates[0]; row.Role+" "+row.Export != want {
			t.Errorf("%q: got %s %s, want %s", path, row.Role, row.Export, want)
		}
	}
}

func TestNotesNameTheProfileThatDisagrees(t *testing.T) {
	got := NewRouter(Config{Costs: loadCosts(t, "10/8 1")}).Explain([]bgp.Route{route(2, "2")}).Notes
	if want := []string{"The bird profile would choose the route from 192.0.2.1 (AS2)."}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestCostErrors(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n":           "costs.txt: holds no costs",
		"10/8 1\n\n192.0.2.1\n": "costs.txt:3: ",
		"east 1":                `"east" is not a prefix`,
		"10/8 -1":               `"-1"`,
		"10/8 1\n10.0.0.0/8 2":  "costs.txt:2: 10.0.0.0/8 already has the cost 1",
	} {
		if _, err := LoadCosts(testenv.File(t, "costs.txt", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestAFullFeedFromAPeerIsNoValley(t *testing.T) {
	links, err := policy.ReadRelationships(strings.NewReader("1|20|0\n7|20|-1\n"))
	if err != nil {
		t.Fatal(err)
	}
	router := NewRouter(Config{Options: decision.Options{LocalAS: 1}, Relationships: links})
	if notes := router.Explain([]bgp.Route{route(20, "20 7")}).Notes; len(notes) > 0 {
		t.Errorf("got %q", notes)
	}
}

func FuzzLoadCosts(f *testing.F) {
	for _, text := range []string{"192.0.2.0/24 10\n2001:db8::1 5 # near\n", "next hop;metric\n192.0.2.1;5,0\n", "10/8 -1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		costs, err := LoadCosts(testenv.File(t, "costs.txt", text))
		if err != nil && !strings.Contains(err.Error(), "costs.txt") || err == nil && costs.table.Len() == 0 {
			t.Errorf("got %v, %v", costs, err)
		}
	})
}

func outcome(c CandidateRow) string {
	if c.Best {
		return "best"
	}
	return c.LostAt + ": " + c.Reason
}
