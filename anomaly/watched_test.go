package anomaly

import (
	"slices"
	"strings"
	"testing"
	"time"
)

const watchBlock = block + ":\n  description: Our block\n  asn: 5100\n  group: noc\n  ignoreMorespecifics: false\n"

func watching(t *testing.T, more string, files ...string) *References {
	t.Helper()
	return references(t, append(files, "watch.yml", watchBlock+more)...)
}

func TestAHijackerInWatchedSpaceIsHigh(t *testing.T) {
	w := newWorld(t, watching(t, "")) // no baseline
	w.announce(block, victim)
	w.announce(part, victim+" 9500", 1) // even a customer, seen by one peer
	i := w.expect("high more-specific AS9500 open")[0]
	if want := (Rule{block, "Our block", []string{"noc"}}); len(i.Rules) != 1 || i.Rules[0].Description != want.Description || !slices.Equal(i.Rules[0].Groups, want.Groups) {
		t.Errorf("rules: %+v", i.Rules)
	}
}

func TestAWatchedPrefixsFirstUpstreamsAreLearned(t *testing.T) {
	refs := watching(t, "  excludeMonitors: [prefix-detection]\n")
	refs.data.Graph = nil
	w := newWorld(t, refs)
	w.announce(block, victim)
	w.announce("61.20.0.0/16", hijacker)
	w.expect()
	w.announce(part, hijacker+" 5100")
	w.expect("high forged-origin AS6200 open")
}

func TestAnOwnersAnswerThroughUnseenUpstreamsIsNoForgery(t *testing.T) {
	refs := watching(t, "  excludeMonitors: [prefix-detection]\n")
	refs.data.Graph = nil
	w := newWorld(t, refs)
	w.announce(block, victim, 1)
	w.announce("61.20.0.0/16", hijacker)
	w.after(5 * time.Hour)
	w.announce(part, "1000 3200 5100")
	w.after(20 * time.Minute)
	w.announce(part, "1000 3300 5100", 2, 3, 4)
	w.expect()
	w.after(oneDay)
	w.announce(part, hijacker+" 5100")
	w.expect("low forged-origin AS6200 open")
}

// A user's report: the bad route is already in the table, and no update comes.
func TestTheWatchlistJudgesOldRoutes(t *testing.T) {
	w := settled(t, watching(t, ""), part, hijacker)
	w.expect("high more-specific AS6200 open")

	w = settled(t, references(t), part, hijacker)
	w.expect()
	w.use(watching(t, ""))
	w.expect("high more-specific AS6200 open")
}

func TestLearningRaisesNothingEvenWhereWatched(t *testing.T) {
	w := newWorld(t, watching(t, ""))
	w.learning = true
	w.rib(part, hijacker)
	if n := len(w.ledgers[0].incidents); n != 0 {
		t.Errorf("%d incidents", n)
	}
}

func TestTheWatchlistOverridesHistory(t *testing.T) {
	w := settled(t, references(t))
	w.announce(block, hijacker, 1, 2, 3, 4)
	w.expect("medium origin-change AS6200 open")
	w.use(references(t, "watch.yml", strings.Replace(watchBlock, "5100", "[5100, 6200]", 1)))
	w.announce(block, hijacker)
	w.expect("low origin-change AS6200 ended")
}

// A user's report: an unlisted origin with a valid ROA is recorded, but wakes nobody.
func TestAValidROADowngradesAHijacker(t *testing.T) {
	w := settled(t, watching(t, "", "rpki.json", roas(block+" 24 6200", block+" 24 5100")))
	w.announce(part, hijacker)
	w.expect("medium more-specific AS6200 open")
}

func TestAnOldInvalidRouteIsNewsWhereWatched(t *testing.T) {
	settled(t, watching(t, "", "rpki.json", roas(block+" 16 7300"))).expect("medium rpki-invalid AS5100 open")
}

