package decision_test

import (
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

func route(peer, path string, med uint32) decision.Candidate {
	address := netip.MustParseAddr(peer)
	return decision.Candidate{Route: &bgp.Route{
		Peer: bgp.Peer{Addr: address}, RouterID: address,
		Attrs: bgp.Attrs{Path: bgp.MustParsePath(path), MED: bgp.Some(med)},
	}}
}

func Example() {
	candidates := []decision.Candidate{
		route("192.0.2.1", "64501 64510", 500),
		route("192.0.2.2", "64501 64510", 100),
		route("192.0.2.3", "64502 64503 64510", 0),
	}

	var selector decision.Selector
	result := selector.Select(candidates)
	for i, loss := range result.Losses {
		if peer := candidates[i].Route.Peer.Addr; i == result.Winner {
			fmt.Println(peer, "wins by", result.DecidedBy)
		} else {
			fmt.Println(peer, "loses at", loss.Step)
		}
	}
	// Output:
	// 192.0.2.1 loses at med
	// 192.0.2.2 wins by med
	// 192.0.2.3 loses at as-path
}

func ExampleOptions() {
	candidates := []decision.Candidate{route("192.0.2.1", "64501 64510", 500), route("192.0.2.2", "64502 64510", 100)}
	for _, options := range []decision.Options{{}, {AlwaysCompareMED: true}} {
		selector := decision.Selector{Options: options}
		result := selector.Select(candidates)
		fmt.Println(candidates[result.Winner].Route.Peer.Addr, "wins by", result.DecidedBy)
	}
	// Output:
	// 192.0.2.1 wins by router-id
	// 192.0.2.2 wins by med
}

func ExampleOptions_EffectiveMED() {
	var missing bgp.Optional[uint32]
	fmt.Println(decision.Options{}.EffectiveMED(missing), decision.Options{MissingMEDAsWorst: true}.EffectiveMED(missing))
	// Output: 0 4294967295
}

// Two routes tie until the router ID, before which IOS keeps the one that came first.
func ExampleSelector_Rivals() {
	candidates := []decision.Candidate{route("192.0.2.1", "64501 64510", 0), route("192.0.2.2", "64502 64510", 0)}
	selector := decision.Selector{Options: decision.Options{Profile: decision.Cisco}}
	fmt.Println(candidates[selector.Select(candidates).Winner].Route.Peer.Addr, "wins")
	for _, rival := range selector.Rivals() {
		fmt.Println(candidates[rival.Index].Route.Peer.Addr, "could win by age:", rival.Older)
	}
	// Output:
	// 192.0.2.1 wins
	// 192.0.2.2 could win by age: true
}

// The RFCs rank a router's own route like any other. Every vendor puts it first.
func ExampleSelector_Dissents() {
	learned, own := route("192.0.2.1", "64501", 0), route("0.0.0.0", "", 0)
	learned.Route.LocalPref, own.Source = bgp.Some[uint32](300), decision.Local

	var selector decision.Selector
	fmt.Println(selector.Profile, "chooses route", selector.Select([]decision.Candidate{learned, own}).Winner)
	for _, dissent := range selector.Dissents() {
		fmt.Println(dissent.Profile, "chooses route", dissent.Winner)
	}
	// Output:
	// rfc chooses route 0
	// cisco chooses route 1
	// junos chooses route 1
	// frr chooses route 1
	// bird chooses route 1
	// iosxr chooses route 1
	// nxos chooses route 1
	// eos chooses route 1
}

func ExampleParseProfile() {
	profile, err := decision.ParseProfile("Junos")
	fmt.Println(profile, err)
	fmt.Printf("%v\n", decision.Profiles())
	// Output:
	// junos <nil>
	// [rfc cisco junos frr bird iosxr nxos eos]
}
