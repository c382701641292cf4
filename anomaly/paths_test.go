package anomaly

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/mrt"
)

func TestForgedOrigin(t *testing.T) {
	w := settled(t, references(t))
	w.announce(part, hijacker+" 5100")
	w.expectEvidence(w.expect("high forged-origin AS6200 open")[0], fact.NewLink, fact.StubTransit, fact.FreshMoreSpecific)
	w.after(time.Hour)
	w.withdraw(part)
	w.expect("high forged-origin AS6200 ended")
}

func TestForgedOriginWithoutRelationships(t *testing.T) {
	w := settled(t, nil)
	w.announce(block, hijacker+" 5100", 1, 2, 3, 4)
	w.expect("info forged-origin AS6200 open")
}

func TestMoreSpecificFromAllUpstreamsIsNoBait(t *testing.T) {
	w := settled(t, references(t))
	w.announce(part, "1000 2000 4200 5100", 1, 2, 3, 4)
	w.announce(part, victim, 5, 6, 7, 8)
	w.expect("info forged-origin AS4200 open")
}

func TestASPAJudgesANewUpstream(t *testing.T) {
	for providers, want := range map[string]fact.Kind{"3100": fact.ASPADenies, "3100, 6200": fact.ASPAAllows} {
		w := settled(t, references(t, "rpki.json", `{"roas": [], "aspas": [{"customer_asid": 5100, "providers": [`+providers+`]}]}`))
		w.announce(block, hijacker+" 5100")
		w.expectEvidence(w.incidents()[0], want)
	}
}

const leaked = "1000 8400 2000 4200 6200"

func TestLeak(t *testing.T) {
	w := settled(t, references(t))
	w.announce("61.20.0.0/16", leaked)
	i := w.expect("low route-leak AS8400 open")[0]
	if want := "AS8400 passed the route to 61.20.0.0/16 from its provider AS2000 to its provider AS1000."; i.Summary != want {
		t.Errorf("summary: %s", i.Summary)
	}
	w.after(time.Hour)
	w.announce("61.20.0.0/16", hijacker)
	w.expect("low route-leak AS8400 ended")
}

func TestAHundredThousandLeakedPrefixesAreOneIncident(t *testing.T) {
	testenv.Slow(t)
	const n = 100_000
	d := NewDetector(references(t))
	pass := func(kind mrt.Kind, at time.Time, path string) *Changes {
		for i := range n {
			prefix, _ := bgp.ParsePrefix(fmt.Sprintf("%d.%d.%d.0/24", 50+i>>16, i>>8&255, i&255))
			for _, peer := range everyone[:2] {
				e := &mrt.Event{Kind: kind, Time: at, Prefix: prefix, Peer: peerNumbered(peer)}
				e.SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath(fmt.Sprint(100+peer, " ", path, " ", 20000+i%5000))})
				d.Observe(e)
			}
		}
		return d.Commit(true)
	}
	pass(mrt.RIB, start, hijacker)
	incidents := pass(mrt.Announce, start.Add(time.Hour), leaked).Incidents
	if len(incidents) != 1 || incidents[0].Severity != High || incidents[0].Suspect != 8400 || len(incidents[0].Prefixes) != n {
		t.Fatalf("%d incidents; the first has %v", len(incidents), incidents[0].Evidence)
	}
}

func TestLeakByOTC(t *testing.T) {
	// Nothing is known of 7777's links but that it sends to a provider.
	w := settled(t, references(t), "62.0.0.0/16", "1000 2000 4200 6200 7777")
	w.send(mrt.Announce, "62.0.0.0/16", bgp.Attrs{Path: bgp.MustParsePath("1000 2000 4200 6200 7777"), OTC: bgp.Some[bgp.ASN](7777)}, nil)
	w.expectEvidence(w.expect("info route-leak AS6200 open")[0], fact.OnlyToCustomer)
}

