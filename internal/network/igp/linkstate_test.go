package igp

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const sixRouters = "u v 2, u w 5, u x 1, v w 3, v x 2, w x 3, w y 1, w z 5, x y 1, y z 2"

func TestLinkState(t *testing.T) {
	const twoAreas = "a b 1, a p 1 1, p q 9 1, q b 1 1, b x 1 2"
	for _, c := range []struct{ name, links, pair, want string }{
		{"direct", sixRouters, "u,v", "2 v"},
		{"three cheap links beat a dear one", sixRouters, "u,w", "3 x"},
		{"farthest", sixRouters, "u,z", "4 x"},
		{"equal costs, which floats would miss", "a b 0.1, b d 0.2, a c 0.15, c d 0.15, a d 0.3, d e 1", "a,e", "1.3 b c d"},
		{"one way", "a b 1/9, b c 1, a c 5", "a,b", "1 b"},
		{"and back", "a b 1/9, b c 1, a c 5", "b,a", "6 c"},
		{"apart", "a b 1, c d 1", "a,d", "unreachable"},
		{"a lone area", "a b 1 7, b c 1 7", "a,c", "2 b"},
		{"intra-area wins at any cost", twoAreas, "p,q", "9 q"},
		{"a border router too", twoAreas, "a,q", "10 p"},
		{"between areas", twoAreas, "p,x", "3 a"},
		{"the backbone takes the best border", twoAreas + ", c a 1", "c,q", "3 a"},
		{"no short cut through an area", "a b 9, a p 1 1, p b 1 1, b x 1 2", "a,x", "10 b"},
		{"a split area heals over the backbone", "a b 1, a p 1 1, b q 1 1", "p,q", "3 a"},
		{"a split backbone does not heal", "a c 1, b d 1, a p 1 1, p b 1 1", "c,d", "unreachable"},
		{"only the backbone joins areas", "a b 9, a p 1 1, p m 1 1, m q 1 2, q b 1 2", "p,q", "11 a"},
	} {
		topology := sketch(c.links)
		from, to, _ := topology.FindPair(c.pair)
		if got := topology.describe(topology.ShortestPaths().Route(from, to)); got != c.want {
			t.Errorf("%s: %s is %s, want %s", c.name, c.pair, got, c.want)
		}
	}
}

func TestMetricIsWhole(t *testing.T) {
	for links, want := range map[string]uint32{"a b 5": 5, "a b 5, b c 2.5": 50, "a b 0.125": 125, "a b 16777215, b c 0.001": 1<<32 - 1} {
		if got, ok := sketch(links).ShortestPaths().Metric(0, 1); got != want || !ok {
			t.Errorf("%s: got %d, %v; want %d", links, got, ok, want)
		}
	}
}

func TestSteps(t *testing.T) {
	topology := sketch(sixRouters)
	var got []string
	for _, step := range topology.Steps(0) {
		text := topology.Name(step.Settled.Destination) + ":"
		for _, u := range step.Candidates {
			text += " " + topology.Name(u.Destination) + u.Cost.String()
		}
		got = append(got, text)
	}
	if want := "u: v2 w5 x1, x: w4 y2, v:, y: w3 z4, w:, z:"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}

// floydWarshall ignores areas.
func floydWarshall(t *Topology) [][]Cost {
	costs := make([][]Cost, t.Len())
	for r := range costs {
		costs[r] = allUnreachable(t.Len())
		costs[r][r] = 0
	}
	for _, l := range t.links {
		a, b := t.numbers[l.A], t.numbers[l.B]
		costs[a][b], costs[b][a] = min(costs[a][b], l.Cost), min(costs[b][a], l.Reverse)
	}
	for via := range costs {
		for _, row := range costs {
			for to := range row {
				row[to] = min(row[to], row[via]+costs[via][to])
			}
		}
	}
	return costs
}

func checkAgainstFloydWarshall(t *testing.T, topology *Topology) {
	t.Helper()
	paths, costs := topology.ShortestPaths(), floydWarshall(topology)
	for from := range costs {
		neighbors := topology.neighbors(from)
		for to, cost := range costs[from] {
			var hops []int
			for _, next := range neighbors {
				if next.cost+costs[next.to][to] == cost {
					hops = append(hops, next.to)
				}
			}
			if paths.Cost(from, to) != cost || !slices.Equal(paths.NextHops(from, to), hops) {
				t.Fatalf("%d to %d: got %v, want %v over %v, in %v", from, to, paths.Route(from, to), cost, hops, topology.links)
			}
		}
	}
}

