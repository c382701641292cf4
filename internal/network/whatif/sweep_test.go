package whatif

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
)

func traffic(t testing.TB, text string) *Traffic {
	t.Helper()
	loaded, err := LoadTraffic(testenv.File(t, "traffic.csv", text))
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

func with(t testing.TB, n *network.Network, changes ...network.Change) *network.Network {
	t.Helper()
	changed, err := n.With(changes...)
	if err != nil {
		t.Fatal(err)
	}
	return changed
}

func run(t testing.TB, q Question, table nt.Table) *Summary {
	t.Helper()
	s, err := Run(t.Context(), q, table, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// agreesWithSingleRuns holds a sweep to the obvious way of making one.
func agreesWithSingleRuns(t *testing.T, n *network.Network, table nt.Table, weights *Traffic) {
	t.Helper()
	sweep, err := EachFailure(t.Context(), Question{Before: n, After: n, Traffic: weights}, table)
	if err != nil || len(sweep.Failures) != len(n.Failures()) {
		t.Fatal(sweep, err)
	}
	for _, f := range sweep.Failures {
		s := run(t, Question{Before: n, After: with(t, n, f.Change), Traffic: weights}, table)
		got, want := fmt.Sprint(f.Lost, f.Moved, f.LostAt, f.Overloaded), fmt.Sprint(s.Lost, s.Moved, s.LostAt, s.Overloaded)
		if off := math.Abs(f.Traffic.Lost-s.Traffic.Lost) + math.Abs(f.Traffic.Moved-s.Traffic.Moved) + math.Abs(f.Traffic.Bill.After-s.Traffic.Bill.After); got != want || off > 1e-6 {
			t.Fatalf("%s: the sweep gives %s, %+v; a single run %s, %+v", f.Change, got, *f.Traffic, want, *s.Traffic)
		}
	}
}

func randomNetwork(t *testing.T, r *rand.Rand) *network.Network {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	text := "asn: 64500\n" + pick("", "", "add-path: true\n", "tunnels: true\n") + pick("", "selection: {profile: cisco}\n") +
		"routers: {r0: {" + pick("", "clients: [r1, r2]") + "}, r1: {}, r2: {}, r3: {" + pick("", "", "ibgp-import: [raise]") + "}, r4: {}}\n" +
		"policies: {raise: [{match: {prefix: [10.0.0.0/21 le 24]}, set: {local-pref: 150}}]}\n" +
		"originate: [{prefix: 10.0.1.0/24, router: r2}]\n" + pick("", "aggregate: [{prefix: 10.0.2.0/23, router: r1}]\n") + "links:\n"
	for i := 1; i < 5; i++ {
		for range 1 + r.IntN(2) {
			text += fmt.Sprintf("  - {between: [r%d, r%d], cost: %d, capacity: %d}\n", r.IntN(i), i, 1+r.IntN(3), 20+r.IntN(90))
		}
	}
	text += "neighbors:\n"
	for peer := 1; peer <= 5; peer++ {
		text += fmt.Sprintf("  - {name: n%d, asn: %d, address: 192.0.2.%[1]d, router: r%[3]d, role: %s, price: %[1]d, capacity: 150}\n", peer, 1+peer/2, r.IntN(5), pick("provider", "provider", "provider", "peer"))
	}
	n, err := network.Parse([]byte(text), "network.yaml")
	if err != nil {
		t.Fatal(err, text)
	}
	return n
}

func TestSweepAgreesWithSingleRuns(t *testing.T) {
	for seed := range uint64(25) {
		r := rand.New(rand.NewPCG(seed, 0))
		lines, weights := []string{"1 9, prefix 10.0.0.0/18"}, ""
		for p := range 120 {
			for peer := 1; peer <= 5; peer++ {
				if r.IntN(3) > 0 {
					lines = append(lines, fmt.Sprintf("%d %s7, peer %d, med %d, prefix 10.0.%d.0/24", 1+peer/2, strings.Repeat("8 ", r.IntN(3)), peer, r.IntN(2), p))
				}
			}
			if p%2 == 0 {
				weights += fmt.Sprintf("10.0.%d.0/24 %d %s\n", p, r.IntN(20), []string{"", "r1", "r4"}[r.IntN(3)])
			}
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			agreesWithSingleRuns(t, randomNetwork(t, r), nt.Routes(t, lines...), traffic(t, weights))
		})
	}
}

func TestSweepOfConfigurations(t *testing.T) {
	n, err := network.LoadConfigs(filepath.Join(testenv.Root(), "fixtures", "configs"))
	if err != nil {
		t.Fatal(err)
	}
	table := nt.Routes(t, "3356 7, prefix 8.0.0.0/8", "1299 7, peer 5, prefix 8.0.0.0/8", "3356 7, prefix 9.0.0.0/8", "1299 6 7, peer 5, prefix 9.0.0.0/8", "1299 7, peer 5, prefix 11.0.0.0/8")
	agreesWithSingleRuns(t, n, table, traffic(t, "8.0.0.0/8 10\n9.0.0.0/8 20\n11.0.0.0/8 40\n198.51.100.0/24 5\n"))
}

func TestEqualPathsShareALoad(t *testing.T) {
	n, err := network.Parse([]byte(`{asn: 64500, neighbors: [{asn: 10, router: d, capacity: 100}], links: [
{between: [a, b], capacity: 60}, {between: [b, d]}, {between: [a, c], capacity: 20}, {between: [a, c], capacity: 30}, {between: [c, d]}]}`), "network.yaml")
	if err != nil {
		t.Fatal(err)
	}
	q := Question{Before: n, After: with(t, n, network.Change{Kind: network.FailLink, Value: "b,d"}), Traffic: traffic(t, "198.51.100.0/24 100 a\n")}
	s := run(t, q, nt.Routes(t, "10 7"))
	want := []CircuitUse{{"AS10", 100, Pair[float64]{100, 100}}, {"a,b", 60, Pair[float64]{50, 0}}, {"a,c", 50, Pair[float64]{50, 100}}}
	if !slices.Equal(s.Circuits, want) || !slices.Equal(s.Overloaded, []string{"a,c"}) {
		t.Errorf("got %v, of which %v are overloaded", s.Circuits, s.Overloaded)
	}
}

func BenchmarkEachFailure(b *testing.B) {
	const prefixes = 10_000
	n, table := nt.Backbone(b, prefixes)
	for b.Loop() {
		if s, err := EachFailure(b.Context(), Question{Before: n, After: n}, table); err != nil || s.Prefixes != prefixes {
			b.Fatal(s, err)
		}
	}
	b.ReportMetric(float64(b.N*prefixes)/b.Elapsed().Seconds(), "prefixes/s")
}
