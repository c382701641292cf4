package lake

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

func TestIndexFindsWhatOverlaps(t *testing.T) {
	dice, all := rand.New(rand.NewPCG(1, 2)), map[netip.Prefix]int32{}
	var prefixes []netip.Prefix
	for i := range 2000 {
		bytes := make([]byte, 4+i%2*12)
		for j := range bytes {
			bytes[j] = byte(dice.IntN(4) * 85)
		}
		address, _ := netip.AddrFromSlice(bytes)
		prefixes = append(prefixes, netip.PrefixFrom(address, dice.IntN(address.BitLen()+1)).Masked())
		if i%4 == 0 { // enough of one length for several runs
			prefixes[i] = netip.PrefixFrom(netip.AddrFrom4([4]byte{85, byte(i >> 8), byte(i)}), 24)
		}
		all[prefixes[i]] = int32(i)
	}
	index := encodeIndex(all)
	search := func(span Span) map[netip.Prefix]int32 {
		found := map[netip.Prefix]int32{}
		for p, key := range span.search(index) {
			found[p] = key
		}
		return found
	}
	if got := search(Span{}); !maps.Equal(got, all) {
		t.Errorf("the index has %d prefixes, which are not the %d given", len(got), len(all))
	}
	for i := range 200 {
		blocks := prefixes[i : i+1+i%3]
		found := search(SpanOf(blocks...))
		for p := range all {
			_, got := found[p]
			isExact := len(blocks) == 1 && min(p.Bits(), blocks[0].Bits()) <= 64 && p.Bits() > 0
			if want := slices.ContainsFunc(blocks, p.Overlaps); want && !got || isExact && got != want {
				t.Fatalf("a search of %v finds %v: %v", blocks, p, got)
			}
		}
	}
}
