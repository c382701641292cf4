package notify

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
)

func (r *rig) tablesOfScan() *scandb.Store { return (*scandb.Store)(r.scanner) }

// mute adds a mute that lasts until an hour after the epoch and, unless it says otherwise, starts before the rig's incidents.
func (r *rig) mute(m scandb.Mute) int64 {
	r.t.Helper()
	if m.Until = epoch.Add(time.Hour); m.Since.IsZero() {
		m.Since = epoch.Add(-2 * time.Hour)
	}
	id, err := r.tablesOfScan().AddMute(r.t.Context(), m)
	must(r.t, err)
	return id
}

func TestWhatAMuteMatches(t *testing.T) {
	block := netip.MustParsePrefix
	for name, test := range map[string]struct {
		mute scandb.Mute
		want []string
	}{
		"its cover":            {mute: scandb.Mute{Prefix: block("208.65.152.0/22")}},
		"its suspect":          {mute: scandb.Mute{ASN: 17557}},
		"its victim and kind":  {mute: scandb.Mute{ASN: 36561, Kind: anomaly.MoreSpecific}},
		"a part of its prefix": {scandb.Mute{Prefix: block("208.65.153.0/25")}, []string{"1 new"}},
		"another AS":           {scandb.Mute{Prefix: block("208.65.152.0/22"), ASN: 1}, []string{"1 new"}},
		"another kind":         {scandb.Mute{ASN: 17557, Kind: anomaly.RouteLeak}, []string{"1 new"}},
		"after it began":       {scandb.Mute{ASN: 17557, Since: epoch.Add(-time.Minute)}, []string{"1 new"}},
	} {
		t.Run(name, func(t *testing.T) {
			r, hook := hookRig(t)
			r.mute(test.mute)
			r.set(1, high, open)
			r.expect(hook, test.want...)
		})
	}
}

func TestOnlyWhatOutlastsAMuteIsTold(t *testing.T) {
	for name, end := range map[string]func(r *rig, id int64){
		"the data passes it": func(r *rig, _ int64) { r.now = epoch.Add(time.Hour); r.commit() },
		"a quiet live feed":  func(r *rig, _ int64) { must(t, coverage.SetLiveHeard(t.Context(), r.tables.DB, epoch.Add(time.Hour))) },
		"it is removed":      func(r *rig, id int64) { must(t, r.tablesOfScan().RemoveMutes(t.Context(), []int64{id})) },
	} {
		t.Run(name, func(t *testing.T) {
			r, hook := hookRig(t)
			id := r.mute(scandb.Mute{ASN: 17557})
			r.commit(r.incident(1, high, open), r.incident(2, high, anomaly.Ended))
			r.now = epoch.Add(time.Minute)
			r.commit()
			r.expect(hook)
			end(r, id)
			r.expect(hook, "1 new")
			muted, err := r.incidents.Muted(t.Context(), []int64{1, 2})
			must(t, err)
			equal(t, "muted", muted, map[int64]bool{2: true})
		})
	}
}

func TestMutingWhatIsKnown(t *testing.T) {
	r, hook := hookRig(t)
	r.set(1, medium, open)
	r.expect(hook, "1 new")
	now := epoch.Add(time.Minute) // the data lags
	r.mute(scandb.Mute{ASN: 17557, Since: now, Made: now})
	r.set(1, high, open)
	r.expect(hook)
	r.now = epoch.Add(2 * time.Minute)
	r.set(1, high, anomaly.Ended)
	r.expect(hook, "1 ended")
}

// leak has two watched prefixes, which sort after a thousand others.
func (r *rig) leak() anomaly.Incident {
	i := r.incident(1, high, open, "noc")
	i.Kind, i.Rules = anomaly.RouteLeak, append(i.Rules, anomaly.Rule{Subject: "AS64500"})
	i.Prefixes = append(i.Prefixes, anomaly.Affected{Prefix: netip.MustParsePrefix("99.0.0.0/16"), Origin: 64500, Victims: []bgp.ASN{64500}, State: open, FirstSeen: epoch})
	for n := range 1000 {
		i.Prefixes = append(i.Prefixes, anomaly.Affected{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(n >> 8), byte(n), 0}), 24), Origin: 7, State: open})
	}
	i.PrefixCount = len(i.Prefixes)
	return i
}

func TestALeakIsMutedOnceAllThatIsWatchedIs(t *testing.T) {
	r, _ := hookRig(t)
	r.commit(r.leak())
	for i, prefix := range []string{"208.65.152.0/22", "99.0.0.0/8"} {
		r.mute(scandb.Mute{Prefix: netip.MustParsePrefix(prefix)})
		muted, err := r.incidents.Muted(t.Context(), []int64{1})
		must(t, err)
		equal(t, "muted with "+prefix, muted[1], i == 1)
	}
}

func TestOnlyWatchedAndMineFirst(t *testing.T) {
	hook := newReceiver(t)
	r := newRig(t, "- {slack: '%s', only: watched}", hook.URL)
	r.options.WebURL = "https://bgp.example.net"
	r.commit(r.leak(), r.incident(2, high, open))
	r.deliver()
	m := decode[slackMessage](t, hook.take()[0].body)
	equal(t, "subject", m.Text, "bgpscope: your 99.0.0.0/16: [high] route-leak by AS17557, incident 1: new")
	lines := strings.Split(m.Blocks[1].Text.Text, "\n")
	equal(t, "lead", lines[1], "Your prefixes 99.0.0.0/16, 208.65.153.0/24: since 2008-02-24 18:00:00 UTC, in an incident of 1,002 prefixes that 42 peers saw.")
	equal(t, "link", lines[len(lines)-1], "Details: https://bgp.example.net/incidents/1")
	if steps := m.Blocks[2].Text.Text; !strings.HasPrefix(steps, "Next steps:\n1. Announce 99.0.0.0/17 and 99.0.128.0/17 from AS64500") || len(m.Blocks) != 3 {
		t.Errorf("%d blocks, with the steps %q", len(m.Blocks), steps)
	}
}

func TestWhatWasAcceptedByMistakeIsToldAfterAll(t *testing.T) {
	for _, verb := range []scandb.Verb{scandb.Ack, scandb.Accept} {
		r, hook := hookRig(t)
		r.set(1, high, open)
		_, err := r.tablesOfScan().Act(t.Context(), scandb.Action{Verb: verb, Time: epoch}, 1)
		must(t, err)
		r.expect(hook)
		_, err = r.tablesOfScan().Act(t.Context(), scandb.Action{Verb: scandb.Undo, Time: epoch}, 1)
		must(t, err)
		r.expect(hook, "1 new")
	}
}
