package internet

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
)

func pathOf(r *Routes, as bgp.ASN) string {
	n, _ := r.model.Graph.Node(as)
	return r.model.Path(r.AppendPath(nil, n)).String()
}

func announce(m Model, origins ...bgp.ASN) *Routes {
	var announcements []Announcement
	for _, origin := range origins {
		n, _ := m.Graph.Node(origin)
		announcements = append(announcements, Announcement{Origin: n})
	}
	return m.NewRoutes().Propagate(announcements...)
}

func wantPaths(t *testing.T, r *Routes, want map[bgp.ASN]string) {
	t.Helper()
	for as, path := range want {
		if got := pathOf(r, as); got != path {
			t.Errorf("%s has %q, want %q", as, got, path)
		}
	}
}

func TestPropagateEqualsMessagePassing(t *testing.T) {
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 0))
		m := Model{Graph: graphtest.Random(r)}
		g, nodes := m.Graph, r.Perm(m.Graph.Len())
		// The second origin prepends, the third forges, and every third AS may refuse the third.
		announcements := []Announcement{
			{Origin: Node(nodes[0])},
			{Origin: Node(nodes[1]), Tail: slices.Repeat([]Node{Node(nodes[1])}, r.IntN(4))},
			{Origin: Node(nodes[2]), Tail: []Node{Node(nodes[3])}, Filter: func(o Offer) bool { return g.ASN(o.To)%3 != 0 }},
		}[:1+seed%3]
		origins := map[bgp.ASN]bgp.Path{}
		for _, a := range announcements {
			origins[g.ASN(a.Origin)] = m.Path(a.Tail)
		}
		naive := runNaive(g, origins, func(as bgp.ASN, path bgp.Path) bool {
			return len(announcements) == 3 && as%3 == 0 && path.Contains(g.ASN(Node(nodes[2])))
		})
		routes := m.NewRoutes().Propagate(Announcement{Origin: Node(nodes[3])}).Propagate(announcements...)
		for n := range Node(g.Len()) {
			if as := g.ASN(n); pathOf(routes, as) != naive.path(as) {
				t.Fatalf("seed %d: %s has %q, want %q", seed, as, pathOf(routes, as), naive.path(as))
			}
		}
	}
}

func TestExplainNamesTheStepOfTheDecisionPackage(t *testing.T) {
	reasons := map[decision.Step]Reason{0: Originates, decision.OnlyRoute: OnlyRoute, decision.LocalPref: LocalPref, decision.ASPath: ASPath, decision.RouterID: NeighborASN}
	for seed := range uint64(200) {
		m := Model{Graph: graphtest.Random(rand.New(rand.NewPCG(seed, 0)))}
		routes, naive := announce(m, 1), runNaive(m.Graph, map[bgp.ASN]bgp.Path{1: {}}, nil)
		for n := range Node(m.Graph.Len()) {
			if as := m.Graph.ASN(n); routes.Has(n) {
				if got, others := routes.Explain(n, nil); got != reasons[naive.steps[as]] || as != 1 && len(others) != len(naive.heard[as])-1 {
					t.Fatalf("seed %d: %s chose by %s over %d, want %s among %d", seed, as, got, len(others), naive.steps[as], len(naive.heard[as]))
				}
			}
		}
	}
}

func TestNoFreeTransit(t *testing.T) {
	// 1, 2 and 3 peer. 11 buys from 1, 13 from 3, and 12 from both 2 and 3.
	m := Model{Graph: graphtest.Parse(t, "1=2 2=3 1=3 1>11 3>13 2>12 3>12")}
	wantPaths(t, announce(m, 11), map[bgp.ASN]string{12: "12 2 1 11", 3: "3 1 11"})
	m = Model{Graph: graphtest.Parse(t, "1=2 2=3 1>11 3>13 2>12 3>12")}
	wantPaths(t, announce(m, 11), map[bgp.ASN]string{12: "12 2 1 11", 3: "", 13: ""})
}

func TestAProviderCycleSettles(t *testing.T) {
	m := Model{Graph: graphtest.Parse(t, "2>1 3>2 1>3 1>9 3>8")}
	wantPaths(t, announce(m, 9), map[bgp.ASN]string{3: "3 2 1 9", 8: "8 3 2 1 9", 1: "1 9"})
}

func TestAnUnknownASIsNamed(t *testing.T) {
	_, err := Model{Graph: graphtest.Parse(t, "1>2")}.Nodes(1, 7)
	if unknown, ok := errors.AsType[*UnknownASError](err); !ok || unknown.ASN != 7 {
		t.Errorf("got %v", err)
	}
}

func TestPropagateDoesNotAllocate(t *testing.T) {
	routes := Model{Graph: graphtest.Random(rand.New(rand.NewPCG(1, 0)))}.NewRoutes()
	if allocs := testing.AllocsPerRun(10, func() { routes.Propagate(Announcement{Origin: 1}, Announcement{Origin: 2}) }); allocs > 0 {
		t.Errorf("%v allocations a run", allocs)
	}
}

func TestPacketsFollowTheLongestMatchAtEachHop(t *testing.T) {
	// 4 refuses the more specific prefix of 9, but its provider 1 has it.
	m := Model{Graph: graphtest.Parse(t, "1>4 1>9 1>8")}
	nodes, _ := m.Nodes(4, 9)
	specific := m.NewRoutes().Propagate(Announcement{Origin: nodes[1], Filter: func(o Offer) bool { return o.To != nodes[0] }})
	hops, at, _ := Tables{specific, announce(m, 8)}.Follow(nil, nodes[0])
	if got := m.Path(hops).String(); got != "4 1 9" || at != (Delivery{}) {
		t.Errorf("packets cross %s to %v", got, at)
	}
}

func BenchmarkOneOrigin(b *testing.B) {
	m := Model{Graph: graphtest.Shared(b, "20250901.as-rel2.txt.bz2")}
	origin, _ := m.Graph.Node(3333)
	b.Run("Propagate", func(b *testing.B) {
		b.ReportAllocs()
		for routes := announce(m, 3333); b.Loop(); {
			routes.Propagate(Announcement{Origin: origin})
		}
	})
	b.Run("naive", func(b *testing.B) {
		for b.Loop() {
			runNaive(m.Graph, map[bgp.ASN]bgp.Path{3333: {}}, nil)
		}
	})
}
