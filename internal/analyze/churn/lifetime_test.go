package churn

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// from repeats lines for the peers first to last.
func from(first, last int, lines string) (text string) {
	for peer := first; peer <= last; peer++ {
		text += strings.ReplaceAll(lines, "|192.0.2.1|1|", fmt.Sprintf("|192.0.2.%d|%[1]d|", peer))
	}
	return text
}

func TestLifetimes(t *testing.T) {
	rib, end := from(1, 5, line("B", 0, 0, "1 7")), from(9, 9, state(3600, 1, 2))
	withdrawn := from(1, 4, line("W", 60, 0, ""))
	tagged := func(at, n int, length, community string) string {
		return strings.NewReplacer("/24", length, "||NAG", "|"+community+"|NAG").Replace(line("A", at, n, "1 7"))
	}
	for name, c := range map[string]struct {
		section       Section
		updates, want string
	}{
		"one of five keeps it":   {Stuck, withdrawn + end, "10.0.0.0/24,7,,192.0.2.5,5,1 7,22:15:00Z,3540,4,1\n"},
		"two of five keep it":    {Stuck, from(1, 3, line("W", 60, 0, "")) + end, ""},
		"not for long":           {Stuck, withdrawn + from(9, 9, state(600, 1, 2)), ""},
		"one peer has it again":  {Stuck, withdrawn + line("A", 70, 0, "1 7") + end, ""},
		"it still changes":       {Stuck, withdrawn + from(5, 5, line("A", 900, 0, "5 6 7")) + end, ""},
		"the sessions went down": {Stuck, from(1, 4, state(60, 6, 1)) + end, ""},

		"from first peer to last": {Durations, line("A", 10, 1, "1 8") + from(2, 2, line("A", 20, 1, "2 8")) + line("W", 30, 1, "") + from(2, 2, line("A", 50, 1, "2 9")) + end,
			"10.0.1.0/24,9,22:14:50Z,,3550,1\n10.0.1.0/24,8,22:14:10Z,22:14:50Z,40,2\n"},
		"older than the files": {Durations, from(1, 5, line("W", 60, 0, "")), "10.0.0.0/24,7,,22:15:00Z,60,5\n"},
		"lost with a session":  {Durations, line("A", 10, 1, "1 8") + state(30, 6, 1) + end, "10.0.1.0/24,8,22:14:10Z,,20,1\n"},
		"until the tag goes":   {Blackholes, tagged(10, 0, "/24", "65535:666") + tagged(30, 0, "/24", ""), "10.0.0.0/24,7,22:14:10Z,22:14:30Z,20,1\n"},
		"666 on a host only":   {Blackholes, tagged(10, 1, "/24", "1:666") + tagged(20, 1, "/32", "1:666") + end, "10.0.1.0/32,7,22:14:20Z,,3580,1\n"},

		"a repeat keeps the age": {Ages, line("A", 0, 0, "1 8") + line("A", 3600, 0, "1 8") + from(2, 2, line("A", 3600, 0, "2 8")),
			"under 1m,1,0.2\n1m to 1h,0,0\n1h to 1d,1,0.2\n1d to 7d,0,0\n7d to 30d,0,0\n30d to 1y,0,0\n1y or more,0,0\nunknown,3,0.6\n"},
	} {
		files, err := feed.Find([]string{testenv.File(t, "rib", rib), testenv.File(t, "updates", c.updates)}, feed.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		opts := Options{Only: c.section, Gap: DefaultGap, StuckAfter: DefaultStuckAfter}
		err = PrintLifetimes(t.Context(), snapshot.Source{Files: files}, opts, &out, output.Layout{Format: output.FormatCSV}, nil)
		if _, got, _ := strings.Cut(strings.ReplaceAll(out.String(), "2023-11-14T", ""), "\n"); err != nil || got != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
		}
	}
}
