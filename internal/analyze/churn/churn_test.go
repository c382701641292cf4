package churn

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
)

const epoch = 1_700_000_040

// line returns bgpdump's text for the n'th prefix. No path withdraws.
func line(kind string, at, n int, path string) string {
	head := fmt.Sprintf("|%d|%s|192.0.2.1|1|10.%d.%d.0/24", epoch+at, kind, n/256, n%256)
	switch kind {
	case "W":
		return "BGP4MP" + head + "\n"
	case "B":
		head = "TABLE_DUMP2" + head
	default:
		head = "BGP4MP" + head
	}
	return head + "|" + path + "|IGP|192.0.2.1|0|0||NAG||\n"
}

func state(at, from, to int) string {
	return fmt.Sprintf("BGP4MP|%d|STATE|192.0.2.1|1|%d|%d\n", epoch+at, from, to)
}

func lines(kind string, at, count int) string {
	var text strings.Builder
	for n := range count {
		text.WriteString(line(kind, at+n/100, n, "1 2"))
	}
	return text.String()
}

func measure(t *testing.T, contents ...string) *Report {
	t.Helper()
	var names []string
	for _, content := range contents {
		names = append(names, testenv.File(t, "routes", content))
	}
	files, err := feed.Find(names, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Measure(t.Context(), files, feed.Options{}, Options{Top: 4})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestResets(t *testing.T) {
	rib := lines("B", 0, 2000)
	for name, c := range map[string]struct {
		files  []string
		want   Counts
		resets int
		logged bool
	}{
		"logged": {[]string{rib, state(600, 6, 1) + state(630, 1, 2) + state(700, 5, 6) + lines("A", 700, 1999) + line("A", 730, 1999, "1 3 2")},
			Counts{Updates: 2000, Changes: 1, Path: 1, Resent: 1999}, 1, true},
		"unlogged":                 {[]string{rib, lines("A", 600, 2000)}, Counts{Updates: 2000, Resent: 2000}, 1, false},
		"half a table":             {[]string{rib, lines("A", 600, 1000)}, Counts{Updates: 1000, Duplicates: 1000}, 0, false},
		"no RIB":                   {[]string{lines("A", 600, 12000)}, Counts{Updates: 12000, Resent: 12000}, 1, false},
		"no RIB and a small burst": {[]string{lines("A", 600, 2000)}, Counts{Updates: 2000, Changes: 2000, Announced: 2000}, 0, false},
	} {
		r := measure(t, c.files...)
		if r.Counts != c.want || r.ResetCount != c.resets || c.resets > 0 && r.Resets[0].Logged != c.logged || r.OutageCount != 0 {
			t.Errorf("%s: %+v, resets %+v, %d outages", name, r.Counts, r.Resets, r.OutageCount)
		}
	}
}

func TestAFloodThroughANewLinkIsNoReset(t *testing.T) {
	via := func(text, path string) string { return strings.ReplaceAll(text, "|1 2|", "|"+path+"|") }
	for path, resets := range map[string]int{"1 2 3 3": 1, "1 2 4 5 3": 0} {
		if r := measure(t, via(lines("B", 0, 2000), "1 2 3"), via(lines("A", 600, 2000), path)); r.ResetCount != resets || r.Changes != 2000 {
			t.Errorf("along %s: %+v, resets %+v", path, r.Counts, r.Resets)
		}
	}
}

func TestWhatTheNextRIBLacksIsDown(t *testing.T) {
	r := measure(t, line("B", 0, 0, "1 2")+line("B", 0, 1, "1 2"), line("B", 300, 1, "1 2"), line("A", 1200, 1, "1 3 2"))
	if r.OutageCount != 1 || r.Availability[0].Share != 0.25 || !r.Availability[0].EndsDown {
		t.Errorf("got %+v", r.Availability)
	}
}

func TestExplorationAndAvailability(t *testing.T) {
	r := measure(t, line("B", 0, 0, "1 2"),
		line("A", 500, 0, "1 3 2")+line("A", 530, 0, "1 4 3 2")+line("W", 560, 0, "")+line("A", 810, 0, "1 2")+line("A", 1000, 0, "1 2"))
	if e := r.Events[0]; len(r.Events) != 2 || e.Kind != Down || e.Convergence != 60 || e.Explored != 2 || r.Events[1].Kind != Up {
		t.Errorf("%+v", r.Events)
	}
	if a := r.Availability[0]; a.Share != .75 || a.Outages != 1 || a.EndsDown {
		t.Errorf("%+v", a)
	}
}

// All flaps are in one second, so the time is a half-life for each doubling of 750, and an hour at most.
func TestDampingSchemes(t *testing.T) {
	for flaps, want := range map[int][len(schemes)]int{2: {0, 2174, 0, 0}, 3: {1800, 2700, 0, 0}, 7: {2900, 3600, 2900, 0}, 13: {3600, 3600, 3600, 3600}} {
		r := measure(t, line("B", 0, 0, "1 2"), strings.Repeat(line("W", 60, 0, "")+line("A", 60, 0, "1 2"), flaps))
		for i, d := range r.Damping {
			if d.Seconds != want[i] {
				t.Errorf("%d flaps: %s suppresses for %d s, not %d", flaps, d.Scheme, d.Seconds, want[i])
			}
		}
	}
}