func TestDijkstraEqualsFloydWarshall(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		checkAgainstFloydWarshall(t, randomTopology(random, 1))
	}
}

func TestRealTopologies(t *testing.T) {
	for name, size := range map[string][2]int{sprint: {315, 972}, geant: {40, 61}} {
		topology := load(t, name)
		if got := [2]int{topology.Len(), len(topology.Links())}; got != size {
			t.Errorf("%s has %v routers and links, want %v", name, got, size)
		}
		checkAgainstFloydWarshall(t, topology)
		checkVector(t, VectorOptions{Horizon: PoisonedReverse}, topology, topology.WithoutRouter(0))
	}
}

func TestAreasForwardWithoutLoops(t *testing.T) {
	random, detours := rand.New(rand.NewPCG(2, 2)), 0
	for range 500 {
		topology := randomTopology(random, 3)
		paths, flat := topology.ShortestPaths(), floydWarshall(topology)
		var arrives func(at, to, ttl int) bool
		arrives = func(at, to, ttl int) bool {
			hops := paths.NextHops(at, to)
			return at == to || ttl > 0 && len(hops) > 0 && !slices.ContainsFunc(hops, func(hop int) bool { return !arrives(hop, to, ttl-1) })
		}
		for from := range flat {
			for to, least := range flat[from] {
				cost := paths.Cost(from, to)
				if cost < least || cost < Unreachable && !arrives(from, to, len(flat)) && !crossesSplitBackbone(paths, from, to) {
					t.Fatalf("%d to %d at %v (at least %v) does not arrive in %v", from, to, cost, least, topology.links)
				}
				if least < cost && cost < Unreachable {
					detours++
				}
			}
		}
	}
	if detours == 0 {
		t.Error("areas never made a path longer")
	}
}

// crossesSplitBackbone reports the black hole of RFC 2328 section 3.7: the way
// leads through a border router whose part of the backbone has no route.
func crossesSplitBackbone(p *Paths, at, to int) bool {
	return p.topology.isBorder(at) && p.Cost(at, to) == Unreachable ||
		slices.ContainsFunc(p.NextHops(at, to), func(hop int) bool { return crossesSplitBackbone(p, hop, to) })
}

// flood passes one advertisement on, message by message.
func flood(g *areaGraph, origin int) (messages int) {
	type message struct{ from, to int }
	seen := map[int]bool{}
	for queue := []message{{-1, origin}}; len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		if seen[m.to] {
			continue
		}
		seen[m.to] = true
		for _, next := range g.arcs[m.to] {
			if next.to == m.from {
				m.from = -1 // a parallel link is another link
			} else {
				queue, messages = append(queue, message{m.to, next.to}), messages+1
			}
		}
	}
	return messages
}

func TestFlooding(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		if area := randomTopology(random, 1).areas[0]; area.floodCost(0) != flood(area, 0) {
			t.Fatalf("%d messages, want %d, in %v", area.floodCost(0), flood(area, 0), area.arcs)
		}
	}
	flat, areas := sketch(sixRouters), sketch("a b 1, b c 1 1, c d 1 1")
	for name, c := range map[string]struct {
		before, after *Topology
		want          Flooding
	}{
		"cold start":              {nil, flat, Flooding{6, 6 * 15}},
		"both ends tell":          {flat, must(flat.WithoutLink(0, 1)), Flooding{2, 2 * 13}},
		"no change":               {flat, flat, Flooding{}},
		"b sums up a, c and d":    {nil, areas, Flooding{5 + 3, (2+2)*1 + (3+1)*2}},
		"b withdraws d's summary": {areas, must(areas.WithoutLink(2, 3)), Flooding{2, 2}},
	} {
		var earlier *Paths
		if c.before != nil {
			earlier = c.before.ShortestPaths()
		}
		if got := c.after.ShortestPaths().Flooding(earlier); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func BenchmarkSprint(b *testing.B) {
	topology := load(b, sprint)
	for name, run := range map[string]func(){
		"dijkstra":        func() { topology.ShortestPaths() },
		"floyd-warshall":  func() { floydWarshall(topology) },
		"distance-vector": func() { must(new(Vector).Converge(b.Context(), topology)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
