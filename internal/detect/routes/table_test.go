package routes

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/internal/rib"
)

func TestCoveringEqualsTheTries(t *testing.T) {
	rng, table := rand.New(rand.NewPCG(5, 5)), NewTable(nil)
	random := func() netip.Prefix {
		if rng.IntN(2) == 0 {
			return netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(rng.IntN(256)), byte(rng.IntN(4))}), rng.IntN(18))
		}
		return netip.PrefixFrom(netip.AddrFrom16([16]byte{byte(rng.IntN(256)), byte(rng.IntN(4))}), rng.IntN(18))
	}
	for range 2000 {
		table.Row(random())
		p, want := random(), []rib.Row(nil)
		for _, row := range table.Prefixes.Covering(p) {
			want = append(want, row)
		}
		if got := slices.Collect(table.Covering(p)); !slices.Equal(got, want) {
			t.Fatalf("%v is covered by the rows %v, want %v", p, got, want)
		}
	}
}
