package infer

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

func pathsOf(texts ...string) *Paths {
	var p Paths
	for _, text := range texts {
		p.Add(bgp.MustParsePath(text))
	}
	return &p
}

func graphOf(t *testing.T, p *Paths) *asgraph.Graph {
	t.Helper()
	g, err := p.Graph()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// 1, 2 and 3 are the clique, with the customers 1x, 2x and 3x, which have the customers 1xx, 2xx and 3xx.
// 10 peers with 20, and 300 buys from both 30 and 20.
var smallWorld = strings.Split(`1 2 20 200, 1 2 21, 1 2 22, 1 3 30 300, 1 3 31, 1 3 32, 1 10 100, 1 11, 1 12,
	2 1 10 100, 2 1 11, 2 1 12, 2 3 30 300, 2 3 31, 2 3 32, 2 20 200, 2 20 300,
	3 1 10 100, 3 1 11, 3 1 12, 3 2 20 200, 3 2 21, 3 2 22, 3 30 300,
	100 10 20 200, 100 10 20 300, 100 10 1 3 31, 100 10 1 3 32, 100 10 1 2 21, 100 10 1 11`, ",")

func TestSmallWorld(t *testing.T) {
	var text bytes.Buffer
	if err := graphOf(t, pathsOf(smallWorld...)).Write(&text); err != nil {
		t.Fatal(err)
	}
	g, err := asgraph.Read(bytes.NewReader(text.Bytes()), "written")
	if err != nil || !slices.Equal(g.Clique(), []bgp.ASN{1, 2, 3}) {
		t.Fatalf("read back: %v\n%s", err, &text)
	}
	got := slices.DeleteFunc(strings.Split(strings.TrimSpace(text.String()), "\n"), func(line string) bool { return line[0] == '#' })
	want := strings.Fields(`1|2|0 1|3|0 2|3|0 10|20|0 1|10|-1 1|11|-1 1|12|-1 2|20|-1 2|21|-1 2|22|-1
		3|30|-1 3|31|-1 3|32|-1 10|100|-1 20|200|-1 20|300|-1 30|300|-1`)
	slices.Sort(got)
	slices.Sort(want)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestLeakBetweenTheCliqueIsIgnored(t *testing.T) {
	g := graphOf(t, pathsOf(append([]string{"3 30 300 20 2 21"}, smallWorld...)...))
	if got := g.Relation(300, 20); got != provider {
		t.Errorf("AS20 is the leaker's %v", got)
	}
}

// AS100 is the only vantage point that sees these stubs. A few would be its customers; a crowd is an exchange point.
func TestAWidePeerersNeighboursAreNotTakenForItsCustomers(t *testing.T) {
	for stubs, want := range map[int]asgraph.Relation{3: customer, widePeering: peer} {
		texts := slices.Clone(smallWorld)
		for i := range stubs {
			texts = append(texts, bgp.NewPath(100, bgp.ASN(1000+i)).String())
		}
		if got := graphOf(t, pathsOf(texts...)).Relation(100, 1000); got != want {
			t.Errorf("one of %d stubs is a %s, want a %s", stubs, got, want)
		}
	}
}

func TestRanking(t *testing.T) {
	got := map[bgp.ASN]RankedAS{}
	for _, s := range Ranking(graphOf(t, pathsOf(smallWorld...)), nil) {
		got[s.ASN] = s
	}
	for _, want := range []RankedAS{
		{Rank: 1, ASN: 2, Class: Tier1, Cone: 6, Peers: 2, Customers: 3},
		{Rank: 4, ASN: 20, Class: Transit, Cone: 3, Providers: 1, Peers: 1, Customers: 2},
		{Rank: 7, ASN: 300, Class: Multihomed, Cone: 1, Providers: 2},
		{Rank: 8, ASN: 11, Class: Stub, Cone: 1, Providers: 1},
	} {
		if got[want.ASN] != want {
			t.Errorf("got %+v, want %+v", got[want.ASN], want)
		}
	}
}

func TestCleaning(t *testing.T) {
	p := pathsOf("1 1 2 2", "1 2", "3 4 3 5", "6 7 {8,9}", "64512 10 11 65000 12", "13 23456 14", "15", "")
	var got [][]bgp.ASN
	for path := range p.all() {
		got = append(got, nil)
		for _, n := range path {
			got[len(got)-1] = append(got[len(got)-1], p.asns[n])
		}
	}
	if diff := cmp.Diff([][]bgp.ASN{{1, 2}, {6, 7}, {10, 11}}, got); diff != "" {
		t.Error(diff)
	}
	if _, err := pathsOf("64512 64513").Graph(); !errors.Is(err, ErrNoLinks) {
		t.Errorf("private paths give %v", err)
	}
}

// Random paths contradict each other in every way, which is the hardest case for both promises.
func TestOrderDoesNotMatterAndProvidersFormNoCycle(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		texts := make([]string, 1+rng.IntN(150))
		for i := range texts {
			var hops []bgp.ASN
			for _, n := range rng.Perm(6 + int(seed%40))[:2+rng.IntN(4)] {
				hops = append(hops, bgp.ASN(n+1))
			}
			texts[i] = bgp.NewPath(hops...).String()
		}
		g := graphOf(t, pathsOf(texts...))
		slices.Reverse(texts)
		if !slices.Equal(slices.Collect(g.All()), slices.Collect(graphOf(t, pathsOf(texts...)).All())) {
			t.Fatalf("seed %d: the order of the paths matters", seed)
		}
		for n := range asgraph.Node(g.Len()) {
			if slices.ContainsFunc(g.Providers(n), func(p asgraph.Node) bool { return slices.Contains(g.Cone(n), p) }) {
				t.Fatalf("seed %d: %v is in a cycle", seed, g.ASN(n))
			}
		}
	}
}

func collect(t testing.TB, pattern string) *Paths {
	t.Helper()
	files, err := feed.List(testenv.SharedGlob(t, pattern), feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	paths, err := Collect(t.Context(), files, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func TestAgreesWithCAIDA(t *testing.T) {
	for _, c := range []struct {
		files, truth     string
		agreement, peers float64
		routeServer      bgp.ASN
	}{
		{"data/routeviews-2008/updates.20080222.*", "20080201", .97, .85, 4635}, // HKIX
		{"data/rib/rv2.rib.20140523.*", "20140501", .96, .95, 0},
		{"data/rib/jinx.rib.20140501.*", "20140501", .965, .85, 0}, // one full feed
	} {
		truth, err := asgraph.Load(testenv.Shared(t, "data/as-rel/"+c.truth+".as-rel.txt.bz2"))
		if err != nil {
			t.Fatal(err)
		}
		g := graphOf(t, collect(t, c.files))
		var count [4][4]float64 // by CAIDA's relation and ours
		for link := range g.All() {
			count[truth.Relation(link.A, link.B)][link.Relation]++
		}
		right := count[customer][customer] + count[peer][peer]
		wrong := count[customer][peer] + count[peer][customer] + count[provider][customer] + count[provider][peer]
		agreement, peers := right/(right+wrong), count[peer][peer]/(count[peer][peer]+count[peer][customer])
		if agreement < c.agreement || peers < c.peers {
			t.Errorf("%s: agrees on %.3f of the links and finds %.3f of the peerings", c.files, agreement, peers)
		}
		if _, linked := g.Node(c.routeServer); c.routeServer != 0 && (linked || !slices.Contains(g.IXPs(), c.routeServer)) {
			t.Errorf("%s: the route servers are %v", c.files, g.IXPs())
		}
	}
}

func BenchmarkGraph(b *testing.B) {
	paths := collect(b, "data/rib/rv2.rib.20140523.*")
	for b.Loop() {
		if _, err := paths.Graph(); err != nil {
			b.Fatal(err)
		}
	}
}
