package bgp_test

import (
	"fmt"

	"github.com/bgpscope/bgpscope/bgp"
)

func ExamplePath() {
	path := bgp.MustParsePath("64500 64501 64501 64502")
	origin, _ := path.Origin()
	fmt.Println(path.Len(), origin, path.AppendHops(nil))
	// Output: 4 AS64502 [AS64500 AS64501 AS64502]
}
