package anomaly

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/mrt"
)

const oneDay = 24 * time.Hour

func (w *world) explain(prefix string) []Explanation {
	w.commit(true)
	return w.detectors[1].Explain(netip.MustParsePrefix(prefix))
}

func (w *world) accept(i Incident) {
	for _, d := range w.detectors {
		d.Accept(i)
	}
}

// Users' reports: say when the rogue route has gone, and take path hunting for what it is.
func TestAnIncidentEndsWithItsLastPeerAndReopens(t *testing.T) {
	w := settled(t, nil)
	w.announce(part, hijacker)
	w.after(time.Hour)
	w.withdraw(part, 1, 2, 3, 4, 5, 6, 7)
	w.announce(part, "1000 3100 4200 6200", 8)
	w.expect("high more-specific AS6200 open")
	w.withdraw(part, 8)
	w.expect("high more-specific AS6200 ended")
	w.after(oneDay)
	w.announce(part, hijacker, 1)
	w.expect("high more-specific AS6200 open")
}

func TestAReturnAfterDaysIsANewIncident(t *testing.T) {
	w := settled(t, nil)
	w.announce(part, hijacker)
	w.after(2 * time.Hour)
	w.withdraw(part)
	w.idle(time.Hour)
	w.idle(3 * oneDay)
	w.after(time.Hour)
	w.announce(part, hijacker)
	w.expectEvidence(w.expect("high more-specific AS6200 ended", "medium more-specific AS6200 open")[1], fact.SeenBefore)
}

func TestASessionResetRaisesNothing(t *testing.T) {
	w := settled(t, references(t, "watch.yml", watchBlock))
	w.session(mrt.Established, mrt.Idle, everyone...)
	w.after(10 * time.Minute)
	w.session(mrt.OpenConfirm, mrt.Established, everyone...)
	w.announce(block, victim)
	w.announce("61.20.0.0/16", hijacker)
	w.expect()
}

func TestANewPeerRaisesNothing(t *testing.T) {
	table := []string{block, "8400 5100", part, hijacker, "61.20.0.0/16", leaked}
	for name, show := range map[string]func(*world){
		"in a RIB": func(w *world) { w.dump([]int{9, 10, 11, 12}, table...) },
		"after a state change": func(w *world) {
			w.session(mrt.OpenConfirm, mrt.Established, 9)
			for i := 0; i < len(table); i += 2 {
				w.announce(table[i], table[i+1], 9)
			}
		},
		"in a bare table transfer": func(w *world) {
			for i := 0; i < len(table); i += 2 {
				w.announce(table[i], table[i+1], 9)
			}
			for n := range 100 {
				w.announce(fmt.Sprintf("61.20.%d.0/24", n), hijacker, 9)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := settled(t, references(t))
			show(w)
			w.expect()
			// It is not trusted for that, though.
			w.after(time.Minute)
			w.announce(part, hijacker)
			w.expect("high more-specific AS6200 open")
		})
	}
}

func TestCollectorsPeersAddUp(t *testing.T) {
	w := newWorld(t, nil)
	for _, collector := range [][]int{everyone, {11, 12, 13}} {
		w.dump(collector, block, victim)
		w.after(0)
	}
	w.after(time.Hour)
	w.announce(part, hijacker)
	w.after(-10 * time.Minute) // the other collector's file covers an earlier stretch
	w.announce(part, hijacker, 11, 12, 13)
	if i := w.expect("high more-specific AS6200 open")[0]; i.Peers != 11 || !i.FirstSeen.Equal(w.now) {
		t.Errorf("%d peers from %v", i.Peers, i.FirstSeen)
	}
}

func TestALateFileIsSearchedButUndoesNothing(t *testing.T) {
	w := settled(t, nil)
	w.announce(block, victim+" 5100")
	w.after(-2 * time.Hour)
	w.announce(part, hijacker)
	w.withdraw(block)
	w.now = w.now.Add(10 * time.Minute)
	w.withdraw(part)
	if i := w.expect("high more-specific AS6200 ended")[0]; i.Peers != 8 || i.LastSeen.Sub(i.FirstSeen) != 10*time.Minute {
		t.Errorf("got %+v", i)
	}
	if e := w.explain(block)[0]; e.Peers != 8 {
		t.Errorf("the late withdrawal left %d peers", e.Peers)
	}
}

