package whatif

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
)

func ask(t *testing.T, traffic string, changes ...network.Change) (*Summary, []string) {
	t.Helper()
	q := Question{Before: nt.Network(t, "b p 2, b q 3, p q 4", "neighbors: [{asn: 10, router: p, price: 1}, {asn: 20, router: q, price: 2, commit: 40}]")}
	var err error
	if q.After, err = q.Before.With(changes...); err != nil {
		t.Fatal(err)
	}
	if q.Traffic, err = LoadTraffic(testenv.File(t, "traffic", traffic)); err != nil {
		t.Fatal(err)
	}
	// A backup provider draws the traffic for a block that the main one announces only within its aggregate.
	table := nt.Table(nt.Routes(t, "10 7", "20 7", "30 7", "10, prefix 10.0.0.0/8", "20 8 8 8, prefix 10.1.0.0/16"))
	var rows RowList
	s, err := Run(t.Context(), q, table, &rows)
	if err != nil {
		t.Fatal(err)
	}
	var changed []string
	for _, row := range rows {
		changed = append(changed, fmt.Sprintf("/%d %s %s", row.Prefix.Bits(), row.Router, row.Change))
	}
	return s, changed
}

func TestEachChange(t *testing.T) {
	toQ := []string{"/24 b moved", "/24 p moved"}
	for change, want := range map[network.Change][]string{
		{Kind: network.FailLink, Value: "b,p"}:                {"/24 b moved"},
		{Kind: network.SetCost, Value: "b,q=1"}:               {"/24 b moved"},
		{Kind: network.SetCost, Value: "b,q=9"}:               nil,
		{Kind: network.SetRole, Value: "AS20=peer"}:           toQ,
		{Kind: network.SetLocalPref, Value: "AS10=99"}:        toQ,
		{Kind: network.AddNeighbor, Value: "asn=30,router=b"}: {"/24 b moved"},
		{Kind: network.FailRouter, Value: "p"}:                {"/24 b moved", "/8 b lost", "/8 q lost"},
		{Kind: network.DropNeighbor, Value: "AS20"}:           {"/24 q moved", "/16 b lost", "/16 p lost", "/16 q lost"},
	} {
		if _, got := ask(t, "10.0.0.0/8 1", change); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", change, got, want)
		}
	}
}

func TestTrafficFollowsTheLongestMatch(t *testing.T) {
	s, _ := ask(t, "198.51.100.0/24 30\n10.1.2.0/24 12\n192.0.2.0/24 5\n", network.Change{Kind: network.DropNeighbor, Value: "AS20"})
	if s.Prefixes != 3 || s.Moved != 1 || s.Lost != 1 || s.Covered != 1 {
		t.Errorf("summary: %+v", s)
	}
	w := s.Traffic
	got := fmt.Sprintf("%.1f %.1f %.1f %.1f %.1f", []float64{w.Total, w.Moved, w.Lost, w.Gained, w.LeftOut}, w.Undelivered, w.Bill, s.Neighbors[0].Load, s.Neighbors[1].Load)
	if want := "[47.0 22.0 0.0 0.0 0.0] {5.0 5.0} {100.0 42.0} {20.0 42.0} {22.0 0.0}"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTrafficAtOneRouter(t *testing.T) {
	s, _ := ask(t, "198.51.100.0/24 30 b\n10.0.0.0/8 7 q\n10.0.0.0/8 2 p\n", network.Change{Kind: network.FailRouter, Value: "p"})
	if got := s.Traffic; got.Moved != 30 || got.Lost != 7 || got.LeftOut != 2 {
		t.Errorf("got %+v", got)
	}
}

func FuzzLoadTraffic(f *testing.F) {
	for _, text := range []string{"192.0.2.0/24 150\n2001:db8::/32 2.5 east\n", "prefix;mbps\n10.0.0.0/8;1,5\n", "10/8 NaN"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		traffic, err := LoadTraffic(testenv.File(t, "traffic.txt", text))
		if err != nil {
			if !strings.Contains(err.Error(), "traffic.txt") {
				t.Errorf("%v does not name the file", err)
			}
		} else if slices.ContainsFunc(traffic.flows, func(f flow) bool { return !(f.mbps >= 0 && f.mbps <= maxRate) }) {
			t.Errorf("got %v", traffic.flows)
		}
	})
}

func BenchmarkDropNeighbor(b *testing.B) {
	const prefixes = 10_000
	n, table := nt.Backbone(b, prefixes)
	changed, err := n.With(network.Change{Kind: network.DropNeighbor, Value: "AS1"})
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if s, err := Run(b.Context(), Question{Before: n, After: changed}, table, nil); err != nil || s.Prefixes != prefixes || s.Moved == 0 {
			b.Fatal(s, err)
		}
	}
	b.ReportMetric(float64(b.N*prefixes)/b.Elapsed().Seconds(), "prefixes/s")
}
