package snapshot

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// line is a RIB entry (B) or an announcement (A) in bgpdump's text.
func line(kind string, at, peer int, prefix, path string) string {
	record := map[string]string{"B": "TABLE_DUMP2", "A": "BGP4MP"}[kind]
	return fmt.Sprintf("%s|%d|%s|192.0.2.%d|%d|%s|%s|IGP|192.0.2.1|0|0||NAG||\n", record, at, kind, peer, peer, prefix, path)
}

// asMRT gives a dump a peer table.
func asMRT(t *testing.T, text string) string {
	var out bytes.Buffer
	r, w := mrt.NewReader(strings.NewReader(text)), mrt.NewWriter(&out)
	for e, err := r.Next(); err == nil; e, err = r.Next() {
		if err := w.Write(e); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func open(t testing.TB, opts feed.Options, names ...string) Source {
	files, err := feed.Find(names, opts)
	if err != nil {
		t.Fatal(err)
	}
	feed.SortByTime(files)
	return Source{Files: files, Options: opts}
}

func sourceOf(t *testing.T, at int64, contents ...string) Source {
	var names []string
	for _, content := range contents {
		names = append(names, testenv.File(t, "routes", content))
	}
	s := open(t, feed.Options{}, names...)
	if at != 0 {
		s.At = time.Unix(at, 0)
	}
	return s
}

func brief(r *bgp.Route) string { return r.Prefix.String() + " " + r.Path.String() }

func collect(t *testing.T, s Source, describe func(*bgp.Route) string) (all []string, restarts int) {
	visited := map[netip.Prefix]bool{}
	err := s.Each(t.Context(), Handler{
		Routes: func(routes []bgp.Route) error {
			if visited[routes[0].Prefix] {
				t.Errorf("%s comes twice", routes[0].Prefix)
			}
			visited[routes[0].Prefix] = true
			for i := range routes {
				all = append(all, describe(&routes[i]))
			}
			return nil
		},
		Restart: func() { all, restarts = nil, restarts+1; clear(visited) },
	})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(all)
	return all, restarts
}

const eight, nine = "8.0.0.0/8", "9.0.0.0/8"

func TestEach(t *testing.T) {
	dump := line("B", 100, 1, nine, "1") + line("B", 105, 1, eight, "1")
	update := line("A", 200, 1, nine, "1 2")
	for _, c := range []struct {
		name     string
		at       int64
		files    []string
		want     string
		restarts int
	}{
		{"a dump in any order streams", 0, []string{dump}, "8.0.0.0/8 1, 9.0.0.0/8 1", 0},
		{"a repeated entry replaces", 0, []string{dump + line("B", 105, 1, eight, "1 3")}, "8.0.0.0/8 1 3, 9.0.0.0/8 1", 0},
		{"a prefix comes back", 0, []string{dump + line("B", 105, 2, nine, "2")}, "8.0.0.0/8 1, 9.0.0.0/8 1, 9.0.0.0/8 2", 1},
		{"updates follow in the file", 0, []string{dump + update}, "8.0.0.0/8 1, 9.0.0.0/8 1 2", 1},
		{"a second dump follows", 0, []string{asMRT(t, dump) + asMRT(t, line("B", 9000, 1, "7.0.0.0/8", "1"))}, "7.0.0.0/8 1", 1},
		{"files in any order", 200, []string{update, dump}, "8.0.0.0/8 1, 9.0.0.0/8 1 2", 0},
		{"a dump counts whole from its start", 100, []string{dump, update}, "8.0.0.0/8 1, 9.0.0.0/8 1", 0},
		{"a later dump does not count", 199, []string{dump + update + line("B", 9000, 1, nine, "1 9")}, "8.0.0.0/8 1, 9.0.0.0/8 1", 0},
		{"before everything", 99, []string{dump}, "", 0},
	} {
		got, restarts := collect(t, sourceOf(t, c.at, c.files...), brief)
		if strings.Join(got, ", ") != c.want || restarts != c.restarts {
			t.Errorf("%s: got %q after %d restarts", c.name, got, restarts)
		}
	}
}

func TestAPipeIsReadAgainAndWarnsOnce(t *testing.T) {
	text := line("B", 1, 1, eight, "1") + "TABLE_DUMP2|nonsense\n" + strings.Repeat(line("B", 1, 1, nine, "1"), 20_000) + line("B", 1, 2, eight, "2")
	var warnings []feed.Warning
	s := open(t, feed.Options{Stdin: strings.NewReader(text), Warn: func(w feed.Warning) { warnings = append(warnings, w) }}, "-")
	if got, restarts := collect(t, s, brief); len(got) != 3 || restarts != 1 || len(warnings) != 1 {
		t.Errorf("got %q after %d restarts, with warnings %v", got, restarts, warnings)
	}
}

func TestLongestMatchForgetsWhatALaterDumpLacks(t *testing.T) {
	first := asMRT(t, line("B", 100, 1, "8.8.0.0/16", "1")+line("B", 100, 2, eight, "2"))
	second := asMRT(t, line("B", 9000, 1, nine, "1"))
	for _, files := range [][]string{{first, second}, {first + second}} {
		for at, want := range map[int64]string{8999: "8.8.0.0/16 1", 9000: "8.0.0.0/8 2"} {
			routes, err := sourceOf(t, at, files...).LongestMatch(t.Context(), netip.MustParsePrefix("8.8.8.8/32"))
			if err != nil || len(routes) != 1 || brief(&routes[0]) != want {
				t.Errorf("%d files at %d: got %v, %v; want %s", len(files), at, routes, err, want)
			}
		}
	}
}

func TestStreamingEqualsTheTable(t *testing.T) {
	whole := func(r *bgp.Route) string {
		clone := r.Clone()
		slices.Sort(clone.Unknown) // the table puts attributes in order
		return fmt.Sprint(clone)
	}
	for _, name := range []string{"cases/best-path/rib.mrt.gz", "data/formats/bview.ipv6_unicast_add_path.gz", "data/formats/quagga_rib", "data/formats/openbgpd_rib_table"} {
		path := testenv.Shared(t, name)
		streamed, restarts := collect(t, open(t, feed.Options{}, path), whole)
		asTable := open(t, feed.Options{}, path)
		asTable.Files[0].IsRIB = false
		tabled, _ := collect(t, asTable, whole)
		if len(streamed) == 0 || restarts > 0 || !slices.Equal(streamed, tabled) {
			t.Errorf("%s: %d routes after %d restarts\n%.2000s", name, len(streamed), restarts, cmp.Diff(streamed, tabled))
		}
	}
}
