package igp

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sketch builds links written as "a b COST[/REVERSE] [AREA], ...". Routers are numbered in the order of their names.
func sketch(text string) *Topology {
	var links []Link
	for item := range strings.SplitSeq(text, ",") {
		words := append(strings.Fields(item), "0")
		costs := strings.Split(words[2], "/")
		link := Link{A: words[0], B: words[1], Cost: must(ParseCost(costs[0])), Reverse: must(ParseCost(costs[len(costs)-1]))}
		link.Area = Area(must(strconv.Atoi(words[3])))
		links = append(links, link)
	}
	return must(New(slices.Sorted(slices.Values(routerNames(links))), links))
}

func (t *Topology) describe(route Route) string {
	text := route.Cost.String()
	for _, hop := range route.NextHops {
		text += " " + t.Name(hop)
	}
	return text
}

// randomTopology need not be connected, and may have parallel links and split areas.
func randomTopology(random *rand.Rand, areas int) *Topology {
	names := strings.Split("abcdefghijkl"[:3+random.IntN(10)], "")
	var links []Link
	for range len(names) + random.IntN(len(names)) {
		ends := random.Perm(len(names))
		links = append(links, Link{
			A: names[ends[0]], B: names[ends[1]], Area: Area(random.IntN(areas)),
			Cost: Cost(1+random.IntN(6)) * One / 2, Reverse: Cost(random.IntN(3)) * One,
		})
	}
	return must(New(names, nil)).withLinks(links)
}

func load(t testing.TB, name string) *Topology {
	links, warnings, err := ReadLinks(testenv.Shared(t, "data/igp/"+name))
	if err != nil || warnings != nil {
		t.Fatal(err, warnings)
	}
	return must(New(routerNames(links), links))
}

const sprint, geant = "rocketfuel-1239.weights.intra", "Geant2012.graph"

func TestMistakesInLinks(t *testing.T) {
	for link, want := range map[string]string{
		"{between: [core, est]}":                 `router "est", which does not exist (did you mean "east"?)`,
		"{between: [core, core]}":                "to itself",
		"{between: [core]}":                      "joins two routers, not 1",
		"{cost: 1}":                              `"between" is missing`,
		"{between: [core, east], cost: 0}":       "out of range",
		"{between: [core, east], cost: NaN}":     "out of range",
		"{between: [core, east], cost: 1e9}":     "out of range",
		"{between: [core, east], cost: 1.0005}":  "three decimals",
		"{between: [core, east], cost: high}":    "not a cost",
		"{between: [core, east], area: x}":       "not an area",
		"{between: [east, west], area: 0.0.1.0}": "area 256 does not touch the backbone",
	} {
		var links []Link
		err := yamlfile.DecodeYAML([]byte("- {between: [core, hub]}\n- "+link), "net.yaml", &links)
		if err == nil {
			_, err = New([]string{"core", "hub", "east", "west"}, links)
		}
		if got := fmt.Sprint(err); !strings.HasPrefix(got, "net.yaml:2: ") || !strings.Contains(got, want) {
			t.Errorf("%s: got %v, want line 2 and %q", link, err, want)
		}
	}
}

func TestFindPair(t *testing.T) {
	topology := must(New([]string{"Reston,+VA1", "Relay,+MD2", "east"}, nil))
	for text, want := range map[string]string{
		"Reston,+VA1,Relay,+MD2": "0 1 <nil>",
		"east, Reston,+VA1":      "2 0 <nil>",
		"Relay,+MD2,est":         `0 0 there is no router "est" (did you mean "east"?)`,
		"est,wst":                `0 0 there is no router "est" (did you mean "east"?)`,
		"east":                   `0 0 "east" is not a pair of routers; write A,B`,
	} {
		if got := strings.TrimSpace(fmt.Sprintln(topology.FindPair(text))); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestEditsLeaveTheOriginal(t *testing.T) {
	original := sketch("a b 1, a b 2, b c 1, a c 5")
	for want, edited := range map[string]*Topology{
		"6 c":         must(original.WithoutLink(1, 0)),
		"3 b":         must(original.WithCost(0, 1, 3*One)),
		"unreachable": original.WithoutRouter(1),
		"1 b":         original,
	} {
		if got := edited.describe(edited.ShortestPaths().Route(0, 1)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if _, err := original.WithoutRouter(1).WithoutLink(0, 1); fmt.Sprint(err) != `no link joins "a" to "b"; its neighbours are: c` {
		t.Errorf("got %v", err)
	}
}

func TestReadLinks(t *testing.T) {
	const nodes = "NODES 2\nlabel x y\na 0 0\nb 0 0\n\n"
	for content, want := range map[string]string{
		"A,+X1 B,+Y2 2.5\nB,+Y2 A,+X1 3\nB,+Y2 C 1\n":                               "A,+X1 B,+Y2 2.5/3;B,+Y2 C 1/1;",
		"to;from;weight\r\nb;a;2,5\r\n":                                             "a b 2.5/2.5;",
		"a b 1\na b 2\nb a 3\nb a 4":                                                "a b 1/3;a b 2/4;",
		nodes + "EDGES 2\nlabel src dest weight bw delay\ne 0 1 7 1 1\nf 1 0 8 1 1": "a b 7/8;",
		"":                               "links: the file has no links",
		"a b 1\nb c 0":                   "links:2: the cost 0 is out of range",
		"a b 1\nb c":                     `links:2: "b c" has no cost`,
		nodes:                            "no EDGES",
		nodes + "EDGES 2\ne 0 1 7":       `links:6: "EDGES 2" is followed by 1 row;`,
		nodes + "EDGES 1\ne 0 2 7":       `links:7: there is no node "2"`,
		nodes + "EDGES 1\ne 0 1":         "links:7: the edge has 3 values",
		"NODES 2\na 0 0\na 0 0\nEDGES 0": "links:3: two nodes are called",
	} {
		links, _, err := ReadLinks(testenv.File(t, "links", content))
		got := ""
		for _, l := range links {
			got += fmt.Sprintf("%s %s %s/%s;", l.A, l.B, l.Cost, l.Reverse)
		}
		if err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", content, got, err, want)
		}
	}
}

// routerNames returns the routers that links join, in the order of their first mention.
func routerNames(links []Link) (names []string) {
	seen := map[string]bool{}
	for _, l := range links {
		for _, name := range []string{l.A, l.B} {
			if !seen[name] {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	return names
}

func FuzzReadLinks(f *testing.F) {
	for _, text := range []string{"a b 2.5\nb a 3\n", "from,to,cost\nNew York,b,1\n", "NODES 2\nlabel x y\na 0 0\nb 0 0\nEDGES 1\ne 0 1 5 0 0\n"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		links, _, err := ReadLinks(testenv.File(t, "links.txt", text))
		if err != nil && !strings.Contains(err.Error(), "links.txt") || slices.ContainsFunc(links, func(l Link) bool { return l.Cost <= 0 || l.Reverse <= 0 }) {
			t.Errorf("got %v, %v", links, err)
		}
	})
}
