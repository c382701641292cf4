package mrt_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"net/netip"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

func ExampleReader() {
	r := mrt.NewReader(strings.NewReader(`BGP4MP|1700000000|A|192.0.2.1|64501|198.51.100.0/24|64501 64502|IGP|192.0.2.1|0|0||NAG||
BGP4MP|1700000030|W|192.0.2.1|64501|198.51.100.0/42
BGP4MP|1700000060|W|192.0.2.1|64501|198.51.100.0/24
`))
	for {
		e, err := r.Next()
		if damage, ok := errors.AsType[*mrt.Damage](err); ok {
			fmt.Println(damage)
			continue
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %s [%s]\n", e.Kind, e.Prefix, e.Path())
	}
	// Output:
	// announce 198.51.100.0/24 [64501 64502]
	// line 2, after 1 route: "198.51.100.0/42" is not a prefix; fix or remove the line
	// withdraw 198.51.100.0/24 []
}

func ExampleWriter() {
	e := &mrt.Event{
		Kind:   mrt.Announce,
		Time:   time.Unix(1700000000, 0),
		Peer:   bgp.Peer{Addr: netip.MustParseAddr("192.0.2.1"), ASN: 64501},
		Prefix: netip.MustParsePrefix("198.51.100.0/24"),
	}
	e.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(64501, 64502), Origin: bgp.OriginIGP, NextHop: e.Peer.Addr})

	var file bytes.Buffer
	w := mrt.NewWriter(&file)
	if err := errors.Join(w.Write(e), w.Flush()); err != nil {
		log.Fatal(err)
	}

	read, err := mrt.NewReader(&file).Next()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", new(mrt.Formatter).Append(nil, read))
	// Output:
	// BGP4MP|1700000000|A|192.0.2.1|64501|198.51.100.0/24|64501 64502|IGP|192.0.2.1|0|0||NAG||
}
