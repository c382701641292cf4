package lpm

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

type routeKey struct {
	prefix netip.Prefix
	peer   bgp.Peer
	pathID bgp.Optional[uint32]
}

// naiveRIB is a map from each route to its path.
type naiveRIB map[routeKey]string

func (n naiveRIB) apply(e *mrt.Event) {
	key := routeKey{e.Prefix, e.Peer, e.PathID}
	switch {
	case e.Multicast || e.Local:
	case e.HasRoute():
		n[key] = e.Path().String()
	case e.Kind == mrt.Withdraw:
		delete(n, key)
	case e.OldState == mrt.Established && e.NewState != mrt.Established:
		maps.DeleteFunc(n, func(k routeKey, _ string) bool { return k.peer == e.Peer })
	}
}

func (n naiveRIB) replace(dump []*mrt.Event) {
	peers, is4 := map[bgp.Peer]bool{}, map[bool]bool{}
	for _, e := range dump {
		if !e.Multicast && !e.Local {
			peers[e.Peer], is4[e.Prefix.Addr().Is4()] = true, true
		}
	}
	maps.DeleteFunc(n, func(k routeKey, _ string) bool { return peers[k.peer] && is4[k.prefix.Addr().Is4()] })
}

func contents(r *RIB) naiveRIB {
	all := naiveRIB{}
	for p := range r.Prefixes() {
		for _, route := range r.AppendRoutes(nil, p) {
			all[routeKey{route.Prefix, route.Peer, route.PathID}] = route.Path.String()
		}
	}
	return all
}

func anyEvent(kinds ...mrt.Kind) *rapid.Generator[*mrt.Event] {
	return rapid.Custom(func(t *rapid.T) *mrt.Event {
		e := &mrt.Event{
			Kind:      rapid.SampledFrom(kinds).Draw(t, "kind"),
			Prefix:    crowdedPrefix.Draw(t, "prefix"),
			Peer:      bgp.Peer{Addr: netip.AddrFrom4([4]byte{192, 0, 2, rapid.ByteMax(2).Draw(t, "peer")}), ASN: bgp.ASN(rapid.IntRange(1, 2).Draw(t, "asn"))},
			PathID:    rapid.SampledFrom([]bgp.Optional[uint32]{{}, {}, bgp.Some[uint32](0), bgp.Some[uint32](7)}).Draw(t, "id"),
			Multicast: rapid.IntRange(0, 9).Draw(t, "multicast") == 9,
			Local:     rapid.IntRange(0, 9).Draw(t, "local") == 9,
		}
		if e.Kind == mrt.StateChange {
			states := rapid.SampledFrom([]mrt.State{mrt.Established, mrt.Idle, mrt.Active})
			e.OldState, e.NewState = states.Draw(t, "old"), states.Draw(t, "new")
		}
		e.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(slices.Repeat([]bgp.ASN{9}, rapid.IntRange(0, 5).Draw(t, "length"))...)})
		return e
	})
}

func TestRIBEqualsANaiveTable(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		rib, naive := NewRIB(), naiveRIB{}
		for range rapid.IntRange(1, 8).Draw(t, "files") {
			isDump, whole := rapid.Bool().Draw(t, "dump"), rapid.Bool().Draw(t, "whole")
			events := anyEvent(mrt.Announce, mrt.Announce, mrt.Announce, mrt.Withdraw, mrt.StateChange)
			if isDump {
				events = anyEvent(mrt.RIB)
			}
			file := rapid.SliceOfN(events, 0, 60).Draw(t, "file")
			if isDump && whole {
				naive.replace(file)
			}
			for _, e := range file {
				rib.Apply(e)
				naive.apply(e)
			}
			rib.EndFile(whole)
			if got := contents(rib); !maps.Equal(got, naive) || rib.Len() != len(naive) {
				t.Fatalf("%d routes %v, want %v", rib.Len(), got, naive)
			}
			if got, want := rib.table.Values.Len(), len(slices.Compact(slices.Sorted(maps.Values(naive)))); got != want {
				t.Fatalf("%d attribute sets are stored, and %d in use", got, want)
			}
		}
	})
}

func ExampleRIB() {
	rib := NewRIB()
	for prefix, path := range map[string]string{"203.0.113.0/24": "64500 64501", "203.0.113.128/25": "64500 64502"} {
		e := mrt.Event{Kind: mrt.Announce, Prefix: netip.MustParsePrefix(prefix), Peer: bgp.Peer{ASN: 64500}}
		e.SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath(path)})
		rib.Apply(&e)
	}
	rib.EndFile(true)

	match, _ := rib.LongestMatch(netip.MustParsePrefix("203.0.113.200/32"))
	fmt.Println(match, rib.AppendRoutes(nil, match)[0].Path)
	// Output: 203.0.113.128/25 64500 64502
}
