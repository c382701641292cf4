package anomaly

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/mrt"
)

func TestHijackFromStartToEnd(t *testing.T) {
	for name, refs := range map[string]*References{"with relationships": references(t), "with no files": nil} {
		t.Run(name, func(t *testing.T) {
			w := settled(t, refs)
			began := w.now
			w.announce(part, hijacker)
			w.expect("high more-specific AS6200 open")

			w.after(time.Hour)
			w.announce("45.10.8.0/25", victim)
			w.announce(part, victim, 1, 2, 3)
			w.expect("high more-specific AS6200 open")

			w.after(time.Hour)
			w.withdraw(part, 4, 5, 6, 7, 8)
			i := w.expect("high more-specific AS6200 ended")[0]
			w.expectEvidence(i, fact.NewMoreSpecific, fact.OwnerAnswers, fact.OwnerStays, fact.SoonWithdrawn)
			if !slices.Equal(i.Victims, []bgp.ASN{5100}) || i.Peers != 8 || !i.FirstSeen.Equal(began) || !i.LastSeen.Equal(w.now) || i.Score != sumOf(i.Evidence) {
				t.Errorf("got %+v", i)
			}
			if before, during := i.Story.Before[0], i.Story.During[0]; before.Path.String() != "101 "+victim || before.Prefix.String() != block || during.Path.String() != "101 "+hijacker {
				t.Errorf("paths before %v, during %v", before, during)
			}
			var followers []int
			for _, p := range i.Story.Timeline {
				if p.Suspect {
					followers = append(followers, p.Peers)
				}
			}
			if want := []int{1, 8, 5, 0}; !slices.Equal(followers, want) {
				t.Errorf("the suspect's peers went %v, want %v", followers, want)
			}
		})
	}
}

func TestIPv6(t *testing.T) {
	w := settled(t, references(t), "2a00:100::/32", victim)
	w.announce("2a00:100:8::/48", hijacker)
	w.announce("2a00:100::/32", "1000 2000 4200 7300", 1, 2, 3, 4)
	w.expect("high more-specific AS6200 open", "medium origin-change AS7300 open")
}

func TestHarmlessChangesRaiseNothing(t *testing.T) {
	w := settled(t, references(t), "70.0.0.0/16", victim, "70.0.0.0/16", victim)
	w.learning = true
	w.announce("70.0.0.0/16", hijacker, 1, 2)
	w.after(time.Hour)
	w.learning = false

	w.announce(part, victim)                    // its own more-specific
	w.announce("70.0.0.0/16", hijacker)         // a known second origin
	w.announce("0.0.0.0/0", hijacker)           // a default route,
	w.announce("80.0.0.0/16", victim)           // which covers nothing
	w.announce("45.0.0.0/9", hijacker)          // a new cover
	w.announce(block, victim+" 5100 5100")      // prepending
	w.announce(block, victim+" {9500,9501}", 1) // aggregation
	w.observe(&mrt.Event{Kind: mrt.Announce, Multicast: true, Prefix: netip.MustParsePrefix(part), Peer: peerNumbered(1)})
	w.expect()
}

func TestOriginChangeBetweenRIBs(t *testing.T) {
	w := settled(t, nil)
	w.rib(block, hijacker, "61.20.0.0/16", hijacker)
	w.expect("low origin-change AS6200 open")
	w.rib(block, victim, "61.20.0.0/16", hijacker)
	w.expect("medium origin-change AS6200 ended")
}

func TestARIBEndsWhatItLacksUnlessDamaged(t *testing.T) {
	w := settled(t, nil)
	w.announce(part, hijacker)
	w.after(time.Hour)
	w.dump(everyone, block, victim)
	w.commit(false)
	w.expect("high more-specific AS6200 open")
	w.dump(everyone, "2a00:100::/32", victim)
	w.expect("high more-specific AS6200 open")
	w.rib(block, victim)
	w.expect("high more-specific AS6200 ended")
}

func TestAPartialFirstRIBIsTheBaselineOfWhatItHolds(t *testing.T) {
	for name, first := range map[string]func(*world){
		"damaged": func(w *world) {
			w.dump(everyone, block, victim)
			w.commit(false)
		},
		"late": func(w *world) {
			w.announce(block, victim)
			w.after(-12 * time.Hour)
			w.dump(everyone, block, victim)
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil)
			first(w)
			w.after(oneDay)
			w.rib(block, victim, part, hijacker, "61.20.0.0/16", hijacker, "61.20.3.0/24", victim)
			if i := w.expect("medium more-specific AS6200 open")[0]; i.PrefixCount != 1 {
				t.Errorf("got %+v", i)
			}
		})
	}
}