func TestOTCTowardsCustomersIsNormal(t *testing.T) {
	w := settled(t, references(t))
	w.send(mrt.Announce, "61.20.0.0/16", bgp.Attrs{Path: bgp.MustParsePath(hijacker), OTC: bgp.Some[bgp.ASN](2000)}, nil)
	w.expect()
}

func TestLeakByASPAAlone(t *testing.T) {
	refs := references(t, "rpki.json", `{"roas": [], "aspas": [{"customer_asid": 1000, "providers": [0]}, {"customer_asid": 2000, "providers": [0]}]}`)
	refs.data.Graph = nil
	w := settled(t, refs, "63.0.0.0/16", "1000 8400", "64.0.0.0/16", "1000 2000 8400")
	w.announce("61.20.0.0/16", leaked)
	w.expectEvidence(w.expect("medium route-leak AS8400 open")[0], fact.ASPADenies)
}

func TestLeakByCone(t *testing.T) {
	// The link from the stub 5100's customer to the tier 1 is not in the graph.
	w := settled(t, references(t), "63.0.0.0/16", "1000 2000 9500")
	w.announce("61.20.0.0/16", victim+" 9500 2000 4200 6200")
	w.expect("info route-leak AS9500 open")
}

// A user's report: a stub that gives the collector its full table is no leaker.
func TestAFeedToTheCollectorIsNoLeak(t *testing.T) {
	w := settled(t, references(t))
	e := &mrt.Event{Kind: mrt.Announce, Peer: peerNumbered(1)}
	e.Prefix, _ = bgp.ParsePrefix("61.20.0.0/16")
	e.SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath("8400 2000 4200 6200")})
	w.observe(e)
	w.expect()
}

func TestAnOldLeakIsNoNewsUntilItGrows(t *testing.T) {
	w := settled(t, references(t), "62.0.0.0/16", leaked, "63.0.0.0/16", "1000 2000 4200 7300")
	w.announce("62.0.0.0/16", leaked+" 6200")
	w.expect()
	w.announce("63.0.0.0/16", "1000 8400 2000 4200 7300")
	w.expectEvidence(w.expect("info route-leak AS8400 open")[0], fact.UsualLeak)
}

func roas(list ...string) string {
	var objects []string
	for _, roa := range list {
		f := strings.Fields(roa)
		objects = append(objects, fmt.Sprintf(`{"prefix": %q, "maxLength": %s, "asn": %s}`, f[0], f[1], f[2]))
	}
	return `{"roas": [` + strings.Join(objects, ",") + `]}`
}

func TestOnlyNewlyInvalidRoutesAreNews(t *testing.T) {
	w := settled(t, references(t, "rpki.json", roas(block+" 16 5100", "61.20.0.0/16 16 7300")))
	w.announce("61.20.0.0/16", hijacker+" 6200")
	w.expect()
	w.announce(part, victim)
	// A user's report: the alert must show which ROA, from which export.
	if i := w.expect("low rpki-invalid AS5100 open")[0]; !strings.Contains(i.Summary, block) || !strings.Contains(i.Summary, "rpki.json") {
		t.Errorf("summary: %s", i.Summary)
	}
}

func TestAChangeOfROAsRevalidates(t *testing.T) {
	w := settled(t, references(t, "rpki.json", roas(block+" 16 5100")))
	w.use(references(t, "rpki.json", roas(block+" 16 7300")))
	w.expect("low rpki-invalid AS5100 open")
	w.use(references(t))
	w.expect("low rpki-invalid AS5100 open")
	w.use(references(t, "rpki.json", roas(block+" 16 5100")))
	w.expect("low rpki-invalid AS5100 ended")
	w.use(references(t))
	w.expect("low rpki-invalid AS5100 ended")
}

func TestAnInvalidHijackIsOneIncident(t *testing.T) {
	w := settled(t, references(t, "rpki.json", roas(block+" 24 5100")))
	w.announce(part, hijacker)
	w.expectEvidence(w.expect("high more-specific AS6200 open")[0], fact.RPKIInvalid)
}

