package rib_test

import (
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
)

func TestRowsEqualAMap(t *testing.T) {
	dice, table, rows := rand.New(rand.NewPCG(1, 2)), rib.New(new(lpm.Trie[rib.Row])), map[netip.Prefix]rib.Row{}
	for range 20_000 {
		address := netip.AddrFrom4([4]byte{10, byte(dice.IntN(16)), byte(dice.IntN(256)), 1})
		if dice.IntN(2) == 0 {
			address = netip.AddrFrom16(address.As16())
		}
		prefix := netip.PrefixFrom(address, address.BitLen()-dice.IntN(12))
		if _, known := rows[prefix.Masked()]; !known {
			rows[prefix.Masked()] = rib.Row(len(rows))
		}
		if row := table.Row(prefix); row != rows[prefix.Masked()] || table.Prefix(row) != prefix.Masked() {
			t.Fatalf("%v is in row %d, which has %v", prefix, row, table.Prefix(row))
		}
	}
}
