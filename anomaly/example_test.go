package anomaly_test

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

func ExampleDetector() {
	detector := anomaly.NewDetector(nil)
	observe := func(kind mrt.Kind, prefix, path string) {
		e := mrt.Event{Kind: kind, Time: time.Unix(1700000000, 0), Prefix: netip.MustParsePrefix(prefix), Peer: bgp.Peer{ASN: 64496}}
		e.SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath(path)})
		detector.Observe(&e)
	}
	observe(mrt.RIB, "198.51.100.0/23", "64496 64500")
	detector.Commit(true)

	observe(mrt.Announce, "198.51.100.0/24", "64496 64511")
	for _, incident := range detector.Commit(true).Incidents {
		fmt.Println(incident.Severity, incident.Kind)
		for _, e := range incident.Evidence {
			fmt.Printf("%+d %s\n", e.Weight, e.Text)
		}
	}
	// Output:
	// high more-specific
	// +21 AS64511 announces 198.51.100.0/24, a part of 198.51.100.0/23 of AS64500.
	// +22 No tie is known that would let AS64511 announce the addresses of AS64500.
	// +31 No other AS is known to originate a part of 198.51.100.0/23.
	// +7 AS64500 still announces 198.51.100.0/23.
}