// A user's report: someone prepends "16", or mistypes a prefix.
func TestTyposOfAWatchedAS(t *testing.T) {
	w := settled(t, watching(t, "options:\n  monitorASns:\n    5100: {}\n"))
	w.announce(block, victim+" 16")
	w.expect("medium misconfiguration AS5100 open")
	w.after(12 * time.Hour)
	w.announce("46.10.0.0/16", victim)
	w.expect("medium misconfiguration AS5100 open", "medium misconfiguration AS5100 open")
}

// A user's report: a new upstream must not arrive titled as a change of origin.
func TestAnUnlistedUpstream(t *testing.T) {
	w := settled(t, watching(t, "options:\n  monitorASns:\n    5100: {upstreams: [3100]}\n"))
	w.announce(block, "1000 2000 4200 5100", 1, 2)
	w.expect("medium forged-origin AS4200 open")
	w.announce(block, victim)
	w.expect("medium forged-origin AS4200 ended")
}

func TestListingUpstreamsKeepsAForgedMoreSpecificHigh(t *testing.T) {
	w := settled(t, watching(t, "  upstreams: [3100]\n"))
	w.announce(part, hijacker+" 5100")
	w.expect("high forged-origin AS6200 open")
}

func TestASetHidesNoHijacker(t *testing.T) {
	for _, tail := range []string{" {5100}", " {1,2} 5100"} {
		w := settled(t, watching(t, ""))
		w.announce(part, hijacker+tail)
		w.expect("high more-specific AS6200 open")
	}
}

func TestAnOwnerDoesNotHijackItself(t *testing.T) {
	w := settled(t, watching(t, ""))
	w.announce(part, victim+" 23456")
	w.expect("medium misconfiguration AS5100 open")
}

func TestATypoHidesNoForgedLink(t *testing.T) {
	for _, typo := range []string{" 65000", " 3", " 5010"} {
		w := settled(t, references(t))
		w.announce(part, hijacker+" 5100"+typo)
		w.expect("high forged-origin AS6200 open")

		w = settled(t, watching(t, ""))
		w.announce(part, hijacker+" 5100"+typo)
		w.expect("high forged-origin AS6200 open")
	}
}

// A user's report: an exchange wants to know when its peering LAN leaks.
func TestNeverAnnounce(t *testing.T) {
	w := settled(t, watching(t, "80.81.192.0/21:\n  description: LAN\n  neverAnnounce: true\n"))
	w.announce("80.81.192.0/21", hijacker, 1)
	w.expect("high squatting AS6200 open")
}

// Users' reports: one notice when a prefix is lost, and one when it is back.
func TestVisibilityLoss(t *testing.T) {
	w := settled(t, watching(t, ""))
	w.withdraw(block, 1, 2, 3, 4, 5)
	w.expect("medium visibility-loss AS0 open")
	w.withdraw(block)
	w.expect("high visibility-loss AS0 open")
	w.after(time.Hour)
	w.announce(block, victim)
	if i := w.expect("high visibility-loss AS0 ended")[0]; i.LastSeen.Sub(i.FirstSeen) != time.Hour || i.Peers != 8 || i.Victims[0] != 5100 {
		t.Errorf("got %+v", i)
	}
}

// A user's report: peers withdraw one after another over hours, and each is back in minutes.
func TestScatteredWithdrawalsAreNoLossAndCanBeExplained(t *testing.T) {
	w := settled(t, watching(t, ""))
	for _, peer := range everyone[:6] {
		w.withdraw(block, peer)
		w.after(3 * time.Minute)
		w.announce(block, victim, peer)
		w.after(80 * time.Minute)
	}
	w.expect()
	if e := w.explain(block)[0]; !strings.Contains(e.Reason, "8 of the usual 8 peers") {
		t.Errorf("got %+v", e)
	}
}

// A user's report: the prefix is lost through one of two upstreams.
func TestARequiredUpstream(t *testing.T) {
	w := newWorld(t, watching(t, "  requiredUpstreams: [3100, 4200]\n"))
	w.dump(everyone[:4], block, victim)
	w.dump(everyone[4:], block, "1000 2000 4200 5100")
	w.after(time.Hour)
	w.expect()
	w.announce(block, victim)
	if i := w.expect("medium visibility-loss AS0 open")[0]; !strings.Contains(i.Summary, "AS4200") {
		t.Errorf("summary: %s", i.Summary)
	}
}

