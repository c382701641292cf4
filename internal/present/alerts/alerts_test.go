package alerts_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/store"
)

var noon = time.Date(2008, 2, 24, 12, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// printed returns what a printer writes, with the columns' padding reduced to one space.
func printed(t *testing.T, format output.Format, write func(alerts.Printer) error) string {
	t.Helper()
	var out strings.Builder
	names := must(registry.LoadNames(testenv.File(t, "asn.txt", "36561 VIDEO, US\n")))
	if err := write(alerts.Printer{Out: &out, Format: format, Names: names}); err != nil {
		t.Fatal(err)
	}
	return regexp.MustCompile(` +`).ReplaceAllString(out.String(), " ")
}

// expect checks that text has each of parts, or lacks it if it starts with "!".
func expect(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if part, unwanted := strings.CutPrefix(part, "!"); strings.Contains(text, part) == unwanted {
			t.Errorf("%q: present is %v in\n%s", part, unwanted, text)
		}
	}
}

// scanned returns the database of the sample, which has a hijack and one lesser incident.
func scanned(t *testing.T) *store.Store {
	files := must(feed.Find([]string{filepath.Join(testenv.Root(), "fixtures", "youtube-2008")}, feed.Options{}))
	feed.SortByTime(files)
	path := filepath.Join(t.TempDir(), "sample.db")
	scanner := must(scan.Open(t.Context(), path, scan.Options{}))
	defer scanner.Close()
	must(scanner.Files(t.Context(), files, feed.Options{}))
	db := must(store.Open(t.Context(), path, store.ReadOnly))
	t.Cleanup(func() { db.Close() })
	return db
}

func TestList(t *testing.T) {
	db := scanned(t)
	list := func(format output.Format, q scandb.Query) string {
		return printed(t, format, func(p alerts.Printer) error { return p.List(t.Context(), db, q) })
	}
	expect(t, list(output.FormatTable, scandb.Query{}), "AS17557 AS36561 VIDEO 208.65.153.0/24", "2 incidents: 1 high, 1 ", "alerts show 1'", "!the first")
	expect(t, list(output.FormatTable, scandb.Query{Limit: 1}), "2 incidents", "These are the first 1.", "!origin-change")
	expect(t, list(output.FormatTable, scandb.Query{ASN: 7}), "No incidents.", "!alerts show")

	var row anomaly.Incident // a footer, or a second row, would not parse
	if err := json.Unmarshal([]byte(list(output.FormatJSONL, scandb.Query{ASN: 17557})), &row); err != nil || row.Suspect != 17557 {
		t.Errorf("got %+v, %v", row, err)
	}
}

func TestWhy(t *testing.T) {
	db := scanned(t)
	why := func(format output.Format, prefix string) string {
		return printed(t, format, func(p alerts.Printer) error { return p.Why(t.Context(), db, must(bgp.ParsePrefix(prefix))) })
	}
	expect(t, why(output.FormatTable, "208.65.153.0/24"), "208.65.153.0/24 from AS17557", "gone since", "208.65.152.0/22 from AS36561 VIDEO", "Incidents\n 1 high", "!No scanned")
	expect(t, why(output.FormatTable, "208.65.155.0/24"), "No scanned file has a route to exactly 208.65.155.0/24.", "No incident is about 208.65.155.0/24.")
	expect(t, why(output.FormatTable, "208.65.155.1"), "208.65.152.0/22 from", "!No scanned")
	for line := range strings.Lines(why(output.FormatJSONL, "208.65.153.0/24")) {
		if strings.Contains(line, `"incidents":[1]`) != strings.Contains(line, `asn":17557`) {
			t.Errorf("the incident belongs to the hijacker's origin alone: %s", line)
		}
	}
}

