package anomaly

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/detect/fact"
)

// large is a table in which 4200 has many customers, beside the graph that says so.
func large(t *testing.T) *world {
	graph := relationships
	for n := range hundred {
		graph += fmt.Sprintf("4200|%d|-1\n", 30000+n)
	}
	return settled(t, references(t, "as-rel.txt", graph+"1000|4200|0\n"))
}

// takeMany has the hijacker take a prefix from each of n victims.
func takeMany(t *testing.T, n int) *world {
	var table []string
	for i := range n {
		table = append(table, fmt.Sprintf("50.%d.%d.0/24", i/256, i%256), fmt.Sprint("1000 ", 20000+7*i))
	}
	w := settled(t, nil, table...)
	for pair := range slices.Chunk(table, 2) {
		w.announce(pair[0], hijacker, 1, 2)
	}
	return w
}

// The kinds that no other test names, each in a case that shows it and that the plain hijack lacks.
func TestEvidence(t *testing.T) {
	const delegated = "2|ripencc|20250301|1|19830705|20250301|+0000\nripencc||asn|6200|1||available|\n"
	announced := func(w *world, prefix, path string, peers ...int) *world {
		w.announce(prefix, path, peers...)
		return w
	}
	plain := func(t *testing.T) *world { return settled(t, references(t)) }
	withdrawn := func(w *world, prefix string) *world {
		w.after(time.Minute)
		w.withdraw(prefix)
		return w
	}
	usual := announced(plain(t), part, hijacker).incidents()[0]
	for kind, play := range map[fact.Kind]func(*testing.T) *world{
		fact.InVictimsCone: func(t *testing.T) *world {
			return announced(settled(t, references(t), "46.0.0.0/16", "1000 3100"), "46.0.8.0/24", victim+" 9500")
		},
		fact.SameUpstream: func(t *testing.T) *world { return announced(plain(t), "61.20.8.0/24", "1000 2000 4200 7300") },
		fact.BehindVictim: func(t *testing.T) *world { return announced(plain(t), part, victim+" 47000") },
		fact.UnallocatedASN: func(t *testing.T) *world {
			return announced(settled(t, references(t, "delegated.txt", delegated)), part, hijacker)
		},
		fact.WeakOwner: func(t *testing.T) *world {
			w := announced(plain(t), "80.0.0.0/16", victim)
			return announced(w, "80.0.8.0/24", hijacker)
		},
		fact.MaybeOld: func(t *testing.T) *world {
			w := announced(newWorld(t, nil), block, victim)
			for n := range 10 {
				w.announce(fmt.Sprintf("50.%d.0.0/16", n), victim, 8)
			}
			return announced(w, part, hijacker, 1, 2)
		},
		fact.OneNetwork:           func(t *testing.T) *world { return announced(plain(t), part, hijacker, 1) },
		fact.Fleeting:             func(t *testing.T) *world { return withdrawn(announced(plain(t), part, hijacker), part) },
		fact.Mistyped:             func(t *testing.T) *world { return announced(plain(t), part, hijacker+" 65000") },
		fact.SmallCarriesBig:      func(t *testing.T) *world { return announced(plain(t), "61.20.0.0/16", victim+" 9500 2000 6200") },
		fact.BetweenLargeNetworks: func(t *testing.T) *world { return announced(plain(t), "61.20.0.0/16", leaked) },
		fact.BigUpstream:          func(t *testing.T) *world { return announced(large(t), block, "1000 2000 4200 5100") },
		fact.LargeLeaker:          func(t *testing.T) *world { return announced(large(t), block, "2000 4200 "+victim) },
		fact.ManyVictims:          func(t *testing.T) *world { return takeMany(t, 3) },
		fact.HugeEvent:            func(t *testing.T) *world { return takeMany(t, 1000) },
		fact.TotalLoss:            func(t *testing.T) *world { return withdrawn(settled(t, watching(t, "")), block) },
		fact.BriefOutage: func(t *testing.T) *world {
			return announced(withdrawn(settled(t, watching(t, "")), block), block, victim)
		},
	} {
		t.Run(string(kind), func(t *testing.T) {
			incidents := play(t).incidents()
			if has(usual, kind) || !slices.ContainsFunc(incidents, func(i Incident) bool { return has(i, kind) }) {
				t.Errorf("got %+v", incidents)
			}
		})
	}
}

func TestATieCountsOnlyOverKnownLinks(t *testing.T) {
	for name, origin := range map[string]string{"customer": " 9500", "provider": " 3100", "valid ROA": " 8400", "victim in the path": " 5100 47000"} {
		t.Run(name, func(t *testing.T) {
			w := settled(t, references(t, "rpki.json", roas(block+" 24 5100", block+" 24 8400")))
			w.announce(part, hijacker+origin, 1, 2, 3, 4)
			w.idle(3 * oneDay)
			w.announce(part, hijacker+origin)
			w.expect("high forged-origin AS6200 open")
		})
	}
}

func TestAnUnusedOriginAnswersForNothing(t *testing.T) {
	for _, tail := range []string{" 47000", " 47000 48000", " 47000 65000"} {
		w := settled(t, references(t))
		w.announce(part, hijacker+tail)
		if incidents := w.incidents(); len(incidents) != 1 || incidents[0].Suspect != 6200 || incidents[0].Severity < Medium {
			t.Errorf("behind %s: got %+v", tail, incidents)
		}
	}
}

