package policy_test

import (
	"fmt"
	"log"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/policy"
)

func ExampleRelationships_Best() {
	rib := lpm.NewRIB()
	if err := rib.Load(mrt.ReadFile("../fixtures/youtube-2008/rib.20080224.1800.gz")); err != nil {
		log.Panic(err)
	}
	// We are AS64500. AS3549 is our provider, and AS500007 our customer.
	links, _ := policy.ReadRelationships(strings.NewReader("3549|64500|-1\n64500|500007|-1\n"))
	route, found := links.Best(rib, 64500, netip.MustParseAddr("208.65.153.238"))
	fmt.Println(found, route.Prefix, route.Path)
	// Output:
	// true 208.65.152.0/22 500007 7018 3549 36561
}

func TestBest(t *testing.T) {
	const local, customer, peer, provider = 10, 1, 2, 3
	links, err := policy.ReadRelationships(strings.NewReader("10|1|-1\n10|2|0\n3|10|-1\n"))
	if err != nil {
		t.Fatal(err)
	}
	type route struct {
		prefix string
		from   bgp.ASN
		path   []bgp.ASN
	}
	const wide, narrow = "10.0.0.0/8", "10.1.0.0/16"
	for name, c := range map[string]struct {
		routes []route
		want   string
	}{
		"a customer before a peer":      {[]route{{wide, peer, []bgp.ASN{2}}, {wide, customer, []bgp.ASN{1, 7}}}, "1 7"},
		"a peer before a provider":      {[]route{{wide, provider, []bgp.ASN{3}}, {wide, peer, []bgp.ASN{2, 7}}}, "2 7"},
		"the longest prefix first":      {[]route{{wide, customer, []bgp.ASN{1}}, {narrow, provider, []bgp.ASN{3}}}, "3"},
		"a loop leaves the cover":       {[]route{{wide, provider, []bgp.ASN{3}}, {narrow, customer, []bgp.ASN{1, 10}}}, "3"},
		"iBGP keeps the entry's role":   {[]route{{wide, peer, []bgp.ASN{2}}, {wide, local, []bgp.ASN{1, 7}}}, "1 7"},
		"nothing holds the address":     {[]route{{"11.0.0.0/8", peer, []bgp.ASN{2}}}, ""},
		"every route would make a loop": {[]route{{wide, peer, []bgp.ASN{2, 10}}}, ""},
	} {
		rib := lpm.NewRIB()
		for _, r := range c.routes {
			e := mrt.Event{Kind: mrt.Announce, Prefix: netip.MustParsePrefix(r.prefix), Peer: bgp.Peer{Addr: netip.MustParseAddr("192.0.2.1"), ASN: r.from}}
			e.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(r.path...)})
			rib.Apply(&e)
		}
		if best, found := links.Best(rib, local, netip.MustParseAddr("10.1.2.3")); found != (c.want != "") || best.Path.String() != c.want {
			t.Errorf("%s: got %q, %v", name, best.Path, found)
		}
		if _, found := links.Best(rib, local, netip.Addr{}); found {
			t.Errorf("%s: the zero address has a route", name)
		}
	}
}
