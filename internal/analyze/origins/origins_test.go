package origins

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// The same routers at a second collector add no peer. That also compares the streamed dump with the table.
func TestASecondCollectorChangesNothing(outer *testing.T) {
	testenv.Check(outer, func(t *rapid.T) {
		var dump string
		for prefix := range 3 {
			for id, peer := range rapid.SliceOfN(rapid.IntRange(1, 4), 1, 6).Draw(t, "peers") {
				path := rapid.SampledFrom([]string{"1 7", "2 7", "8", "1 {5,6}", "{4,5}", ""}).Draw(t, "path")
				dump += fmt.Sprintf("TABLE_DUMP2_AP|1000000000|B|192.0.2.%d|%[1]d|10.%d.0.0/16|%d|%s|IGP|192.0.2.1|0|0||NAG||\n", peer, prefix, id, path)
			}
		}
		files, _ := feed.Find([]string{testenv.File(outer, "rib", dump), testenv.File(outer, "rib", dump)}, feed.Options{})
		files[0].Collector, files[1].Collector = "rrc00", "rrc01"
		var printed [2]strings.Builder
		for i := range printed {
			table, err := Collect(t.Context(), snapshot.Source{Files: files[:i+1]})
			if err != nil || len(table) != 3 || table.Print(&printed[i], output.Layout{Format: output.FormatJSONL}, nil) != nil {
				t.Fatalf("%d prefixes, error %v", len(table), err)
			}
		}
		if printed[0].String() != printed[1].String() {
			t.Fatalf("one collector:\n%stwo:\n%s", &printed[0], &printed[1])
		}
	})
}

func TestIndexEqualsATrie(t *testing.T) {
	prefixes := rapid.Custom(func(t *rapid.T) netip.Prefix {
		size := rapid.SampledFrom([]int{4, 16}).Draw(t, "size")
		address, _ := netip.AddrFromSlice(rapid.SliceOfN(rapid.SampledFrom([]byte{0, 0, 0, 1, 255}), size, size).Draw(t, "address"))
		return netip.PrefixFrom(address, rapid.IntRange(1, 8*size).Draw(t, "bits")).Masked()
	})
	testenv.Check(t, func(t *rapid.T) {
		var trie lpm.Trie[bgp.ASN]
		var table Table
		for i, p := range rapid.SliceOfN(prefixes, 0, 40).Draw(t, "table") {
			trie.Insert(p, bgp.ASN(i))
		}
		for p, origin := range trie.All() {
			table = append(table, &Entry{Prefix: p, Origins: []bgp.ASN{origin}})
		}
		index := table.Index()
		for _, p := range rapid.SliceOfN(prefixes, 30, 30).Draw(t, "asked") {
			want, origin, found := trie.LongestMatch(p)
			searches := []search{index.newSearch(p)}
			warm(searches)
			if got, origins, _ := index.longestMatch(&searches[0]); got != want || found && origins[0] != origin {
				t.Fatalf("%v: got %v of %v, want %v of %v", p, got, origins, want, origin)
			}
		}
	})
}

// BenchmarkLookup maps scattered addresses against a table of a million prefixes.
func BenchmarkLookup(b *testing.B) {
	dice := rand.New(rand.NewPCG(1, 1))
	var table Table
	var list strings.Builder
	for range 1_000_000 {
		address := netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, dice.Uint32())))
		table = append(table, &Entry{Prefix: netip.PrefixFrom(address, 24-dice.IntN(3)).Masked(), Origins: []bgp.ASN{bgp.ASN(dice.IntN(80_000))}})
		fmt.Fprintln(&list, address)
	}
	slices.SortFunc(table, func(a, b *Entry) int { return a.Prefix.Compare(b.Prefix) })
	index := table.Index()
	for _, format := range []output.Format{output.FormatCSV, output.FormatJSONL, output.FormatTable} {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				addresses, _ := textfile.NewText(strings.NewReader(list.String()), "addresses", AddressFormat)
				if _, err := index.Lookup(b.Context(), addresses, io.Discard, output.Layout{Format: format}, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