func TestAPeerWithAnEmptyPathIsTheOrigin(t *testing.T) {
	w := settled(t, watching(t, ""))
	w.sendEmptyPath(part, 1)
	w.expect("high more-specific AS101 open")
}

func TestOnlyTheOwnerMayPoisonItsPath(t *testing.T) {
	w := settled(t, references(t))
	w.announce(part, victim+" 6200 7300 5100")
	w.expect()
	w.announce("45.10.9.0/24", hijacker+" 5100 3100 5100")
	w.expect("high forged-origin AS6200 open")
}

func TestTrustedPathsCorrectARelationshipInTheirFamily(t *testing.T) {
	// 4200 gives its peer 8400 a full IPv6 table, from four peers.
	graph, table := relationships+"4200|8400|0\n", []string{}
	for n := range 4 {
		graph += fmt.Sprintf("4200|%d|0\n", 30000+n)
		table = append(table, fmt.Sprintf("2a00:%d::/32", n), fmt.Sprint("8400 4200 ", 30000+n))
	}
	w := settled(t, references(t, "as-rel.txt", strings.Replace(graph, "2000|4200|-1", "2000|4200|0", 1)), table[:6]...)
	w.announce(table[6], table[7])
	w.expect()
	w.announce("50.0.0.0/16", table[7])
	if incidents := w.incidents(); len(incidents) != 1 || incidents[0].Kind != RouteLeak {
		t.Errorf("in IPv4: got %+v", incidents)
	}
}

func TestAFloodOfLeaksIsNoTableTransfer(t *testing.T) {
	const n = 3000
	w := newWorld(t, references(t))
	for i := range 2500 { // these make it seem one
		w.announce(fmt.Sprintf("60.%d.%d.0/24", i/256, i%256), victim, 1)
	}
	w.now = w.now.Add(2 * time.Minute)
	for i := range n {
		w.announce(fmt.Sprintf("50.%d.%d.0/24", i/256, i%256), fmt.Sprint(leaked, " ", 20000+i%600), 1)
	}
	if i := w.expect("high route-leak AS8400 open")[0]; i.PrefixCount < n-500 {
		t.Errorf("%d prefixes", i.PrefixCount)
	}
}

func TestOneCauseIsOneIncident(t *testing.T) {
	w := settled(t, references(t), "46.0.0.0/16", victim)
	w.announce(part, hijacker)
	w.announce("46.0.0.0/16", hijacker, 1, 2)
	if incidents := w.incidents(); len(incidents) != 1 || incidents[0].PrefixCount != 2 {
		t.Errorf("of one suspect: got %+v", incidents)
	}

	w = settled(t, references(t))
	w.announce(part, "1000 8400") // a route that only the leak lets out
	for n := range hundred {
		w.announce(fmt.Sprintf("50.%d.0.0/16", n), leaked)
	}
	if incidents := w.incidents(); len(incidents) != 1 || incidents[0].Kind != RouteLeak || incidents[0].PrefixCount != hundred+1 {
		t.Errorf("under a leak: got %+v", incidents)
	}
}

func TestOurOwnLeakIsHighAndOurs(t *testing.T) {
	for _, neighbors := range []string{"", "upstreams: [1000, 2000], downstreams: []"} {
		w := settled(t, watching(t, "options: {monitorASns: {8400: {"+neighbors+"}}}\n"))
		w.announce("61.20.0.0/16", leaked, 1)
		i := w.expect("high route-leak AS8400 open")[0]
		if w.expectEvidence(i, fact.OwnLeak); len(i.Rules) != 1 {
			t.Errorf("rules: %+v", i.Rules)
		}
	}
}

func TestOurOwnMoreSpecific(t *testing.T) {
	w := settled(t, watching(t, ""))
	w.announce(part, victim, 1, 2, 3, 4)
	w.expectEvidence(w.expect("low misconfiguration AS5100 open")[0], fact.OwnMoreSpecific)
	w.announce(part, hijacker+" 5100", 5, 6, 7, 8)
	if incidents := w.incidents(); len(incidents) != 2 || incidents[1].Suspect != 6200 {
		t.Errorf("a forged path to it: got %+v", incidents)
	}

	for _, allowed := range []string{"  excludeMonitors: [prefix-detection]\n", part + ": {asn: 5100}\n"} {
		w := newWorld(t, watching(t, allowed))
		w.announce(part, victim)
		w.expect()
	}
}

func TestTooFewPeersKeepAnIncidentQuiet(t *testing.T) {
	for _, options := range []string{"minPeers: 3", "ignorePeers: [192.0.2.1, AS102]"} {
		w := settled(t, watching(t, "options: {"+options+"}\n"))
		w.announce(part, hijacker, 1, 2)
		w.expectEvidence(w.expect("info more-specific AS6200 open")[0], fact.TooFewPeers)
		w.announce(part, hijacker, 3)
		w.expect("high more-specific AS6200 open")
	}
}

func TestAStaleRouteDoesNotHideThatAPrefixIsDark(t *testing.T) {
	w := newWorld(t, watching(t, ""))
	w.dump(peersUpTo(20), block, victim)
	w.after(time.Hour)
	w.withdraw(block, peersUpTo(19)...)
	w.expect("high visibility-loss AS0 open")
}