func TestAFirstRIBThatLagsUndoesNoUpdate(t *testing.T) {
	w := newWorld(t, nil)
	w.announce(block, victim)
	w.announce(part, hijacker)
	w.announce("61.20.0.0/16", hijacker)
	w.after(-10 * time.Minute)
	w.dump(everyone, block, victim, "61.20.0.0/16", victim)
	w.expect("medium more-specific AS6200 open")
	if e := w.explain("61.20.0.0/16"); len(e) != 1 || e[0].Peers != 8 {
		t.Errorf("got %+v", e)
	}
}

func TestTwoRIBsInOneStreamHaveNoGap(t *testing.T) {
	w := newWorld(t, nil)
	w.dump(everyone, block, victim)
	w.now = w.now.Add(oneDay)
	w.dump(everyone[:4], block, hijacker)
	if i := w.incidents(); len(i) != 1 || has(i[0], fact.LongGap) {
		t.Errorf("got %+v", i)
	}
}

func TestUpdatesAloneAreLearnedAtFirstSight(t *testing.T) {
	w := newWorld(t, nil)
	w.announce(block, victim)
	w.expect()
	w.after(time.Hour)
	w.announce(block, hijacker, 1, 2, 3, 4)
	w.expect("low origin-change AS6200 open")
}

func TestManyPrefixesAreOneIncident(t *testing.T) {
	var routes []string
	for n := range 500 {
		routes = append(routes, fmt.Sprintf("50.%d.%d.0/23", n/100, n%100*2), fmt.Sprint("1000 ", 20000+n*7))
	}
	w := settled(t, nil, routes...)
	for n := range 500 {
		w.announce(fmt.Sprintf("50.%d.%d.0/%d", n/100, n%100*2, 23+n%2), hijacker)
		if n == 300 {
			w.after(time.Minute)
		}
	}
	i := w.expect("high origin-change AS6200 open")[0]
	if w.expectEvidence(i, fact.MassEvent); i.PrefixCount != 500 || len(i.Prefixes) != 500 || len(i.Victims) != 500 {
		t.Errorf("%d prefixes, %d listed, of %d victims", i.PrefixCount, len(i.Prefixes), len(i.Victims))
	}
}

func TestHarmlessExplanationsLowerButNeverHide(t *testing.T) {
	const orgs = "# format:aut|changed|aut_name|org_id|opaque_id|source\n5100|20200101|A|ORG-1||RIPE\n6200|20200101|B|ORG-1||RIPE\n"
	const roa = `{"roas": [{"prefix": "45.10.0.0/16", "maxLength": 24, "asn": 6200}]}`
	const delegated = "2|ripencc|20250301|2|19830705|20250301|+0000\nripencc|NL|asn|6200|1|20100101|allocated|abc\nripencc|NL|ipv4|45.10.0.0|65536|20100101|allocated|abc\n"
	for _, c := range []struct {
		kind          fact.Kind
		files, routes []string
		path          string
	}{
		{fact.Siblings, []string{"orgs.txt", orgs}, nil, hijacker},
		{fact.RPKIValid, []string{"rpki.json", roa}, nil, hijacker}, // a user's report: an unlisted origin with a valid ROA
		{fact.SameHolder, []string{"delegated.txt", delegated}, nil, hijacker},
		{fact.CustomerOfVictim, nil, nil, victim + " 9500"},
		{fact.VictimInPath, nil, nil, victim + " 9500"},
		{fact.ProviderOfVictim, nil, nil, "1000 3100"},
		{fact.HoldsNeighbor, nil, []string{"45.10.9.0/24", hijacker}, hijacker},
		{fact.HoldsNeighbor, nil, []string{"45.0.0.0/10", hijacker}, hijacker},
		{fact.SharedBefore, nil, []string{"61.20.7.0/24", victim}, hijacker},
		{fact.DelegatedBlock, nil, []string{"45.10.100.0/24", victim + " 9500", "45.10.200.0/24", "1000 8400"}, hijacker},
	} {
		t.Run(string(c.kind), func(t *testing.T) {
			w := settled(t, references(t, c.files...), c.routes...)
			w.announce(part, c.path)
			incidents := slices.DeleteFunc(w.incidents(), func(i Incident) bool { return i.Kind != MoreSpecific })
			if len(incidents) != 1 || incidents[0].Severity >= Medium {
				t.Fatalf("got %+v", incidents)
			}
			w.expectEvidence(incidents[0], c.kind)
		})
	}
}

func TestASuspectCannotAnnounceItsOwnExcuse(t *testing.T) {
	w := settled(t, references(t))
	w.announce("45.0.0.0/10", hijacker)
	w.announce(part, hijacker)
	w.expect("high more-specific AS6200 open")
}

func TestAMoveIsNotAFight(t *testing.T) {
	w := settled(t, references(t))
	w.announce(block, hijacker)
	w.idle(time.Hour)
	w.expectEvidence(w.expect("info origin-change AS6200 open")[0], fact.OwnerLeft)
}