func TestAForgedLinkCompetesAndABackupReplaces(t *testing.T) {
	w := settled(t, references(t))
	w.announce(block, victim+" 5100 5100")
	w.announce(block, hijacker+" 5100", 1, 2, 3, 4)
	w.expectEvidence(w.expect("high forged-origin AS6200 open")[0], fact.Contested)

	w = settled(t, references(t))
	w.announce(block, hijacker+" 5100")
	w.expect("low forged-origin AS6200 open")
}

func TestAForgedOriginInUnroutedSpace(t *testing.T) {
	w := settled(t, references(t))
	w.announce("80.0.0.0/16", hijacker+" 5100")
	w.announce("81.0.0.0/16", hijacker+" 7777") // a network that is new altogether
	w.expectEvidence(w.expect("medium forged-origin AS6200 open")[0], fact.UnroutedSpace)
}

func TestALeakWithoutRelationships(t *testing.T) {
	table := []string{"63.0.0.0/16", "1000 8400", "64.0.0.0/16", "1000 2000 8400", "65.0.0.0/16", "1000 3100 8400"}
	for n := range 40 {
		table = append(table, fmt.Sprintf("50.%d.0.0/16", n), fmt.Sprint("1000 ", 20000+n), fmt.Sprintf("51.%d.0.0/16", n), fmt.Sprint("1000 2000 ", 21000+n))
	}
	w := settled(t, nil, table...)
	w.announce("61.20.0.0/16", leaked)
	w.expect("info route-leak AS8400 open")

	// Two small networks may be anything to each other, unless the route says so.
	w = settled(t, nil, table...)
	w.announce(block, "1000 8400 3100 5100")
	w.expect()
	w.send(mrt.Announce, block, bgp.Attrs{Path: bgp.MustParsePath("1000 8400 3100 5100"), OTC: bgp.Some[bgp.ASN](3100)}, nil)
	w.expectEvidence(w.expect("info route-leak AS8400 open")[0], fact.OnlyToCustomer)

	w = settled(t, nil, append(table, "62.0.0.0/16", leaked)...)
	w.announce("61.20.0.0/16", leaked)
	w.expect()
}

func TestALargeLeakAccusesNobodyElseOnItsWay(t *testing.T) {
	var table []string
	for n := range hundred {
		table = append(table, fmt.Sprintf("50.%d.0.0/16", n), hijacker)
	}
	w := settled(t, references(t), table...)
	for n := range hundred {
		w.announce(fmt.Sprintf("50.%d.0.0/16", n), leaked)
	}
	w.announce(block, "1000 8400 7300 5100") // links that only the leak brings to light
	if i := w.expect("low route-leak AS8400 open")[0]; i.PrefixCount != hundred+1 {
		t.Errorf("%d prefixes", i.PrefixCount)
	}
}

func TestANewPeerDoesNotTeachAForgedLink(t *testing.T) {
	w := settled(t, references(t))
	w.announce(block, hijacker+" 5100", 9, 1, 2, 3, 4)
	w.expect("low forged-origin AS6200 open")
}

func TestWhatALeakBroughtToLightDoesNotKeepItOpen(t *testing.T) {
	w := settled(t, references(t))
	w.announce(part, "1000 8400")
	for n := range hundred {
		w.announce(fmt.Sprintf("50.%d.0.0/16", n), leaked)
	}
	leak := w.incidents()[0]
	w.announce(part, "2000 8400")
	for n := range hundred {
		w.withdraw(fmt.Sprintf("50.%d.0.0/16", n))
	}
	for _, i := range w.incidents() {
		if i.ID == leak.ID && (i.State != Ended || i.PrefixCount != hundred+1) {
			t.Errorf("the leak is %s, with %d prefixes", i.State, i.PrefixCount)
		}
	}
}