func TestAWatchedPrefixMissingFromTheFirstRIB(t *testing.T) {
	w := newWorld(t, watching(t, ""))
	w.rib("61.20.0.0/16", hijacker)
	w.expect("low visibility-loss AS0 open")
}

const forbiddenHop = "  path: {match: '4200'}\n"

func TestARunWithoutTheWatchlistNeitherEndsNorReopens(t *testing.T) {
	w := settled(t, watching(t, forbiddenHop))
	w.announce(block, "1000 2000 4200 5100")
	w.use(references(t))
	w.expect("medium forged-origin AS4200 open")
	w.use(watching(t, forbiddenHop))
	w.announce(block, victim)
	w.use(references(t))
	w.expect("medium forged-origin AS4200 ended")
}

func TestAnAcceptedViolationStaysQuiet(t *testing.T) {
	for name, c := range map[string]struct{ rules, path string }{
		"path rule":      {forbiddenHop, "1000 2000 4200 5100"},
		"upstream":       {"  upstreams: [3100]\n", "1000 2000 4200 5100"},
		"hijacker":       {"", hijacker},
		"private origin": {"", hijacker + " 65000"},
	} {
		t.Run(name, func(t *testing.T) {
			w := settled(t, watching(t, c.rules), "70.0.0.0/16", "1000 2000 4200 5100")
			w.announce(block, c.path)
			w.accept(w.incidents()[0])
			for range 3 {
				w.idle(2 * oneDay)
				w.announce(block, victim)
				w.announce(block, c.path)
			}
			if incidents := w.incidents(); len(incidents) != 1 || incidents[0].State != Ended {
				t.Errorf("got %+v", incidents)
			}
		})
	}
}

func TestAnAcceptedOutageHidesNoOther(t *testing.T) {
	w := settled(t, watching(t, ""))
	w.withdraw(block, 1, 2, 3, 4, 5)
	w.accept(w.incidents()[0])
	w.after(time.Hour)
	w.withdraw(block)
	w.expect("info visibility-loss AS0 ended", "high visibility-loss AS0 open")
}

func TestTheWatchlistOverridesWhatHasJustBecomeNormal(t *testing.T) {
	w := settled(t, references(t))
	w.announce(part, victim+" 9500")
	w.idle(49 * time.Hour)
	w.expect("info more-specific AS9500 ended")
	w.use(watching(t, ""))
	w.expect("info more-specific AS9500 ended", "high more-specific AS9500 open")
}

func TestAnOutageEndsWhenItsPrefixLeavesTheWatchlist(t *testing.T) {
	w := settled(t, watching(t, ""))
	w.withdraw(block)
	w.after(time.Hour)
	w.idle(time.Hour)
	w.use(references(t, "watch.yml", "61.20.0.0/16: {asn: 6200}\n"))
	w.expect("high visibility-loss AS0 ended")
}

func TestAListedUpstreamIsNoForgery(t *testing.T) {
	for _, rules := range []string{"  upstreams: [3100, 4200]\n", "options: {monitorASns: {5100: {upstreams: [3100, 4200]}}}\n"} {
		w := settled(t, watching(t, rules))
		w.announce(part, "1000 2000 4200 5100")
		w.expect()
	}
}

// Users' reports: a customer announces a part of the block, and a scrubber any /24 of it.
func TestExceptions(t *testing.T) {
	w := settled(t, watching(t, "  exceptions: [{prefix: 45.10.64.0/24, origin: 9500}, {length: 24, upstream: 9500}]\n"))
	w.announce("45.10.64.0/24", victim+" 9500")
	w.announce(part, "1000 9500 5100") // by the graph, a leak
	w.expect()
	w.announce("45.10.65.0/24", victim+" 9500")
	w.expect("high more-specific AS9500 open")
}

func TestAPathRuleDoesNotBlameTheOwner(t *testing.T) {
	w := settled(t, watching(t, "  path: {match: '2000'}\n"))
	w.announce(block, "2000 "+victim)
	w.expect("medium route-leak AS0 open")
}
