package lake

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"testing"
)

func TestIndexListsItsPrefixes(t *testing.T) {
	dice, want := rand.New(rand.NewPCG(1, 2)), map[netip.Prefix]struct{}{}
	for i := range 5000 {
		bytes := make([]byte, 4+i%2*12)
		for j := range bytes {
			bytes[j] = byte(dice.IntN(4) * 85)
		}
		address, _ := netip.AddrFromSlice(bytes)
		want[netip.PrefixFrom(address, dice.IntN(address.BitLen()+1)).Masked()] = struct{}{}
	}
	index, got := encodeIndex(want), map[netip.Prefix]struct{}{}
	if !rulesOut(index, func(p netip.Prefix) bool { got[p] = struct{}{}; return false }) || !maps.Equal(got, want) {
		t.Errorf("the index has %d prefixes, which are not the %d given", len(got), len(want))
	}
	if rulesOut(index, func(p netip.Prefix) bool { return p.Bits() == 128 }) {
		t.Error("a wanted prefix is ruled out")
	}
}
