package decision

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// In medCycle the first route beats the second, the second the third, and the third the first.
var medCycle = []string{"65001; ibgp med=200", "65002; ibgp med=150", "65001; ibgp med=100"}

// replay is a router that compares routes in pairs: BIRD each newcomer with its
// best, the others their whole list from the newest to the oldest.
func replay(routes []Candidate, arrivals []int, o Options) int {
	order := slices.Clone(arrivals)
	if o.Profile != BIRD {
		slices.Reverse(order)
	}
	s, best := Selector{Options: o}, order[0]
	for _, next := range order[1:] {
		a, b := routes[best], routes[next]
		duel := s.Select([]Candidate{a, b})
		older := o.Profile != BIRD && duel.DecidedBy == RouterID && a.Source == External && b.Source == External
		if duel.Winner != 0 || older {
			best = next
		}
	}
	return best
}

// permutations returns the orders of 0 to n-1, sorted.
func permutations(n int) [][]int {
	if n == 0 {
		return [][]int{nil}
	}
	var all [][]int
	for _, shorter := range permutations(n - 1) {
		for place := range n {
			all = append(all, slices.Insert(slices.Clone(shorter), place, n-1))
		}
	}
	slices.SortFunc(all, slices.Compare)
	return all
}

// The winners were observed on real routers, for each order of arrival.
func TestReplayEqualsRealRouters(t *testing.T) {
	for profile, want := range map[Profile][]int{BIRD: {3, 2, 3, 1, 2, 1}, FRR: {1, 1, 2, 2, 3, 3}} {
		var got []int
		for _, order := range permutations(3) {
			got = append(got, 1+replay(candidates(medCycle...), order, Options{Profile: profile}))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v: got %v, want %v", profile, got, want)
		}
	}
}

func TestRivals(t *testing.T) {
	tie := []string{"1 7", "2 7", "3 7; cost=1"}
	for _, c := range []struct {
		name    string
		options Options
		routes  []string
		winner  int
		want    []Rival
	}{
		{"the RFC has one answer", Options{}, medCycle, 1, nil},
		{"pairwise MED", Options{Profile: BIRD}, medCycle, 1, []Rival{{0, false}, {2, false}}},
		{"deterministic MED", Options{Profile: FRR, DeterministicMED: true}, medCycle, 1, nil},
		{"junos groups by default", Options{Profile: Junos}, medCycle, 1, nil},
		{"the older eBGP route stays", Options{Profile: Junos}, tie, 0, []Rival{{1, true}}},
		{"compare router ID", Options{Profile: Cisco, CompareRouterID: true}, tie, 0, nil},
		{"bird does not prefer the older", Options{Profile: BIRD}, tie, 0, nil},
		{"two sessions to one router", Options{Profile: Cisco}, []string{"1; id=5", "1; id=5"}, 0, nil},
		{"unknown IDs are two routers", Options{Profile: Cisco}, []string{"1; no-id", "2; no-id"}, 0, []Rival{{1, true}}},
	} {
		s := Selector{Options: c.options}
		if winner := s.Select(candidates(c.routes...)).Winner; winner != c.winner || !slices.Equal(s.Rivals(), c.want) {
			t.Errorf("%s: %d wins, with rivals %v", c.name, winner, s.Rivals())
		}
	}
}

func TestRivalsAreTheWinnersOfEveryOrder(t *testing.T) {
	random, orders, contested := rand.New(rand.NewPCG(3, 3)), permutations(4), 0
	for round := range 3000 {
		routes := randomRoutes(random, 4)
		s := Selector{Options: Options{Profile: []Profile{Cisco, BIRD}[round%2]}}
		winner := s.Select(routes).Winner
		if winner < 0 {
			continue
		}
		got, want := map[int]bool{winner: true}, map[int]bool{}
		for _, rival := range s.Rivals() {
			got[rival.Index] = true
			contested++
		}
		for _, order := range orders {
			want[replay(routes, order, s.Options)] = true
		}
		if !maps.Equal(got, want) {
			t.Fatalf("round %d: got %v, want %v", round, got, want)
		}
	}
	if contested < 100 {
		t.Errorf("only %d rivals were tried", contested)
	}
}