func TestTrustIsEarnedByTimeButNotUnderALoudIncident(t *testing.T) {
	w := settled(t, references(t))
	w.announce(part, hijacker)
	w.announce("45.10.64.0/24", victim+" 9500")
	w.announce("80.0.0.0/16", hijacker)
	w.idle(oneDay)
	w.expect("high more-specific AS6200 open", "info more-specific AS9500 open")
	for range 3 {
		w.idle(oneDay)
	}
	w.expect("high more-specific AS6200 open", "info more-specific AS9500 ended")
	for prefix, want := range map[string]bool{part: false, "45.10.64.0/24": true, "80.0.0.0/16": true} {
		if e := w.explain(prefix)[0]; e.Trusted != want {
			t.Errorf("%s: %+v", prefix, e)
		}
	}
}

func TestTrustFades(t *testing.T) {
	for absence, want := range map[time.Duration][]string{30 * oneDay: nil, 90 * oneDay: {"info origin-change AS6200 open"}} {
		w := newWorld(t, nil)
		w.dump(everyone[:4], block, victim)
		w.dump(everyone[4:], block, hijacker)
		w.after(time.Hour)
		w.announce(block, victim)
		w.after(absence)
		w.announce(block, hijacker, 1, 2, 3, 4)
		w.expect(want...)
	}
}

func TestAccept(t *testing.T) {
	w := settled(t, references(t))
	w.announce(part, hijacker)
	w.announce("61.20.0.0/16", leaked)
	for _, i := range w.expect("high more-specific AS6200 open", "low route-leak AS8400 open") {
		w.accept(i)
	}
	for range 2 {
		w.idle(4 * oneDay)
		w.withdraw(part)
		w.announce(part, hijacker)
		w.announce("61.20.0.0/16", leaked)
		w.expect("info more-specific AS6200 ended", "info route-leak AS8400 ended")
	}
	if e := w.explain(part)[0]; !strings.Contains(e.Reason, "accepted") {
		t.Errorf("got %+v", e)
	}
}

func TestHistory(t *testing.T) {
	w := settled(t, nil)
	began := w.now
	w.announce(part, hijacker)
	w.after(time.Hour)
	w.withdraw(part)
	w.commit(true)
	origins := w.ledgers[0].origins
	if o := origins[part+" AS6200"]; !o.FirstSeen.Equal(began) || !o.LastSeen.Equal(w.now) || o.Routed || !origins[block+" AS5100"].Routed {
		t.Errorf("got %+v", origins)
	}
	w.announce(block, victim+" 5100")
	for o := range w.detectors[0].Commit(true).Origins {
		t.Errorf("a change of path rewrote %+v", o)
	}
}

func TestAcceptingWhatEndedLongAgo(t *testing.T) {
	for name, route := range map[string][2]string{"origin": {part, hijacker}, "leak": {"61.20.0.0/16", leaked}, "link": {block, hijacker + " 5100"}} {
		t.Run(name, func(t *testing.T) {
			w := settled(t, references(t), "70.0.0.0/16", victim)
			w.announce(route[0], route[1])
			w.after(time.Hour)
			w.withdraw(route[0])
			w.idle(time.Hour)
			w.idle(3 * oneDay)
			w.idle(3 * oneDay)
			w.accept(w.incidents()[0])
			w.announce(route[0], route[1])
			if incidents := w.incidents(); len(incidents) != 1 || incidents[0].State != Ended {
				t.Errorf("got %+v", incidents)
			}
		})
	}
}

func TestAPeerThatLeavesWithoutAWordKeepsNothingOpen(t *testing.T) {
	w := settled(t, nil)
	w.announce(part, hijacker)
	w.after(oneDay)
	w.withdraw(part, everyone[:7]...)
	for range 6 {
		w.idle(oneDay)
	}
	w.expect("high more-specific AS6200 open")
	for range 3 {
		w.idle(oneDay)
	}
	w.expect("high more-specific AS6200 ended")
}

func TestACollectorSurvivesAGapThatAnotherEndsFirst(t *testing.T) {
	w := newWorld(t, nil)
	for range 3 {
		w.dump(everyone[:4], block, victim)
		if e := w.explain(block)[0]; e.Peers != 8 && !w.now.Equal(start) {
			t.Fatalf("%d peers are left", e.Peers)
		}
		w.dump(everyone[4:], block, victim)
		w.after(30 * oneDay)
	}
}

func TestADumpAfterAGapShowsNoSuddenEvent(t *testing.T) {
	w := settled(t, nil)
	w.after(30 * oneDay)
	w.rib(block, victim, part, hijacker, "45.10.8.0/25", victim)
	i := w.expect("low more-specific AS6200 open")[0]
	if w.expectEvidence(i, fact.LongGap); has(i, fact.OwnerAnswers) {
		t.Errorf("the order of a dump was taken for an answer: %v", i.Evidence)
	}
}
