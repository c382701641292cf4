package asprofile

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/internet/infer"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

var prefix = netip.MustParsePrefix

// ribOf takes routes as "PREFIX PATH", each from the first AS of its path.
func ribOf(routes ...string) *lpm.RIB {
	rib := lpm.NewRIB()
	for _, route := range routes {
		p, text, _ := strings.Cut(route, " ")
		path := bgp.MustParsePath(text)
		asn, _ := path.Neighbor()
		e := mrt.Event{Kind: mrt.Announce, Prefix: prefix(p), Peer: bgp.Peer{Addr: netip.AddrFrom4([4]byte{192, 0, 2, byte(asn)}), ASN: asn}}
		e.SetAttrs(&bgp.Attrs{Path: path})
		rib.Apply(&e)
	}
	return rib
}

func TestProfile(t *testing.T) {
	rib := ribOf(
		"10.0.0.0/24 1 10 7", "10.0.0.0/24 2 20 7 7 7", "10.0.1.0/24 1 10 7", "10.0.1.0/24 2 20 7 7 7",
		"10.0.1.0/25 1 10 7", "10.0.1.0/25 2 99", "2001:db8::/47 1 10 7", "2001:db8::/47 2 10 7",
		"11.0.0.0/8 1 10 7 70", "11.0.0.0/8 30 7 70", "12.0.0.0/8 7 40")
	roas, err := rpki.New([]rpki.VRP{{Prefix: prefix("10.0.0.0/23"), MaxLength: 24, ASN: 7}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	graph := asgraph.New([]asgraph.Link{
		{A: 7, B: 10, Relation: asgraph.Provider}, {A: 7, B: 20, Relation: asgraph.Provider},
		{A: 7, B: 30, Relation: asgraph.Peer}, {A: 7, B: 70, Relation: asgraph.Customer},
	})
	got, err := Of(t.Context(), snapshot.RIB{RIB: rib}, 7, refdata.Data{Graph: graph, RPKI: roas})
	if err != nil {
		t.Fatal(err)
	}
	want := &Profile{
		ASN: 7, Class: infer.Transit, Cone: 2, Rank: 3, Space: Space{3, 512, 1, 2},
		Prefixes: []Prefix{
			{prefix("10.0.0.0/24"), 2, []bgp.ASN{10, 20}, nil, new(rpki.Valid)},
			{prefix("10.0.1.0/24"), 2, []bgp.ASN{10, 20}, nil, new(rpki.Valid)},
			{prefix("10.0.1.0/25"), 1, []bgp.ASN{10}, []bgp.ASN{99}, new(rpki.Invalid)},
			{prefix("2001:db8::/47"), 2, []bgp.ASN{10}, nil, new(rpki.NotFound)},
		},
		Upstreams: []Neighbor{{10, "", 6}, {20, "", 2}}, Peers: []Neighbor{{30, "", 1}},
		Customers: []Neighbor{{70, "", 2}}, Others: []Neighbor{{40, "", 1}},
		Dependencies: []Dependency{{10, "", (1 + 1./3) / 2}, {20, "", 1. / 3}},
		Prepending:   []Prepending{{20, 2, 2, 2}},
		RPKI:         &Coverage{2, 1, 1},
		Aggregates:   []Aggregate{{prefix("10.0.0.0/23"), false, []netip.Prefix{prefix("10.0.0.0/24"), prefix("10.0.1.0/24")}}},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Prefix{}), cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Error(diff)
	}
	if _, err := Of(t.Context(), snapshot.RIB{RIB: rib}, 8, refdata.Data{}); !errors.Is(err, ErrNotSeen) {
		t.Errorf("an absent AS gives %v", err)
	}
}

func TestPrivateASHasAProfile(t *testing.T) {
	p, err := Of(t.Context(), snapshot.RIB{RIB: ribOf("10.0.0.0/8 64512 64513")}, 64513, refdata.Data{})
	if err != nil || p.Class != "" || len(p.Others) != 1 || p.Space.IPv4Addresses != 1<<24 {
		t.Errorf("%+v, %v", p, err)
	}
}

// In random tables within one /26, aggregation must leave every address with the policy
// that it had, and leave nothing more to gain. The space must equal a count of the addresses.
func TestAggregationAndSpace(t *testing.T) {
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		table := map[netip.Prefix]policy{}
		for range 1 + rng.IntN(40) {
			p := prefix(fmt.Sprintf("10.0.0.%d/%d", rng.IntN(64), 26+rng.IntN(5))).Masked()
			table[p] = []policy{"a", "a", "a", "b", untouchable}[rng.IntN(5)]
		}
		before, own := trieOf(table)
		scratch, _ := trieOf(table)
		for _, a := range aggregate(own, scratch) {
			table[a.Prefix] = table[a.Replaces[0]]
			for _, p := range a.Replaces {
				delete(table, p)
			}
		}
		after, left := trieOf(table)
		var addresses uint64
		for i := range 64 {
			host := prefix(fmt.Sprintf("10.0.0.%d/32", i))
			_, was, routed := before.LongestMatch(host)
			if _, is, ok := after.LongestMatch(host); is != was || ok != routed {
				t.Fatalf("seed %d: %v went from %q to %q", seed, host, was, is)
			}
			if slices.ContainsFunc(own, host.Overlaps) {
				addresses++
			}
		}
		if got := spaceOf(own).IPv4Addresses; got != addresses {
			t.Fatalf("seed %d: %d addresses, not %d", seed, got, addresses)
		}
		for _, a := range aggregate(left, after) {
			if !holdsOtherPolicy(before, a.Prefix, table[a.Replaces[0]]) {
				t.Fatalf("seed %d: a second round finds %v", seed, a)
			}
		}
	}
}

// holdsOtherPolicy reports whether something stood in the way of an aggregate, which the first round may have removed.
func holdsOtherPolicy(table *lpm.Trie[policy], p netip.Prefix, how policy) bool {
	for _, other := range table.Covered(p) {
		if other != how {
			return true
		}
	}
	return false
}

func trieOf(table map[netip.Prefix]policy) (trie *lpm.Trie[policy], own []netip.Prefix) {
	trie = new(lpm.Trie[policy])
	for p, how := range table {
		if trie.Insert(p, how); how != untouchable {
			own = append(own, p)
		}
	}
	slices.SortFunc(own, netip.Prefix.Compare)
	return trie, own
}

func TestStreamEqualsRIB(t *testing.T) {
	files, err := feed.Find([]string{testenv.Shared(t, "data/rib/rv2.rib.20080501.0644.head.bz2")}, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	source := snapshot.Source{Files: files}
	streamed, errStream := Of(t.Context(), source, 3356, refdata.Data{})
	rib, errTable := source.Table(t.Context())
	if err := errors.Join(errStream, errTable); err != nil {
		t.Fatal(err)
	}
	graph, errGraph := InferGraph(t.Context(), rib)
	held, errHeld := Of(t.Context(), snapshot.RIB{RIB: rib}, 3356, refdata.Data{Graph: graph})
	if err := errors.Join(errGraph, errHeld); err != nil {
		t.Fatal(err)
	}
	held.Inferred = true
	if diff := cmp.Diff(streamed, held, cmpopts.EquateComparable(netip.Prefix{})); diff != "" || held.Class != infer.Tier1 {
		t.Error(held.Class, diff)
	}
}
