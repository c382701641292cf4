package simulate

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

func modelOf(t testing.TB, links string) internet.Model {
	return internet.Model{Graph: graphtest.Parse(t, links)}
}

func randomModel(seed uint64) internet.Model {
	return internet.Model{Graph: graphtest.Random(rand.New(rand.NewPCG(seed, 0)))}
}

func listed(asns ...bgp.ASN) Adopters { return Adopters{ASNs: asns} }

func run(t testing.TB, m internet.Model, attack Attack) *Capture {
	t.Helper()
	c, err := attack.Run(m)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func capturedASes(c *Capture) string {
	var asns []int
	for _, f := range c.Largest(c.Captured.Of) {
		if f.Fate == Captured {
			asns = append(asns, int(f.ASN))
		}
	}
	slices.Sort(asns)
	return strings.Trim(fmt.Sprint(asns), "[]")
}

// The victim 10 buys from 1 and the attacker 20 from 2. They peer with 3, which
// is torn between them. 4 buys from 1, 5 from 2, and 6 from 3.
const triangle = "1=2 2=3 1=3 1>10 2>20 1>4 2>5 3>6"

func TestHijack(t *testing.T) {
	everyone := Adopters{Share: 1}
	for name, c := range map[string]struct {
		hijack   Hijack
		captured string
		min, max int
	}{
		"exact":                    {Hijack{}, "2 5", 2, 4},
		"more specific":            {Hijack{Type: MoreSpecific}, "1 2 3 4 5 6", 6, 6},
		"forged origin":            {Hijack{Type: ForgedOrigin}, "2 5", 2, 2},
		"same prefix in answer":    {Hijack{Type: MoreSpecific, Answer: SamePrefix}, "2 5", 2, 4},
		"longer prefix in answer":  {Hijack{Type: MoreSpecific, Answer: LongerPrefix}, "", 0, 0},
		"answer too long":          {Hijack{Type: MoreSpecific, Answer: LongerPrefix, DropAnswer: listed(2)}, "2 5", 2, 2},
		"ROV behind a captive":     {Hijack{Type: MoreSpecific, Defenses: Defenses{ROV: listed(6)}}, "1 2 3 4 5 6", 6, 6},
		"ROV at the provider":      {Hijack{Type: MoreSpecific, Defenses: Defenses{ROV: listed(2)}}, "", 0, 0},
		"ROV without a ROA":        {Hijack{ROA: NoROA, Defenses: Defenses{ROV: everyone}}, "2 5", 2, 4},
		"ROV and a forged origin":  {Hijack{Type: ForgedOrigin, Defenses: Defenses{ROV: everyone}}, "2 5", 2, 2},
		"strict ROA":               {Hijack{Type: ForgedMoreSpecific, Defenses: Defenses{ROV: everyone}}, "", 0, 0},
		"loose ROA":                {Hijack{Type: ForgedMoreSpecific, ROA: LooseROA, Defenses: Defenses{ROV: everyone}}, "1 2 3 4 5 6", 6, 6},
		"ASPA and a forged origin": {Hijack{Type: ForgedOrigin, Defenses: Defenses{ASPA: listed(2)}}, "", 0, 0},
		"ASPA and a false origin":  {Hijack{Defenses: Defenses{ASPA: everyone}}, "2 5", 2, 4},
		"provider filters":         {Hijack{Type: ForgedOrigin, Defenses: Defenses{Filter: listed(2)}}, "", 0, 0},
		"a peer's filter is idle":  {Hijack{Type: MoreSpecific, Defenses: Defenses{Filter: listed(1, 3)}}, "1 2 3 4 5 6", 6, 6},
	} {
		c.hijack.Victim, c.hijack.Attacker = 10, 20
		got := run(t, modelOf(t, triangle), c.hijack)
		if capturedASes(got) != c.captured || got.Captured != (Share{len(strings.Fields(c.captured)), c.min, c.max, 6}) {
			t.Errorf("%s: captured %q, %+v; want %q, %d to %d", name, capturedASes(got), got.Captured, c.captured, c.min, c.max)
		}
	}
}

func TestTiesInTheCoveringPrefixCount(t *testing.T) {
	// 4 and 1 validate. 4 reaches the victim as well through 1 as through 2, which has the bad route.
	c := run(t, modelOf(t, "1>10 2>10 2>20 1>4 2>4"), Hijack{Victim: 10, Attacker: 20, Type: MoreSpecific, Defenses: Defenses{ROV: listed(1, 4)}})
	if want := (Share{1, 1, 2, 3}); c.Captured != want {
		t.Errorf("got %+v, want %+v", c.Captured, want)
	}
}

// Renumbering the ASes breaks the ties in another way, and must stay within the range.
func TestTheRangeHoldsEveryWayOfBreakingTies(t *testing.T) {
	for seed := range uint64(150) {
		m := randomModel(seed)
		want := run(t, m, Hijack{Victim: 1, Attacker: 2}).Captured
		numbers := rand.New(rand.NewPCG(seed, 1)).Perm(m.Graph.Len() + 1)
		renumber := func(asn bgp.ASN) bgp.ASN { return bgp.ASN(numbers[asn] + 1) }
		var links []asgraph.Link
		for l := range m.Graph.All() {
			links = append(links, asgraph.Link{A: renumber(l.A), B: renumber(l.B), Relation: l.Relation})
		}
		got := run(t, internet.Model{Graph: asgraph.New(links)}, Hijack{Victim: renumber(1), Attacker: renumber(2)}).Captured
		if got.Min != want.Min || got.Max != want.Max {
			t.Fatalf("seed %d: %+v became %+v", seed, want, got)
		}
	}
}

func TestASPAAgreesWithTheValidator(t *testing.T) {
	for seed := range uint64(30) {
		m, r := randomModel(seed), rand.New(rand.NewPCG(seed, 1))
		g, err := Defenses{ASPA: Adopters{Share: 0.6}}.guard(m, 0, false)
		if err != nil {
			t.Fatal(err)
		}
		var aspas []string
		for n := range internet.Node(m.Graph.Len()) {
			if n == g.victim || g.aspa.has(n) {
				providers := strings.ReplaceAll(m.Path(m.Graph.Providers(n)).String()+" 9999", " ", ",")
				aspas = append(aspas, fmt.Sprintf(`{"customer_asid":%d,"providers":[%s]}`, m.Graph.ASN(n), strings.TrimPrefix(providers, ",")))
			}
		}
		data, err := rpki.Load(testenv.File(t, "rpki.json", `{"roas":[],"aspas":[`+strings.Join(aspas, ",")+`]}`))
		if err != nil {
			t.Fatal(err)
		}
		for range 100 {
			path := Order{Seed: r.Uint64()}.of(m.Graph)[:1+r.IntN(4)]
			for from, direction := range map[asgraph.Relation]rpki.Direction{asgraph.Peer: rpki.Upstream, asgraph.Provider: rpki.Downstream} {
				if want := data.Verify(m.Path(path), direction).State; g.aspaInvalid(path, from) != (want == rpki.PathInvalid) {
					t.Fatalf("seed %d: %s from a %s is %s", seed, m.Path(path), from, want)
				}
			}
		}
	}
}

func TestSweepRunsFromNoDefenceToFull(t *testing.T) {
	points, err := DefaultDraws.Sweep(t.Context(), modelOf(t, triangle), Hijack{Victim: 10, Attacker: 20, Type: MoreSpecific}, ROV)
	if err != nil || len(points) != 11 || points[0].Captured.Count != 6 || points[10].Captured.Count != 0 {
		t.Errorf("got %+v, %v", points, err)
	}
}

func TestLeak(t *testing.T) {
	// 20 buys from 1 and 2, and 2 prefers its customer's route to its peer's. 7 is the leaker's own customer.
	m := modelOf(t, triangle+" 1>20 20>7")
	for _, c := range []struct {
		defenses Defenses
		captured string
	}{{Defenses{}, "2 5"}, {Defenses{ROV: Adopters{Share: 1}}, "2 5"}, {Defenses{ASPA: listed(1, 2)}, ""}, {Defenses{Filter: listed(2)}, ""}} {
		if got := run(t, m, Leak{Victim: 10, Leaker: 20, Defenses: c.defenses}); capturedASes(got) != c.captured || got.Unreachable != 0 {
			t.Errorf("%+v: captured %q with %d cut off, want %q", c.defenses, capturedASes(got), got.Unreachable, c.captured)
		}
	}
}

func TestSenselessAttacksAreRefused(t *testing.T) {
	for want, attack := range map[string]Attack{
		"AS99 is not in the AS graph": Hijack{Victim: 10, Attacker: 99},
		"AS98 is not in the AS graph": Hijack{Victim: 10, Attacker: 20, Defenses: Defenses{ROV: listed(98)}},
		"both the victim and the":     Hijack{Victim: 10, Attacker: 10},
		"not a type of hijack":        Hijack{Victim: 10, Attacker: 20, Type: "other"},
		"it buys from AS2":            Hijack{Victim: 10, Attacker: 20, Via: []bgp.ASN{3}},
		"from 0 to 1":                 Hijack{Victim: 10, Attacker: 20, Defenses: Defenses{ROV: Adopters{Share: 30}}},
		"through its customer":        Leak{Victim: 10, Leaker: 1},
	} {
		if _, err := attack.Run(modelOf(t, triangle)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOneModelServesManyGoroutines(t *testing.T) {
	m, hijack := randomModel(3), Hijack{Victim: 1, Attacker: 2, Type: MoreSpecific, Defenses: Defenses{ROV: Adopters{Share: 0.3}}}
	shared := run(t, m, hijack)
	want := capturedASes(shared)
	var running sync.WaitGroup
	for range 8 {
		running.Go(func() {
			if c, err := hijack.Run(m); err != nil || capturedASes(c) != want || capturedASes(shared) != want {
				t.Errorf("the outcome differs: %v", err)
			}
		})
	}
	running.Wait()
}

func BenchmarkHijack(b *testing.B) {
	for m := (internet.Model{Graph: graphtest.Shared(b, "20250901.as-rel2.txt.bz2")}); b.Loop(); {
		run(b, m, Hijack{Victim: 3333, Attacker: 17557})
	}
}
