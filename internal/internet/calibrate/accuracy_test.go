package calibrate

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

func sample(t *testing.T) (*asgraph.Graph, []Pair) {
	fixtures := filepath.Join(testenv.Root(), "fixtures")
	return read(t, filepath.Join(fixtures, "youtube-2008"), filepath.Join(fixtures, "youtube-2008.as-rel.txt"))
}

func pairsOf(paths ...string) []Pair {
	var tally Tally
	for _, path := range paths {
		tally.Add(bgp.MustParsePath(path))
	}
	return tally.Pairs()
}

func TestPairsHaveTheirCommonestPathFirst(t *testing.T) {
	got := pairsOf("1 2 9", "1 2 9", "1 3 9", "1 3 9 9", "1 3 9 9", "1 2 {9}", "1 2 1 9", "1 23456 9", "7", "")
	want := []Pair{{[]ObservedPath{{[]bgp.ASN{1, 3, 9}, []uint8{1, 1, 2}, 3}, {[]bgp.ASN{1, 2, 9}, []uint8{1, 1, 1}, 2}}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Each held-out pair is sent through an AS that exists nowhere else. If a
// link, a path or a count of one reached the model, the model would differ.
func TestNothingOfAHeldOutPairReachesTheModel(t *testing.T) {
	g, pairs := sample(t)
	trial := Trial{Seed: 3}
	honest, heldOut := trial.train(g, pairs)
	marked := slices.Clone(pairs)
	for i, p := range marked {
		if slices.ContainsFunc(heldOut, func(q Pair) bool { return q.vantage() == p.vantage() && q.origin() == p.origin() }) {
			marked[i] = pairsOf(fmt.Sprintf("%d %d %d", p.vantage(), 900000+i, p.origin()))[0]
		}
	}
	if model, _ := trial.train(g, marked); len(heldOut) != len(pairs)/5 || !reflect.DeepEqual(model, honest) {
		t.Errorf("the model depends on the %d held-out pairs of %d", len(heldOut), len(pairs))
	}
	if s, err := trial.Run(t.Context(), g, marked); err != nil || s.HeldOut != len(heldOut) || s.Exact != 0 || s.NextHop != 0 {
		t.Errorf("paths that cannot be known were predicted: %+v, %v", s, err)
	}
}

func TestTheScoreIsTheSameOnAnyNumberOfCores(t *testing.T) {
	g, pairs := sample(t)
	one, _ := Trial{Seed: 1, Workers: 1}.Run(t.Context(), g, pairs)
	many, _ := Trial{Seed: 1, Workers: 7}.Run(t.Context(), g, pairs)
	if one != many || one.Exact < one.ExactUncalibrated {
		t.Errorf("got %#v and %#v", one, many)
	}
}

func TestTooFewPairs(t *testing.T) {
	if _, err := (Trial{}).Run(t.Context(), graphtest.Parse(t, "1>2"), pairsOf("1 2")); !errors.Is(err, ErrTooFewPairs) {
		t.Errorf("got %v", err)
	}
}

func TestAVantageKeepsItsPreference(t *testing.T) {
	// AS5 buys from 1 and 2, which both serve every origin. It always goes through 2, against the rules.
	links, paths := "1>5 2>5 1>6", []string(nil)
	for origin := 100; origin <= 120; origin++ {
		links += fmt.Sprintf(" 1>%d 2>%d", origin, origin)
		if paths = append(paths, fmt.Sprintf("6 1 %d", origin)); origin > 100 {
			paths = append(paths, fmt.Sprintf("5 2 %d", origin))
		}
	}
	m := Learn(graphtest.Parse(t, links), pairsOf(paths...))
	nodes, _ := m.Nodes(5, 100)
	routes := m.NewRoutes().Propagate(internet.Announcement{Origin: nodes[1]})
	if reason, _ := routes.Explain(nodes[0], nil); m.Path(routes.AppendPath(nil, nodes[0])).String() != "5 2 100" || reason != internet.Predicted {
		t.Errorf("got %s, %s", m.Path(routes.AppendPath(nil, nodes[0])), reason)
	}
}

func TestNewLinksAreFreeOfValleys(t *testing.T) {
	g := WithLinks(graphtest.Parse(t, "1=2 1>3 2>4"), slices.Values([][]bgp.ASN{{3, 1, 2, 4, 8}, {9, 3, 1, 2}, {3, 4}}))
	for _, want := range []asgraph.Link{{A: 4, B: 8, Relation: asgraph.Customer}, {A: 9, B: 3, Relation: asgraph.Provider}, {A: 3, B: 4, Relation: asgraph.Peer}} {
		if got := g.Relation(want.A, want.B); got != want.Relation {
			t.Errorf("%s is a %s of %s, want a %s", want.B, got, want.A, want.Relation)
		}
	}
}
