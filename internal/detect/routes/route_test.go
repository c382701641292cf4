package routes

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestPlainPathsDecodeAsAnyOther(t *testing.T) {
	asns := []bgp.ASN{0, 1, 2, 3, 23455, bgp.ASTrans, 23457, 64511, 64512, 65534, 65535, 65536, 4199999999, 4200000000, 1<<32 - 1}
	rng, got, plain := rand.New(rand.NewPCG(1, 1)), new(Route), 0
	for range 20_000 {
		var path bgp.Path
		for range 1 + rng.IntN(8)/7 {
			segment := make([]bgp.ASN, 1+rng.IntN(5))
			for i := range segment {
				segment[i] = asns[rng.IntN(len(asns))]
			}
			path = path.Append([]bgp.SegmentKind{bgp.Sequence, bgp.Set}[rng.IntN(8)/7], segment...)
		}
		if got.followPlain(path.Wire()) {
			plain++
		}
		want := Route{Path: path}
		want.followAny()
		if !got.Decode(append([]byte{0}, path.Wire()...)) || got.Originator != want.Originator || !slices.Equal(got.Hops, want.Hops) || !slices.Equal(got.Written, want.Written) {
			t.Fatalf("%v: got %+v, want %+v", path, got, want)
		}
	}
	if plain < 1000 {
		t.Errorf("only %d paths were plain", plain)
	}
}
