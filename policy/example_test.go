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
