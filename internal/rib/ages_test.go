package rib_test

import (
	"net/netip"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
)

func TestAgesStayBesideTheirRoutes(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var ages rib.Ages
		var now rib.Instant
		table := rib.New(new(lpm.Trie[rib.Row]))
		table.OnChange = func(c rib.Change) { ages.Note(table, c, now) }
		for now = range 100 {
			row := table.Row(netip.PrefixFrom(netip.IPv4Unspecified(), rapid.IntRange(0, 2).Draw(t, "bits")))
			peer := table.PeerID(bgp.Peer{ASN: bgp.ASN(rapid.IntRange(1, 9).Draw(t, "peer"))})
			switch source := table.Source(peer, bgp.Optional[uint32]{}); rapid.IntRange(0, 5).Draw(t, "action") {
			case 4:
				table.Remove(row, source)
			case 5:
				table.DropPeer(peer)
			default:
				table.Set(row, source, []byte{byte(now)})
			}
			for i, entry := range table.Entries(row) {
				if got, want := ages.Of(row)[i], rib.Instant(table.Values.Bytes(entry.Value)[0]); got != want {
					t.Fatalf("got %d, want %d", got, want)
				}
			}
		}
	})
}
