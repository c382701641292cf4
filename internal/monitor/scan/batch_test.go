package scan

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

func (db *testDB) open() *store.Store {
	db.t.Helper()
	s, err := store.Open(db.t.Context(), db.path, store.Create)
	if err != nil {
		db.t.Fatal(err)
	}
	db.t.Cleanup(func() { s.Close() })
	return s
}

func (db *testDB) history() []byte {
	origins, err := db.open().History(db.t.Context(), netip.MustParsePrefix("0.0.0.0/0"), store.Covered)
	if err != nil || len(origins) == 0 {
		db.t.Fatal(len(origins), err)
	}
	text, _ := json.Marshal(origins)
	return text
}

// The library's scan is the plain twin: it observes one event at a time, and stores each file by itself.
func testEqualsPlainScan(t *testing.T, relationships string, files []string) {
	tuned, plain := newTestDB(t), newTestDB(t)
	tuned.options.References.Relationships = relationships
	tuned.scan(files...)
	refs, err := anomaly.LoadReferences(anomaly.ReferenceFiles{Relationships: relationships})
	if err != nil {
		t.Fatal(err)
	}
	if err := plain.open().Scan(t.Context(), refs, files...); err != nil {
		t.Fatal(err)
	}
	if len(plain.incidents()) == 0 || !bytes.Equal(tuned.json(), plain.json()) {
		t.Errorf("%d incidents differ from the %d of a plain scan", len(tuned.incidents()), len(plain.incidents()))
	}
	if !bytes.Equal(tuned.history(), plain.history()) {
		t.Error("the history differs from that of a plain scan")
	}
}

func TestTheSampleEqualsAPlainScan(t *testing.T) { testEqualsPlainScan(t, "", fixtureFiles(t)) }

func TestRecentUpdatesEqualAPlainScan(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	testEqualsPlainScan(t, testenv.Shared(t, "data/as-rel/20201201.as-rel.txt.bz2"), testenv.SharedGlob(t, "data/ris-2021/rrc12/*")[:3])
}

// A peer with path IDs has its timelines counted anew at each change, and any other is moved from one series to the next.
func TestTimelinesEqualThoseCountedAnew(t *testing.T) {
	stories := func(pathID bgp.Optional[uint32]) (all []*anomaly.Story) {
		files, err := feed.Find(fixtureFiles(t), feed.Options{})
		if err != nil {
			t.Fatal(err)
		}
		feed.SortByTime(files)
		d := anomaly.NewDetector(nil)
		_, err = feed.Read(t.Context(), files, feed.Options{}, feed.Handler{
			Event: func(e *mrt.Event) error { e.PathID = pathID; d.Observe(e); return nil },
			End: func(*feed.File, feed.Outcome) error {
				for _, i := range d.Commit(true).Incidents {
					all = append(all, i.Story)
				}
				return nil
			},
		})
		if err != nil {
			t.Fatal(err)
		}
		return all
	}
	moved, _ := json.Marshal(stories(bgp.Optional[uint32]{}))
	counted, _ := json.Marshal(stories(bgp.Some(uint32(1))))
	if !bytes.Equal(moved, counted) || bytes.Count(moved, []byte(`"peers"`)) < 20 {
		t.Errorf("the timelines differ, or are short:\n%s\n%s", moved, counted)
	}
}

func TestAnIncidentThatFadesAndReturnsWithinABatchNeedsAcknowledgingAgain(t *testing.T) {
	db, folder := newTestDB(t), t.TempDir()
	db.scanText("", ribLine(0))
	db.scanText("", announceLine(600, "101.10.4.0/24", "20 666"))
	before := db.incidents()[0]
	if err := db.open().Acknowledge(t.Context(), before.ID, time.Unix(epoch, 0)); err != nil {
		t.Fatal(err)
	}
	for i, line := range []string{downLine(630), announceLine(660, "101.10.0.0/20", "10 100") + announceLine(660, "101.10.4.0/24", "20 666")} {
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprint(i)), []byte(line), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	db.scan(folder)
	if after := db.incidents()[0]; after.ID != before.ID || after.Severity != before.Severity || !after.Acknowledged.IsZero() {
		t.Errorf("it was %v, and is %v and acknowledged at %v", before.Severity, after.Severity, after.Acknowledged)
	}
}
