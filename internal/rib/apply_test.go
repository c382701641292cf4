package rib_test

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// play applies steps such as "announce 100 1 7": at the time 100, to 10.1.0.0/16, with the path 7.
func play(script string) *rib.Applier {
	a := rib.NewApplier(new(lpm.Trie[rib.Row]), func(b []byte, e *mrt.Event) []byte { return append(b, e.Path().String()...) })
	kinds := map[string]mrt.Kind{"rib": mrt.RIB, "announce": mrt.Announce, "sent": mrt.Announce, "withdraw": mrt.Withdraw, "down": mrt.StateChange, "up": mrt.StateChange}
	for step := range strings.SplitSeq(script, ",") {
		var verb string
		var at int64
		var block byte
		var hop uint32
		_, _ = fmt.Sscan(step, &verb, &at, &block, &hop)
		if kinds[verb] == 0 {
			if a.EndFile(verb != "damaged"); verb != "end-in-order" {
				a.Advance()
			}
			continue
		}
		e := mrt.Event{Kind: kinds[verb], Local: verb == "sent", Time: time.Unix(at, 0), Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, block}), 16)}
		if e.OldState, e.NewState = mrt.Established, mrt.Idle; verb == "up" {
			e.OldState, e.NewState = mrt.OpenConfirm, mrt.Established
		}
		e.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(bgp.ASN(hop))})
		a.Apply(&e)
	}
	return a
}

func TestApply(t *testing.T) {
	for name, c := range map[string]struct{ script, want string }{
		"an announcement replaces":          {"announce 100 1 7, announce 101 1 8", "1:8"},
		"a withdrawal removes":              {"announce 100 1 7, announce 100 2 7, withdraw 101 1, withdraw 101 3", "2:7"},
		"a lost session removes all":        {"announce 100 1 7, announce 100 2 7, down 101", ""},
		"the collector's own is ignored":    {"sent 100 1 7", ""},
		"a whole dump replaces":             {"rib 100 1 7, end, rib 200 2 7, end", "2:7"},
		"a damaged dump only adds":          {"rib 100 1 7, end, rib 200 2 7, damaged", "1:7 2:7"},
		"a late file changes nothing":       {"announce 100 1 7, end, announce 89 2 7, withdraw 89 1, down 89", "1:7"},
		"jitter is not late":                {"announce 100 1 7, end, announce 90 1 8", "1:8"},
		"nothing is late without Advance":   {"announce 100 1 7, end-in-order, announce 50 1 8", "1:8"},
		"a lagging first dump fills gaps":   {"announce 5000 1 7, announce 5000 3 7, end, rib 4000 1 8, rib 4000 2 8, end", "1:7 2:8 3:7"},
		"a much older first dump is late":   {"announce 5000 1 7, end, rib 1000 2 8, end", "1:7"},
		"a lagging second dump is late too": {"rib 100 1 7, end, announce 5000 1 8, end, rib 4000 2 8, end", "1:8"},
	} {
		a, got := play(c.script), []string(nil)
		for row := range rib.Row(a.Rows()) {
			for _, entry := range a.Entries(row) {
				got = append(got, fmt.Sprintf("%d:%s", a.Prefix(row).Addr().As4()[1], a.Values.Bytes(entry.Value)))
			}
		}
		if slices.Sort(got); strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %v, want %s", name, got, c.want)
		}
	}
}

func TestOnlyAWholeDumpIsTheFirstRIB(t *testing.T) {
	if a := play("rib 100 1 7, damaged"); a.HasRIB() || !a.PartialRIB || a.Sessions[0].HasRIB[rib.IPv4] {
		t.Errorf("after a damaged dump: %+v", a.Clock)
	}
	a := play("rib 100 1 7, damaged, rib 200 1 7, rib 260 2 7, end")
	if a.FirstRIB != [rib.Families]rib.Instant{rib.IPv4: 200} || a.PartialRIB || !a.Sessions[0].HasRIB[rib.IPv4] || a.Sessions[0].Floor != 200 {
		t.Errorf("after a whole dump: %+v %+v", a.Clock, a.Sessions)
	}
}

func TestASessionKeepsItsSavedForm(t *testing.T) {
	a := play("rib 1 1 7, end, up 2")
	a.Sessions[0].Transfer.Count(64, rib.TransferRule{Rate: 9})
	var c codec.Codec
	rib.CodeSession(&c, &a.Sessions[0])
	if got, want := hex.EncodeToString(c.Take()), "020100028607400101"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTransfer(t *testing.T) {
	sliding := rib.TransferRule{Rate: 3, After: 900}
	byClock := rib.TransferRule{Rate: 3, ClockMinutes: true, Before: 60, After: 120}
	for name, c := range map[string]struct {
		rule        rib.TransferRule
		times       []rib.Instant
		from, until rib.Instant
	}{
		"too slow":                      {sliding, []rib.Instant{600, 630, 660, 690}, 0, 0},
		"a flood":                       {sliding, []rib.Instant{650, 660, 670}, 650, 1570},
		"a second flood prolongs":       {sliding, []rib.Instant{650, 660, 670, 1000, 1000, 1000}, 650, 1900},
		"a flood across a clock minute": {byClock, []rib.Instant{650, 660, 670}, 0, 0},
		"two minutes in a row":          {byClock, []rib.Instant{601, 602, 603, 661, 662, 659}, 540, 780},
		"a quiet minute parts two":      {byClock, []rib.Instant{601, 602, 603, 721, 722, 723}, 660, 840},
	} {
		var transfer rib.Transfer
		for _, now := range c.times {
			transfer.Count(now, c.rule)
		}
		if transfer.From != c.from || transfer.Until != c.until {
			t.Errorf("%s: got %+v", name, transfer)
		}
	}
}

func TestApplyAllocatesNothing(t *testing.T) {
	a := play("announce 100 1 7")
	e := mrt.Event{Kind: mrt.Withdraw, Time: time.Unix(101, 0), Prefix: a.Prefix(0)}
	flap := func() {
		for _, e.Kind = range []mrt.Kind{mrt.Withdraw, mrt.Announce} {
			a.Apply(&e)
		}
	}
	if allocations := testing.AllocsPerRun(1000, flap); allocations != 0 {
		t.Errorf("%v allocations for each flap", allocations)
	}
}
