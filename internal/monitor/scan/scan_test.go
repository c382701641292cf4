package scan

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/store"
)

type testDB struct {
	t        *testing.T
	path     string
	options  Options
	feed     feed.Options
	warnings []string
}

func newTestDB(t *testing.T) *testDB {
	return &testDB{t: t, path: filepath.Join(t.TempDir(), "test.db")}
}

func (db *testDB) scan(names ...string) []Result {
	db.t.Helper()
	db.options.Warn = func(text string) { db.warnings = append(db.warnings, text) }
	files, err := feed.Find(names, feed.Options{})
	if err != nil {
		db.t.Fatal(err)
	}
	feed.SortByTime(files)
	s, err := Open(db.t.Context(), db.path, db.options)
	if err != nil {
		db.t.Fatal(err)
	}
	defer s.Close()
	results, err := s.Files(db.t.Context(), files, db.feed)
	if err != nil {
		db.t.Fatal(err)
	}
	return results
}

func (db *testDB) incidents() []anomaly.Incident {
	db.t.Helper()
	s, err := store.Open(db.t.Context(), db.path, store.ReadOnly)
	if err != nil {
		db.t.Fatal(err)
	}
	defer s.Close()
	incidents, err := s.Incidents(db.t.Context(), store.Query{Stories: true})
	if err != nil {
		db.t.Fatal(err)
	}
	return incidents
}

func (db *testDB) json() []byte {
	text, _ := json.Marshal(db.incidents())
	return text
}

func (db *testDB) warned(text string) int {
	return len(slices.DeleteFunc(slices.Clone(db.warnings), func(w string) bool { return !strings.Contains(w, text) }))
}

func fixtureFiles(t *testing.T) []string {
	names, _ := filepath.Glob(filepath.Join(testenv.Root(), "fixtures/youtube-2008/*"))
	if len(names) < 3 {
		t.Fatal("the fixture is missing")
	}
	return names
}

func TestOneCallOrManyOnRealUpdates(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	// The first file shows who owned the space, and the rest the YouTube hijack.
	files := append(testenv.SharedGlob(t, "data/routeviews-2008/updates.20080224.1318*"), testenv.SharedGlob(t, "data/routeviews-2008/updates.20080224.*")[73:84]...)
	once, split := newTestDB(t), newTestDB(t)
	once.options.References.Relationships = testenv.Shared(t, "data/as-rel/20080201.as-rel.txt.bz2")
	split.options = once.options
	once.scan(files...)
	for part := range slices.Chunk(files, 3) {
		split.scan(part...)
	}
	if !bytes.Equal(once.json(), split.json()) {
		t.Errorf("%d incidents in one call differ from %d in several", len(once.incidents()), len(split.incidents()))
	}
	first := once.incidents()[0]
	if first.Suspect != 17557 || first.Peers != 42 || first.FirstSeen.Format(time.TimeOnly) != "18:47:57" || first.Severity != anomaly.High || first.State != anomaly.Ended {
		t.Errorf("the first incident is %s (%v, %v, %d peers)", first.Summary, first.Severity, first.State, first.Peers)
	}
	if once.warned("learned at first sight") != 1 {
		t.Errorf("warnings: %q", once.warnings)
	}
}

func TestContentIsScannedOnce(t *testing.T) {
	db, files := newTestDB(t), fixtureFiles(t)
	db.scan(files...)
	before := db.json()
	content, _ := os.ReadFile(files[4])
	results := db.scan(append(files, testenv.File(t, "renamed", string(content)))...)
	if slices.ContainsFunc(results, func(r Result) bool { return !r.Known }) || !bytes.Equal(before, db.json()) || len(db.warnings) > 0 {
		t.Errorf("results %+v, warnings %q", results, db.warnings)
	}
}

func TestAnOlderFileIsNamedAndSearched(t *testing.T) {
	db, files := newTestDB(t), fixtureFiles(t)
	db.scan(files[0], files[len(files)-1])
	results := db.scan(files[1:]...)
	if !results[1].Late || db.warned("older than what") != 1 || db.incidents()[0].Suspect != 17557 || db.incidents()[0].State != anomaly.Ended {
		t.Errorf("warnings %q, incidents %s", db.warnings, db.json())
	}
}

const routes = `BGP4MP|1700000000|A|192.0.2.1|10|45.10.0.0/16|10 500|IGP|192.0.2.1|0|0||NAG||
BGP4MP|1700000100|A|192.0.2.1|10|45.10.0.0/16|10 666|IGP|192.0.2.1|0|0||NAG||
`

func TestADamagedFileIsNeverComplete(t *testing.T) {
	db, cut := newTestDB(t), testenv.File(t, "cut", routes[:len(routes)-50])
	for range 2 {
		if results := db.scan(cut); !results[0].Damaged {
			t.Errorf("got %+v", results)
		}
	}
	if results := db.scan(testenv.File(t, "whole", routes)); results[0].Damaged || len(db.incidents()) != 1 {
		t.Errorf("the whole file gives %+v and %s", results, db.json())
	}
}

func TestEventsFromTheFutureDoNotMakeAllElseLate(t *testing.T) {
	db := newTestDB(t)
	first, second, _ := strings.Cut(routes, "\n")
	at := func(seconds string) string { return strings.Replace(first, "1700000000", seconds, 1) + "\n" }
	results := db.scan(testenv.File(t, "a", at("1699999999")+at("1700000000")+at("4200000000")+at("4200000001")), testenv.File(t, "b", second))
	if !results[0].Damaged || results[1].Late || db.warned("future") != 1 {
		t.Errorf("results %+v, warnings %q", results, db.warnings)
	}
}

// A user's report: all the ROAs of one registry vanish.
func TestAVanishedTrustAnchorIsToldOnce(t *testing.T) {
	db, files := newTestDB(t), fixtureFiles(t)
	const a, b = `{"prefix": "1.0.0.0/24", "maxLength": 24, "asn": 1, "ta": "a"}`, `{"prefix": "2.0.0.0/24", "maxLength": 24, "asn": 1, "ta": "lost-anchor"}`
	for i, roas := range []string{a + "," + b, a, a} {
		db.options.References.RPKI = []string{testenv.File(t, "rpki.json", `{"roas": [`+roas+`]}`)}
		db.scan(files[2*i], files[2*i+1])
	}
	if db.warned("lost-anchor") != 1 {
		t.Errorf("warnings: %q", db.warnings)
	}
}
