package filter

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/mrt"
)

func drawPrefix(t *rapid.T) netip.Prefix {
	address := netip.AddrFrom4([4]byte{10, 0, rapid.ByteRange(0, 1).Draw(t, "third"), rapid.ByteRange(0, 7).Draw(t, "fourth")})
	return netip.PrefixFrom(address, rapid.SampledFrom([]int{0, 8, 23, 24, 29, 30, 31, 32}).Draw(t, "bits")).Masked()
}

func TestShortAndLongListsOfPrefixesEqualNaive(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		f := Filter{Matches: rapid.SliceOfN(rapid.SampledFrom([]Match{Exact, Covering, Covered}), 0, 2).Draw(t, "matches")}
		listed := rapid.Custom(func(t *rapid.T) Prefix {
			p := drawPrefix(t)
			return Prefix{p, p.IsSingleIP() && rapid.Bool().Draw(t, "address")}
		})
		f.Prefixes.Wanted, f.Prefixes.Unwanted = rapid.SliceOfN(listed, 0, 9).Draw(t, "wanted"), rapid.SliceOfN(listed, 1, 6).Draw(t, "unwanted")
		keep := f.PrefixTest()
		for range 20 {
			route := drawPrefix(t)
			want := f.Prefixes.passes(func(p Prefix) bool {
				up := slices.Contains(f.Matches, Covering) || len(f.Matches) == 0 && p.isAddress
				return route.Overlaps(p.Prefix) && (route == p.Prefix || up && route.Bits() < p.Bits() || slices.Contains(f.Matches, Covered) && route.Bits() > p.Bits())
			})
			if keep(route) != want {
				t.Fatalf("%v: want %t", route, want)
			}
		}
	})
}

func TestCommunityPatterns(t *testing.T) {
	e := mrt.Event{Kind: mrt.Announce}
	e.SetAttrs(&bgp.Attrs{Communities: []bgp.Community{bgp.Blackhole, 7<<16 | 150}, LargeCommunities: []bgp.LargeCommunity{{Global: 70000, Local1: 1, Local2: 2}}})
	for text, want := range map[string]bool{
		"blackhole": true, "*:666": true, "7:*": true, "7:100-199": true, "1-7:150-": true, "70000:*:1-2": true, "*:*:*": true,
		"no-export": false, "7:666": false, "7:-149": false, "*:2:*": false,
	} {
		if c, err := ParseCommunity(text); err != nil || c.IsOn(&e) != want {
			t.Errorf("%s: want %t; error %v", text, want, err)
		}
	}
	for _, text := range []string{"", "*", "7:", "7:-", "7:9-1", "70000:*", "1:2:3:4", "7:6*"} {
		if _, err := ParseCommunity(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestListFiles(t *testing.T) {
	for content, want := range map[string]string{
		"# ours\r\n10.0.0.0/8\r\n\r\n192.0.2.1\r\n": "[10.0.0.0/8 192.0.2.1/32]",
		"name,prefix\nlab,10.1.0.0/16\n":            "[10.1.0.0/16]",
		"10.0.0.0/8\n10.0.0.0/33\n":                 "list.txt:2: ",
		"# nothing\n":                               "list.txt",
	} {
		var c Choice[Prefix]
		err := c.AddFile("!"+testenv.File(t, "list.txt", content), tablefile.Column{Name: "prefix"}, ParsePrefix)
		if got := fmt.Sprint(c.Unwanted, err); !strings.Contains(got, want) || (err == nil) != (want[0] == '[') {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}
