package decision

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

// randomRoutes draws from few values, so that contests reach the late steps.
func randomRoutes(random *rand.Rand, n int) []Candidate {
	paths := []string{"1 7", "1 7", "2 7", "2 7", "3 7", "1 2 7", "{1,2} 7", "(8) 1 7", "(8) 2 7"}
	texts := make([]string, n)
	for i := range texts {
		texts[i] = paths[random.IntN(len(paths))]
	}
	routes := candidates(texts...)
	for i := range routes {
		for _, s := range []struct {
			name          string
			percent, from int
		}{
			{"unreachable", 5, 0}, {"pref", 5, 99}, {"origin", 10, 0}, {"med", 70, 0}, {"ibgp", 30, 0}, {"confed", 10, 0},
			{"local", 3, 0}, {"stale", 3, 0}, {"draining", 3, 0}, {"cost", 30, 0}, {"id", 80, 1}, {"originator", 10, 1}, {"clusters", 20, 0},
		} {
			if random.IntN(100) < s.percent {
				set(&routes[i], s.name, s.from+random.IntN(3))
			}
		}
	}
	return routes
}

func randomOptions(random *rand.Rand) Options {
	rarely := func() bool { return random.IntN(4) == 0 }
	return Options{LocalAS: 64500, AlwaysCompareMED: rarely(), MissingMEDAsWorst: rarely(), IgnorePathLength: rarely()}
}

// naiveLosses follows the words of RFC 4271: at each step, remove every route that another one beats.
func naiveLosses(routes []Candidate, o Options) map[*bgp.Route]Step {
	neighbor := func(c Candidate) bgp.ASN {
		if asn, ok := c.Route.Path.Neighbor(); ok {
			return asn
		} else if c.Source == External {
			return c.Route.Peer.ASN
		}
		return o.LocalAS
	}
	internal := func(c Candidate) bool { return c.Source == Internal || c.Source == Confederation }
	beats := map[Step]func(a, b Candidate) bool{
		NextHop:   func(_, b Candidate) bool { return b.Unreachable },
		LocalPref: func(a, b Candidate) bool { return a.Route.LocalPref.Or(100) > b.Route.LocalPref.Or(100) },
		ASPath:    func(a, b Candidate) bool { return !o.IgnorePathLength && a.Route.Path.Len() < b.Route.Path.Len() },
		Origin:    func(a, b Candidate) bool { return cmp.Or(a.Route.Origin, 3) < cmp.Or(b.Route.Origin, 3) },
		MED: func(a, b Candidate) bool {
			return (o.AlwaysCompareMED || neighbor(a) == neighbor(b)) && o.EffectiveMED(a.Route.MED) < o.EffectiveMED(b.Route.MED)
		},
		EBGP:    func(a, b Candidate) bool { return !internal(a) && internal(b) },
		IGPCost: func(a, b Candidate) bool { return a.IGPCost < b.IGPCost },
		RouterID: func(a, b Candidate) bool {
			return cmp.Or(a.Route.OriginatorID, a.Route.RouterID).Less(cmp.Or(b.Route.OriginatorID, b.Route.RouterID))
		},
		ClusterList: func(a, b Candidate) bool { return len(a.Route.ClusterList) < len(b.Route.ClusterList) },
		PeerAddress: func(a, b Candidate) bool { return a.Route.Peer.Addr.Less(b.Route.Peer.Addr) },
	}
	lost := map[*bgp.Route]Step{}
	for _, step := range Steps() {
		alive := slices.DeleteFunc(slices.Clone(routes), func(c Candidate) bool { return lost[c.Route] != 0 })
		for _, b := range alive {
			if beats[step] != nil && slices.ContainsFunc(alive, func(a Candidate) bool { return beats[step](a, b) }) {
				lost[b.Route] = step
			}
		}
	}
	return lost
}

func TestSelectEqualsTheNaiveVersion(t *testing.T) {
	random, decided := rand.New(rand.NewPCG(1, 1)), map[Step]bool{}
	var s Selector
	for round := range 5000 {
		routes := randomRoutes(random, 1+random.IntN(8))
		s.Options = randomOptions(random)
		got, want := s.Select(routes), naiveLosses(routes, s.Options)
		for i, c := range routes {
			if got.Losses[i].Step != want[c.Route] || (got.Winner == i) != (want[c.Route] == 0) {
				t.Fatalf("round %d: got %s, but route %d should lose at %q", round, outcome(got), i, want[c.Route])
			}
		}
		decided[got.DecidedBy] = true
	}
	if len(decided) != 11 {
		t.Errorf("only these steps ever decided: %v", decided)
	}
}

func TestOrderNeverMatters(t *testing.T) {
	type fate struct {
		step, decidedBy Step
		to              *bgp.Route
	}
	random := rand.New(rand.NewPCG(2, 2))
	var s Selector
	for round := range 3000 {
		routes, fates := randomRoutes(random, 2+random.IntN(7)), map[*bgp.Route]fate{}
		s.Options = randomOptions(random)
		s.Profile = Profile(random.IntN(len(profiles)))
		for range 5 {
			result := s.Select(routes)
			for i, loss := range result.Losses {
				now := fate{loss.Step, result.DecidedBy, nil}
				if loss.Step != 0 && loss.To >= 0 {
					now.to = routes[loss.To].Route
				}
				if before, seen := fates[routes[i].Route]; seen && before != now {
					t.Fatalf("round %d: %v became %v", round, before, now)
				}
				fates[routes[i].Route] = now
			}
			random.Shuffle(len(routes), func(i, j int) { routes[i], routes[j] = routes[j], routes[i] })
		}
	}
}

func TestDissentsEqualAskingEveryProfile(t *testing.T) {
	random, dissents := rand.New(rand.NewPCG(4, 4)), 0
	for round := range 3000 {
		routes, s := randomRoutes(random, 1+random.IntN(4)), Selector{Options: randomOptions(random)}
		winner := s.Select(routes).Winner
		var want []Dissent
		for _, profile := range Profiles() {
			other := Selector{Options: s.Options}
			other.Profile = profile
			if theirs := other.Select(routes).Winner; theirs != winner {
				want = append(want, Dissent{profile, theirs})
			}
		}
		if dissents += len(want); !slices.Equal(s.Dissents(), want) {
			t.Fatalf("round %d: got %v, want %v", round, s.Dissents(), want)
		}
	}
	if dissents < 100 {
		t.Errorf("only %d dissents were tried", dissents)
	}
}
