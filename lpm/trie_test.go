package lpm

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// crowdedPrefix draws from few enough prefixes that they often nest and repeat.
var crowdedPrefix = rapid.Custom(func(t *rapid.T) netip.Prefix {
	address := rapid.SampledFrom([]string{"10.0.0.0", "10.0.129.0", "10.128.0.7", "2001:db8::", "2001:db8:8000::1"}).Draw(t, "address")
	bits := rapid.SampledFrom([]int{0, 7, 8, 9, 17, 24, 32, 33, 128}).Draw(t, "bits")
	a := netip.MustParseAddr(address)
	return netip.PrefixFrom(a, min(bits, a.BitLen())).Masked()
})

func covers(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

func keys(seq iter.Seq2[netip.Prefix, int]) (found []netip.Prefix) {
	for p := range seq {
		found = append(found, p)
	}
	return found
}

func TestTrieEqualsAList(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var trie Trie[int]
		naive := map[netip.Prefix]int{}
		for i, p := range rapid.SliceOf(crowdedPrefix).Draw(t, "prefixes") {
			if i%4 == 3 {
				trie.Delete(p)
				delete(naive, p)
			} else {
				trie.Insert(p, i)
				naive[p] = i
			}
		}
		all, p := slices.SortedFunc(maps.Keys(naive), netip.Prefix.Compare), crowdedPrefix.Draw(t, "query")
		covered := slices.DeleteFunc(slices.Clone(all), func(q netip.Prefix) bool { return !covers(p, q) })
		covering := slices.DeleteFunc(slices.Clone(all), func(q netip.Prefix) bool { return !covers(q, p) })
		slices.Reverse(covering)
		if !slices.Equal(keys(trie.All()), all) || !slices.Equal(keys(trie.Covered(p)), covered) || !slices.Equal(keys(trie.Covering(p)), covering) {
			t.Fatalf("all %v, covered %v, covering %v", keys(trie.All()), keys(trie.Covered(p)), keys(trie.Covering(p)))
		}
		if got, _ := trie.Get(p); got != naive[p] || trie.Len() != len(naive) {
			t.Fatalf("Get = %d of %d prefixes, want %d of %d", got, trie.Len(), naive[p], len(naive))
		}
		if match, value, ok := trie.LongestMatch(p); ok != (len(covering) > 0) || ok && (match != covering[0] || value != naive[match]) {
			t.Fatalf("LongestMatch = %v, %d, %v among %v", match, value, ok, covering)
		}
	})
}
