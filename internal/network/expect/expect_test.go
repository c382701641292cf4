package expect

import (
	"fmt"
	"strings"
	"testing"

	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

const (
	ring = "east west 1, west core 1, core east 1"
	edge = `routers: {east: {}, west: {}, core: {}}
neighbors:
  - {name: a, asn: 10, router: east, import: [sane]}
  - {name: b, asn: 20, router: west, export: [quiet]}
  - {name: shop, asn: 30, router: core, role: customer, import: [sane]}
policies:
  sane:
    - {name: hole, match: {prefix: [10.9.0.0/16]}, action: accept}
    - {name: trusted, match: {community: "1:1"}, action: accept}
    - {name: private, match: {prefix: [10.0.0.0/8 le 32, 7.0.0.0/8]}, action: reject}
  quiet: [{name: all, action: reject}]
expect: `
)

func table(t *testing.T) *lpm.RIB {
	rib := lpm.NewRIB()
	for _, route := range nt.Routes(t, "10 7, prefix 8.0.0.0/8", "20 5 7, peer 2, prefix 8.0.0.0/8", "10 7, prefix 7.0.0.0/8", "20 7, peer 2, prefix 7.0.0.0/8",
		"30, peer 3, prefix 30.0.0.0/8", "30, peer 3, prefix 10.1.0.0/16, community 1:1") {
		e := mrt.Event{Kind: mrt.Announce, Peer: route.Peer, Prefix: route.Prefix}
		e.SetAttrs(&route.Attrs)
		rib.Apply(&e)
	}
	return rib
}

func TestCheck(t *testing.T) {
	for written, want := range map[string][]string{
		"{prefix: 8.0.0.0/8, exit-via: a}":                           nil,
		"{prefix: 8.8.8.0/24, exit-via: 10}":                         nil,
		"{prefix: 8.0.0.0/8, exit-via: a, under-failure: true}":      nil,
		"{prefix: 8.0.0.0/8, exit-via: b}":                           {"leaves by a at east", "from b: 8.0.0.0/8, path 20 5 7", "loses at west"},
		"{prefix: 7.0.0.0/8, exit-via: a}":                           {"leaves by b at west", "network.yaml:11 sane term private: reject"},
		"{prefix: 6.0.0.0/8, exit-via: a}":                           {"has no route", "a offers no route"},
		"{prefix: 7.0.0.0/8, exit-via: [a, b], under-failure: true}": {"has no route", "drop-neighbor b", "fail-router west"},

		"{neighbor: a, sent: [30.0.0.0/8, 10.0.0.0/8 le 16]}":                      nil,
		"{neighbor: a, sent-only: [30.0.0.0/8, 10.1.0.0/16], under-failure: true}": nil,
		"{neighbor: b, sent: []}":                                                        nil,
		"{neighbor: a, sent: [30.0.0.0/8]}":                                              {"should not be", "from shop at core: 10.1.0.0/16"},
		"{neighbor: b, sent: [30.0.0.0/8]}":                                              {"withheld (policy)", "quiet term all: reject"},
		"{neighbor: a, sent: [30.0.0.0/8, 10.1.0.0/16], under-failure: true}":            {"drop-neighbor shop", "its router has no route"},
		"{prefix: 10.0.0.0/9 ge 17 le 32, accepted: never, neighbor: [a, shop]}":         nil,
		"{prefix: 10.0.0.0/8 le 32, accepted: never, neighbor: a}":                       {"10.9.0.0/16", "term hole"},
		"{prefix: 10.1.0.0/16, accepted: never, neighbor: shop}":                         {"term trusted"},
		`{prefix: 10.2.0.0/16, accepted: never, neighbor: a, community: "1:1", path: 9}`: {"path 10 9", "term trusted"},
		"{prefix: 10.2.0.0/16, accepted: never}":                                         {"[west] b"},
	} {
		n := nt.Network(t, ring, edge+"["+written+"]")
		list, err := Load(n, "")
		if err != nil {
			t.Fatal(err)
		}
		outcome, err := list.Check(t.Context(), n, refdata.Data{}, table(t))
		got := fmt.Sprint(outcome.Findings)
		if err != nil || (outcome.Held == 1) != (want == nil) || (outcome.Findings == nil) != (want == nil) {
			t.Errorf("%s: got %s, %v", written, got, err)
		}
		for _, part := range want {
			if !strings.Contains(got, part) {
				t.Errorf("%s: no %q in %s", written, part, got)
			}
		}
	}
}

func TestMistakes(t *testing.T) {
	for written, want := range map[string]string{
		"{prefix: 8.0.0.0/8}":                    "nothing is expected",
		"{}":                                     "nothing is expected",
		"{exit-via: a}":                          "needs the key prefix",
		"{sent: []}":                             "needs the key neighbor",
		"{prefix: 8.0.0.0/8, exit-via: shob}":    `did you mean "shop"`,
		"{prefix: 8.0.0.0/8 le 24, exit-via: a}": "is a range",
		"{prefix: 8.0.0.0/8, exit-via: a, sent: []}":   "sent does not go with exit-via",
		"{prefix: 8.0.0.0/8, exit-via: a, router: up}": "there is no router",
		"{accepted: always}":                           "never",
	} {
		_, err := Load(nt.Network(t, ring, edge+"["+written+"]"), "")
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "network.yaml:13") {
			t.Errorf("%s: got %v, want %q", written, err, want)
		}
	}
}
