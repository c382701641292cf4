package impact

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

var taken, cover = netip.MustParsePrefix("198.51.100.0/24"), netip.MustParsePrefix("198.51.100.0/22")

func samples(prefix netip.Prefix, paths string) (all []anomaly.Sample) {
	for _, text := range strings.FieldsFunc(paths, func(r rune) bool { return r == ',' }) {
		path := bgp.MustParsePath(strings.TrimSpace(text))
		peer, _ := path.Neighbor()
		all = append(all, anomaly.Sample{Prefix: prefix, PeerIP: netip.AddrFrom4([4]byte{192, 0, 2, byte(peer)}), PeerASN: peer, Path: path})
	}
	return all
}

// incident has AS20 misbehave. The peers reached AS10 by routed before.
func incident(kind anomaly.Kind, routed netip.Prefix, before, during string) anomaly.Incident {
	return anomaly.Incident{Kind: kind, Suspect: 20, Victims: []bgp.ASN{10}, Story: &anomaly.Story{Prefix: taken, Before: samples(routed, before), During: samples(taken, during)}}
}

const before = "1 10, 2 1 10, 3 1 10"

func TestReach(t *testing.T) {
	g := graphtest.Parse(t, "1=2 2=3 1=3 1>10 1>4 2>5 3>6") // the suspect is known only from the story
	for want, i := range map[string]anomaly.Incident{
		"1/3 exact 2": incident(anomaly.OriginChange, taken, before, "2 20"),
		"3/3 a simulation captures most ASes, which 3 peers cannot": incident(anomaly.MoreSpecific, cover, before, "1 2 20, 2 20, 3 2 20"),
		"1/3 more-specific 2":            incident(anomaly.MoreSpecific, cover, before, "2 20"),
		"1/3 forged-origin 2":            incident(anomaly.ForgedOrigin, taken, before, "2 20 10"),
		"2/2 a simulation captures most": incident(anomaly.Squatting, taken, "", "2 20, 3 2 20"),
		"1/3 leak 2":                     incident(anomaly.RouteLeak, taken, before, "2 20 1 10"),
		"1/4 no neighbour of ":           incident(anomaly.OriginChange, taken, before, "20"),
	} {
		did, _ := Assess(i, refdata.Data{Graph: g}, nil)
		r := did.Reach
		got := fmt.Sprintf("%d/%d %s", r.Peers, r.OfPeers, r.Missing)
		if r.Estimate != nil {
			got += fmt.Sprintf("%s %d", r.Estimate.Scenario, r.Estimate.Captured)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// In this world AS1 sells to the victim, to twenty peers' providers, and to 400 others.
func TestReachIsHeldToThePeers(t *testing.T) {
	links, usual := "1>10 1>2 2>20", ""
	for peer := 100; peer < 120; peer++ {
		links += fmt.Sprintf(" 1>%d %d>%d", peer+100, peer+100, peer)
		usual += fmt.Sprintf("%d %d 1 10,", peer, peer+100)
	}
	for stub := 1000; stub < 1400; stub++ {
		links += fmt.Sprintf(" 1>%d", stub)
	}
	everyone := strings.ReplaceAll(usual, "1 10", "1 2 20")
	for want, i := range map[string]anomaly.Incident{
		"442 of 442 ASes (100.0%, in a range of 95.5% to 100.0%)": incident(anomaly.MoreSpecific, cover, usual, everyone),
		"(squatting, ": incident(anomaly.Squatting, taken, "", everyone),
		// No other peer had it, so it cannot have passed AS1.
		"1 of 442 ASes (0.2%, in a range of 0.2% to 8.6%)": incident(anomaly.MoreSpecific, cover, usual, "2 20"),
		// By the rules, AS1 keeps the shorter route of its other customer.
		"0.2% of all ASes, which disagrees": incident(anomaly.OriginChange, taken, usual, everyone),
		// AS1 would send everyone's packets that way, and yet only one peer had it.
		"100.0% of all ASes, which disagrees": incident(anomaly.MoreSpecific, cover, usual, "100 200 1 2 20"),
	} {
		did, _ := Assess(i, refdata.Data{Graph: graphtest.Parse(t, links)}, nil)
		if got := strings.Join(did.Reach.Sentences(), " "); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRouters(t *testing.T) {
	n, err := network.Parse([]byte(`
asn: 64500
routers: {east: {id: 10.0.0.1}, west: {id: 10.0.0.2}}
links: [{between: [east, west]}]
neighbors:
  - {name: one, asn: 1, router: east, role: provider}
  - {name: two, asn: 2, router: west, role: provider}
  - {name: five, asn: 5, router: west, role: customer}
  - {name: six, asn: 6, router: west, role: customer, import: [nothing]}
policies: {nothing: [{action: reject}]}
`), "network.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for want, i := range map[string]anomaly.Incident{
		"east false ebgp; west true ebgp; ":                  incident(anomaly.OriginChange, taken, before, "2 20"),
		"east false as-path; west false as-path; ":           incident(anomaly.ForgedOrigin, taken, before, "2 20 10"),
		"east true local-pref; west true local-pref; ":       incident(anomaly.OriginChange, taken, before, "5 7 8 20"),
		"east true longest-match; west true longest-match; ": incident(anomaly.MoreSpecific, cover, before, "2 20"),
		"east false policy; west false policy; ":             incident(anomaly.MoreSpecific, cover, before, "6 20"),
		"east false not-offered; west false not-offered; ":   incident(anomaly.OriginChange, taken, before, "3 20"),
		"": incident(anomaly.OriginChange, taken, "3 10", "3 20"),
	} {
		did, err := Assess(i, refdata.Data{}, n)
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, c := range did.Routers.Choices {
			got += fmt.Sprintf("%s %v %s; ", c.Router, c.Bad, c.Step)
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
