package igp

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// watch settles on before, and returns the changes in the routes to one router that after brings.
func watch(t *testing.T, options VectorOptions, before, after *Topology, destination string) (changes []string, _ Exchange) {
	v := Vector{VectorOptions: options}
	must(v.Converge(t.Context(), before))
	v.Trace = func(round int, u Update) {
		if before.Name(u.Destination) == destination {
			changes = append(changes, fmt.Sprintf("%d: %s %s", round, before.Name(u.Router), before.describe(u.Route)))
		}
	}
	exchange := must(v.Converge(t.Context(), after))
	return changes, exchange
}

func TestDistanceTable(t *testing.T) {
	var v Vector
	must(v.Converge(t.Context(), sketch("A B 7, A E 1, B C 1, B E 8, C D 2, D E 2")))
	for destination, want := range []string{"1 14 5", "7 8 5", "6 9 4", "4 11 2"} {
		var got []string
		for _, a := range v.adjacencies[4] {
			got = append(got, (a.cost + a.heard[destination]).String())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("E to %c through A, B and D: got %v, want %s", 'A'+destination, got, want)
		}
	}
}

func TestBadNewsTravelsSlowly(t *testing.T) {
	before := sketch("x y 4, y z 1, x z 50")
	after := must(before.WithCost(0, 1, 60*One))
	var want []string
	for round := range 45 {
		want = append(want, fmt.Sprintf("%d: %c %d %c", round, "yz"[round%2], 6+round, "zy"[round%2]))
	}
	for horizon, want := range map[Horizon][]string{
		NoHorizon:       append(want, "45: z 50 x", "46: y 51 z"),
		SplitHorizon:    {"0: y 60 x", "1: z 50 x", "2: y 51 z"},
		PoisonedReverse: {"0: y 60 x", "1: z 50 x", "2: y 51 z"},
	} {
		if got, _ := watch(t, VectorOptions{Horizon: horizon}, before, after, "x"); !slices.Equal(got, want) {
			t.Errorf("horizon %d: got %q, want %q", horizon, got, want)
		}
	}
}

func TestGoodNewsTravelsFast(t *testing.T) {
	before := sketch("x y 4, y z 1, x z 50")
	got, exchange := watch(t, VectorOptions{}, before, must(before.WithCost(0, 1, One)), "x")
	// x and y tell both their neighbours, and then z does.
	if want := []string{"0: y 1 x", "1: z 2 y"}; !slices.Equal(got, want) || exchange != (Exchange{Rounds: 1, Messages: 6}) {
		t.Errorf("got %q in %+v, want %q", got, exchange, want)
	}
}

func TestPoisonedReverseCannotSaveATriangle(t *testing.T) {
	before := sketch("A B 5, B C 5, A C 5, C D 5")
	options := VectorOptions{Horizon: PoisonedReverse, CountHops: true, Infinity: RIPInfinity}
	changes, _ := watch(t, options, before, must(before.WithoutLink(2, 3)), "D")
	all := strings.Join(changes, ", ")
	for hops := 3; hops <= 16; hops++ {
		if counted := strings.Contains(all, fmt.Sprintf(" %d ", hops)); counted != (hops < 16) {
			t.Errorf("%d hops counted: %v, in %s", hops, counted, all)
		}
	}
	if !strings.HasSuffix(all, "unreachable") {
		t.Errorf("got %s", all)
	}
}

func TestSplitHorizonWaitsWherePoisonDoesNot(t *testing.T) {
	before := sketch("A B 1, B C 1, A C 1, C D 1")
	rounds := map[Horizon]int{}
	for _, horizon := range []Horizon{SplitHorizon, PoisonedReverse} {
		_, exchange := watch(t, VectorOptions{Horizon: horizon, Infinity: RIPInfinity}, before, must(before.WithoutLink(2, 3)), "D")
		rounds[horizon] = exchange.Rounds
	}
	if rounds[SplitHorizon] <= rounds[PoisonedReverse] {
		t.Errorf("rounds: %v", rounds)
	}
}

func TestRIPReachesFifteenHops(t *testing.T) {
	var links []string
	for r := 'a'; r < 'a'+16; r++ {
		links = append(links, fmt.Sprintf("%c %c 9", r, r+1))
	}
	v := Vector{VectorOptions: VectorOptions{CountHops: true, Infinity: RIPInfinity}}
	must(v.Converge(t.Context(), sketch(strings.Join(links, ","))))
	if v.Route(0, 15).Cost != 15*One || v.Route(0, 16).Cost != Unreachable {
		t.Errorf("got %v and %v", v.Route(0, 15), v.Route(0, 16))
	}
}

func TestCountingEnds(t *testing.T) {
	v, line := Vector{}, sketch("a b 0.001, b c 16000000")
	must(v.Converge(t.Context(), line))
	if _, err := v.Converge(t.Context(), line.WithoutRouter(2)); !strings.Contains(fmt.Sprint(err), "still counting to infinity") {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(Vector).Converge(ctx, line); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// checkVector compares the tables with Dijkstra's after each topology in turn.
func checkVector(t *testing.T, options VectorOptions, topologies ...*Topology) {
	t.Helper()
	v := Vector{VectorOptions: options}
	for _, topology := range topologies {
		must(v.Converge(t.Context(), topology))
		paths := topology.ShortestPaths()
		for from := range topology.Len() {
			for to := range topology.Len() {
				got, want := v.Route(from, to), paths.Route(from, to)
				if got.Cost != want.Cost || len(want.NextHops) > 0 && !slices.Contains(want.NextHops, got.NextHops[0]) {
					t.Fatalf("%+v, %d to %d: got %v, want %v, in %v", options, from, to, got, want, topology.links)
				}
			}
		}
	}
}

func TestVectorSettlesWhereDijkstraDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for i := range 300 {
		topology := randomTopology(random, 1)
		a, b := topology.numbers[topology.links[0].A], topology.numbers[topology.links[0].B]
		dearer := must(topology.WithCost(a, b, 20*One))
		checkVector(t, VectorOptions{Horizon: Horizon(i % 3)}, topology, dearer, must(dearer.WithoutLink(a, b)), dearer.WithoutRouter(a))
	}
}