func TestBlackholeRoute(t *testing.T) {
	w := settled(t, nil)
	w.send(mrt.Announce, "45.10.8.1/32", bgp.Attrs{Path: bgp.MustParsePath(hijacker), Communities: []bgp.Community{bgp.Blackhole}}, []int{1})
	w.expectEvidence(w.expect("info more-specific AS6200 open")[0], fact.Blackhole, fact.TooLong, fact.BarelySeen)
}

func TestMisconfigurations(t *testing.T) {
	for _, c := range []struct{ name, prefix, path, want string }{
		{"prepend count", block, victim + " 3", "low misconfiguration AS5100 open"},
		{"prepend count amid the path", block, "1000 3100 5100 3 5100", "low misconfiguration AS5100 open"},
		{"prepend count in a provider's space", part, hijacker + " 4", "high misconfiguration AS6200 open"},
		{"mistyped prepend", block, victim + " 51000", "low misconfiguration AS5100 open"},
		{"mistyped origin", block, "1000 3100 1500", "low misconfiguration AS1500 open"},
		{"private origin", part, victim + " 65010", "low misconfiguration AS5100 open"},
		{"private origin in others' space", part, hijacker + " 65010", "high misconfiguration AS6200 open"},
		{"mistyped prefix", part, hijacker, "high misconfiguration AS6200 open"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var own []string
			if c.name == "mistyped prefix" {
				own = []string{"45.19.8.0/24", hijacker}
			}
			w := settled(t, references(t), own...)
			w.announce(c.prefix, c.path, 1, 2, 3, 4)
			w.expect(c.want)
		})
	}
}

func TestPrependCountNeedsNoBaseline(t *testing.T) {
	w := newWorld(t, nil)
	w.announce(block, victim+" 5100 4")
	w.announce(block, victim)
	w.expect("low misconfiguration AS5100 ended")
}

func TestSquatting(t *testing.T) {
	const delegated = "2|ripencc|20250301|1|19830705|20250301|+0000\nripencc||ipv4|91.0.0.0|65536||available|\n"
	w := settled(t, references(t, "delegated.txt", delegated))
	w.announce("10.1.0.0/16", hijacker)
	w.announce("91.0.4.0/24", "1000 8400")
	w.announce("92.0.0.0/22", "1000 2000 4200 7300")
	w.announce("93.0.0.0/22", victim)
	w.expect("low squatting AS6200 open", "low squatting AS8400 open")

	began := w.now
	w.after(45 * time.Minute)
	w.withdraw("92.0.0.0/22")
	i := w.expect("low squatting AS6200 open", "low squatting AS8400 open", "low squatting AS7300 ended")[2]
	if w.expectEvidence(i, fact.ShortLived); i.Peers != 8 || !i.FirstSeen.Equal(began) {
		t.Errorf("got %+v", i)
	}
	w.after(12 * time.Hour)
	w.withdraw("93.0.0.0/22")
	if n := len(w.incidents()); n != 3 {
		t.Errorf("a route that lasted half a day made incident %d", n)
	}
}

func peersUpTo(n int) (peers []int) {
	for peer := range n {
		peers = append(peers, peer+1)
	}
	return peers
}

func TestALocalHijackCountsAmongManyPeers(t *testing.T) {
	for followers, want := range map[int]string{8: "high more-specific AS6200 open", 3: "low more-specific AS6200 open"} {
		w := newWorld(t, nil)
		w.dump(peersUpTo(250), block, victim)
		w.after(3 * time.Hour)
		w.announce(part, hijacker, peersUpTo(followers)...)
		w.expect(want)
	}
}

func TestPartialFeedsAreNoAudience(t *testing.T) {
	w := newWorld(t, nil)
	w.dump(peersUpTo(20), "61.20.0.0/16", hijacker)
	for n := range 50 {
		w.dump([]int{1}, fmt.Sprintf("45.%d.0.0/16", n), victim)
	}
	w.after(3 * time.Hour)
	w.announce(part, hijacker, 1)
	w.expect("high more-specific AS6200 open")
}

func TestAMassEventThatIsOverStaysOver(t *testing.T) {
	w := settled(t, nil)
	for n := range hundred {
		w.announce(fmt.Sprintf("45.10.%d.0/24", n), hijacker)
	}
	w.after(10 * time.Minute)
	for n := 1; n < hundred; n++ {
		w.withdraw(fmt.Sprintf("45.10.%d.0/24", n))
	}
	if i := w.expect("high more-specific AS6200 open")[0]; !strings.HasSuffix(i.Summary, "100 prefixes in all, and goes on for 1.") {
		t.Errorf("summary: %s", i.Summary)
	}
	w.withdraw("45.10.0.0/24")
	w.after(3 * time.Hour)
	w.announce("45.10.200.0/24", hijacker)
	w.expect("high more-specific AS6200 ended", "high more-specific AS6200 open")
}