// wideIncident has 12 prefixes, and 7 paths of which the longest comes first.
func wideIncident() anomaly.Incident {
	i := anomaly.Incident{
		ID: 9, Kind: anomaly.MoreSpecific, Severity: anomaly.High, Score: 70, Summary: "Taken.\x1b[2J", Suspect: 64500, Victims: []bgp.ASN{36561},
		State: anomaly.Ended, FirstSeen: noon, LastSeen: noon.Add(2 * time.Hour), Acknowledged: noon, Peers: 1200, Story: &anomaly.Story{},
		Evidence: []anomaly.Evidence{{Name: "for", Weight: 80, Text: "Bad."}, {Name: "against", Weight: -10, Text: "Good."}},
	}
	for n := range 12 {
		i.Prefixes = append(i.Prefixes, anomaly.Affected{Prefix: netip.MustParsePrefix(fmt.Sprintf("10.0.%d.0/24", n)), Origin: 64500})
	}
	for hops := 7; hops > 0; hops-- {
		path := must(bgp.ParsePath(strings.Repeat("1 ", hops) + "64500"))
		i.Story.During = append(i.Story.During, anomaly.Sample{Prefix: i.Prefixes[0].Prefix, PeerIP: netip.AddrFrom4([4]byte{192, 0, 2, byte(hops)}), Path: path})
	}
	return i
}

func TestShow(t *testing.T) {
	show := func(format output.Format, did impact.Impact) string {
		return printed(t, format, func(p alerts.Printer) error { return p.Show(scandb.Alert{Incident: wideIncident()}, did, nil) })
	}
	expect(t, show(output.FormatTable, impact.Impact{}),
		"Incident 9: more-specific, high (score 70)", "!\x1b", "Victims AS36561 VIDEO", "ended after 2h, acknowledged", "Peers 1,200",
		"+80 for Bad.", "-10 against Good.", "10.0.9.0/24", "!10.0.10.0/24", "and 2 more",
		"192.0.2.1 1 64500", "192.0.2.5", "!192.0.2.6", "!Paths before", "!Reach", "!Our routers")

	did := impact.Impact{
		Reach:   &impact.Reach{Peers: 1, OfPeers: 4, Missing: "no graph"},
		Routers: &impact.Routers{ChoseBad: 1, Choices: []impact.Choice{{Router: "east", Bad: true, Step: "longest-match"}, {Router: "west", Step: "local-pref", Exit: "transit"}}},
	}
	expect(t, show(output.FormatTable, did), "1 collector peer had the bad route", "and 3 kept to another", "1 of 2 routers", "east wins longest-match - -", "west loses local-pref transit")
	expect(t, show(output.FormatJSONL, did), `"id":9`, "10.0.11.0/24", `"of_peers":4`, `"our_routers":{"chose_bad_route":1`)
}

func TestHistory(t *testing.T) {
	prefix := netip.MustParsePrefix("10.0.0.0/8")
	origins := []anomaly.Origin{{Prefix: prefix, ASN: 36561, FirstSeen: noon, LastSeen: noon, Routed: true}, {Prefix: prefix, ASN: 7, FirstSeen: noon, LastSeen: noon.Add(time.Hour)}}
	expect(t, printed(t, output.FormatTable, func(p alerts.Printer) error { return p.History(origins) }),
		"AS36561 VIDEO 2008-02-24 12:00:00 2008-02-24 12:00:00, still routed\n", "AS7 2008-02-24 12:00:00 2008-02-24 13:00:00\n")
}

func TestMetrics(t *testing.T) {
	var m alerts.Metrics
	if err := m.AddStore(t.Context(), scanned(t)); err != nil {
		t.Fatal(err)
	}
	m.Counters("seen_total", "Seen.", "name", map[string]int{"b": 2, "a\"\\\n": 1})
	expect(t, m.String(), "bgpscope_latest_event_timestamp_seconds 12038", `bgpscope_open_incidents{severity="high"} 0`,
		"# HELP bgpscope_seen_total Seen.\n# TYPE bgpscope_seen_total counter\n"+`bgpscope_seen_total{name="a\"\\\n"} 1`+"\n"+`bgpscope_seen_total{name="b"} 2`)
}

func TestAS0ChoosesNoIncidents(t *testing.T) {
	_, err := alerts.ParseInvolvedASN("AS0")
	testenv.WantError(t, err, "AS0 is never a suspect")
	if asn, err := alerts.ParseInvolvedASN("as7"); asn != 7 || err != nil {
		t.Errorf("got %v, %v", asn, err)
	}
}
