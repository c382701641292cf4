package nlri

import (
	"bytes"
	"net/netip"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestCut(t *testing.T) {
	for _, c := range []struct {
		wire   string
		family Family
		want   string
		size   int
	}{
		{"\x00", IPv4, "0.0.0.0/0", 1},
		{"\x18\xc0\x00\x02\xff\xff", IPv4, "192.0.2.0/24", 4},
		{"\x09\x0a\xff", IPv4, "10.128.0.0/9", 3}, // host bits are cleared
		{"\x20\x20\x01\x0d\xb8\xff", IPv6, "2001:db8::/32", 5},
		{"", IPv4, "invalid Prefix", 0},
		{"\x18\xc0\x00", IPv4, "invalid Prefix", 0},
		{"\x21\x01\x02\x03\x04\x05", IPv4, "invalid Prefix", 0},
	} {
		if got, size := Cut([]byte(c.wire), c.family); got.String() != c.want || size != c.size {
			t.Errorf("%x: got %s in %d bytes, want %s in %d", c.wire, got, size, c.want, c.size)
		}
	}
}

func TestCutUndoesAppendWhateverFollows(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{4, 16}).Draw(t, "bytes")
		address, _ := netip.AddrFromSlice(rapid.SliceOfN(rapid.Byte(), n, n).Draw(t, "address"))
		prefix := netip.PrefixFrom(address, rapid.IntRange(0, 8*n).Draw(t, "length"))
		wire := Append(nil, prefix)
		for _, b := range [][]byte{wire[:len(wire):len(wire)], append(bytes.Clone(wire), bytes.Repeat([]byte{0xff}, 8)...)} {
			if got, size := Cut(b, FamilyOf(address)); got != prefix.Masked() || size != len(wire) {
				t.Fatalf("%x: got %s in %d bytes", b, got, size)
			}
		}
	})
}

func TestFitsTellsWhetherAListHasPathIDs(t *testing.T) {
	for wire, want := range map[string][2]bool{ // without, with
		"":                                 {true, true},
		"\x18\xc0\x00\x02":                 {true, false},
		"\x18\xc0\x00\x02\x08\x0a":         {true, true}, // two prefixes, or an ID and one
		"\x00\x00\x00\x01\x18\xc0\x00\x02": {false, true},
		"\x00\x00\x00\x00\x00":             {false, true}, // five default routes, or one with ID 0
		"\x00":                             {true, false},
		"\x18\xc0\x00":                     {false, false},
		"\x21\x01\x02\x03\x40\x05":         {false, false},
	} {
		if got := [2]bool{Fits([]byte(wire), IPv4, false), Fits([]byte(wire), IPv4, true)}; got != want {
			t.Errorf("%x: got %v, want %v", wire, got, want)
		}
	}
}

func TestOnlyIPUnicastAndMulticastArePlain(t *testing.T) {
	const l2vpn, vpn = Family(25), 128
	if !IPv4.IsPlain(Unicast) || !IPv6.IsPlain(Both) || IPv4.IsPlain(0) || IPv4.IsPlain(vpn) || l2vpn.IsPlain(Unicast) {
		t.Error("a family is misjudged")
	}
}
