// Package networktest builds small networks and tables for tests.
package networktest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strconv"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// Prefix is the prefix of a route that names none.
var Prefix = netip.MustParsePrefix("198.51.100.0/24")

// Network returns AS64500 with links such as "a b 5, b c 1", and the rest of its file.
func Network(t testing.TB, links, rest string) *network.Network {
	t.Helper()
	text := "asn: 64500\n" + rest + "\nlinks:\n"
	for link := range strings.SplitSeq(links, ",") {
		if f := strings.Fields(link); len(f) == 3 {
			text += fmt.Sprintf("  - {between: [%s, %s], cost: %s}\n", f[0], f[1], f[2])
		}
	}
	n, err := network.Parse([]byte(text), "network.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// Model returns the model of a network.
func Model(t testing.TB, n *network.Network, refs refdata.Data) *model.Model {
	t.Helper()
	m, err := model.New(n, refs)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Routes reads lines such as "10 7, med 5, peer 2, prefix 192.0.2.0/24, community no-export".
// The peer is in the path's first AS, at 192.0.2.1 unless another last octet is given.
func Routes(t testing.TB, lines ...string) (routes []bgp.Route) {
	t.Helper()
	for _, line := range lines {
		parts := strings.Split(line, ", ")
		route := bgp.Route{Prefix: Prefix, Attrs: bgp.Attrs{Path: bgp.MustParsePath(parts[0]), Origin: bgp.OriginIGP}}
		route.Peer.ASN, _ = route.Path.Neighbor()
		for _, part := range append([]string{"peer 1"}, parts[1:]...) {
			if key, value, _ := strings.Cut(part, " "); set(&route, key, value) != nil {
				t.Fatalf("cannot read %q in %q", part, line)
			}
		}
		routes = append(routes, route)
	}
	return routes
}

func set(route *bgp.Route, key, value string) (err error) {
	switch key {
	case "peer":
		route.Peer.Addr, err = netip.ParseAddr("192.0.2." + value)
	case "prefix":
		route.Prefix, err = netip.ParsePrefix(value)
	case "community":
		route.Communities = make([]bgp.Community, 1)
		route.Communities[0], err = bgp.ParseCommunity(value)
	case "med":
		var med uint64
		med, err = strconv.ParseUint(value, 10, 32)
		route.MED = bgp.Some(uint32(med))
	default:
		err = strconv.ErrSyntax
	}
	return err
}

// Table is routes in which those to one prefix stand together.
type Table []bgp.Route

// Each implements snapshot.Table.
func (t Table) Each(_ context.Context, h snapshot.Handler) error {
	for start, end := 0, 1; start < len(t); end++ {
		if end == len(t) || t[end].Prefix != t[start].Prefix {
			if err := h.Routes(t[start:end]); err != nil {
				return err
			}
			start = end
		}
	}
	return nil
}

// Backbone returns a ring of 20 routers, four of them reflectors, with a provider
// at each, and a table in which every provider has a route to each of so many prefixes.
func Backbone(t testing.TB, prefixes int) (*network.Network, Table) {
	t.Helper()
	const size = 20
	var links, routers, neighbors string
	for i := range size {
		links += fmt.Sprintf("r%d r%d %d, ", i, (i+1)%size, 1+i%7)
		neighbors += fmt.Sprintf("  - {asn: %d, router: r%d}\n", i+1, i)
		if routers += fmt.Sprintf("  r%d:\n", i); i%5 == 0 {
			routers += fmt.Sprintf("    clients: [r%d, r%d, r%d, r%d]\n", i+1, i+2, i+3, i+4)
		}
	}
	var lines []string
	for p := range prefixes {
		origin := 100 + p/8 // whose prefixes are routed alike, as in a real table
		random := rand.New(rand.NewPCG(uint64(origin), 0))
		for i := range size {
			lines = append(lines, fmt.Sprintf("%d %s%d, peer %[1]d, prefix 10.%[4]d.%[5]d.0/24", i+1, strings.Repeat("99 ", random.IntN(4)), origin, p/256, p%256))
		}
	}
	return Network(t, links, "routers:\n"+routers+"neighbors:\n"+neighbors), Routes(t, lines...)
}
