package policy_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/policy"
)

func Example() {
	// AS64500 buys transit from AS64501 and AS64502.
	links, err := policy.ReadRelationships(strings.NewReader("64501|64500|-1\n64502|64500|-1\n"))
	if err != nil {
		log.Fatal(err)
	}

	route := bgp.Attrs{Path: bgp.NewPath(64501, 64510)}
	from := links.Role(64500, 64501)
	fmt.Println(policy.Import(&route, 64500, from), route.LocalPref.Or(0))
	fmt.Println(policy.Export(&route, from, links.Role(64500, 64502)))

	if valley, found := links.Valley([]bgp.ASN{64502, 64500, 64501, 64510}); found {
		fmt.Println(valley)
	}
	// Output:
	// accept 100
	// no-transit
	// AS64500 passed a route from its provider AS64501 to its provider AS64502
}

func ExampleImport() {
	for _, path := range []bgp.Path{bgp.NewPath(64501, 64510), bgp.NewPath(64501, 64500, 64510)} {
		route := bgp.Attrs{Path: path}
		if verdict := policy.Import(&route, 64500, policy.Customer); verdict == policy.Accept {
			fmt.Println(path, "gets LOCAL_PREF", route.LocalPref.Or(0))
		} else {
			fmt.Println(path, "is rejected:", verdict)
		}
	}
	// Output:
	// 64501 64510 gets LOCAL_PREF 300
	// 64501 64500 64510 is rejected: loop
}

func ExampleExport() {
	var route bgp.Attrs
	fmt.Println(policy.Export(&route, policy.Peer, policy.Customer))
	fmt.Println(policy.Export(&route, policy.Peer, policy.Provider))
	route.Communities = []bgp.Community{bgp.NoExport}
	fmt.Println(policy.Export(&route, policy.Peer, policy.Customer))
	// Output:
	// accept
	// no-transit
	// no-export
}

func ExampleRelationships_Valley() {
	// The route descends from AS1 to AS2, crosses an unknown link to AS3, and climbs to AS4.
	links, err := policy.ReadRelationships(strings.NewReader("1|2|-1\n4|3|-1\n"))
	if err != nil {
		log.Fatal(err)
	}
	valley, found := links.Valley([]bgp.ASN{4, 3, 2, 1})
	fmt.Println(found, valley.AS, valley.Certain())
	// Output: true AS3 false
}

func ExampleParseRole() {
	role, err := policy.ParseRole("Peer")
	fmt.Println(role, role.LocalPref(), err)
	// Output: peer 200 <nil>
}
