package scan

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
)

const epoch = 1700000000

func ribLine(at int) string {
	const prefix, path = "101.10.0.0/20", "10 100"
	const peer = 1
	return fmt.Sprintf("TABLE_DUMP2|%d|B|192.0.2.%d|%d|%s|%[3]d %[5]s|IGP|192.0.2.%[2]d|0|0||NAG||\n", epoch+at, peer, 500+peer, prefix, path)
}

func announceLine(at int, prefix, path string) string {
	const peer = 1
	return fmt.Sprintf("BGP4MP|%d|A|192.0.2.%d|%d|%s|%[3]d %[5]s|IGP|192.0.2.%[2]d|0|0||NAG||\n", epoch+at, peer, 500+peer, prefix, path)
}

func downLine(at int) string {
	const peer = 1
	return fmt.Sprintf("BGP4MP|%d|STATE|192.0.2.%d|%d|6|1\n", epoch+at, peer, 500+peer)
}

// scanText scans text as a file in a folder of that name, with a scanner of its own.
func (db *testDB) scanText(folder, text string) Result {
	db.t.Helper()
	path := filepath.Join(db.t.TempDir(), folder, "routes.txt")
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		db.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		db.t.Fatal(err)
	}
	return db.scan(path)[0]
}

func (db *testDB) wantOnly(when string, state anomaly.State) {
	db.t.Helper()
	if got := db.incidents(); len(got) != 1 || got[0].State != state || got[0].Peers != 1 || len(db.warnings) > 0 {
		db.t.Fatalf("%s: got %+v and warnings %q, want one incident of one peer that is %s", when, got, db.warnings, state)
	}
}

func TestARouterHasASessionWithEachCollector(t *testing.T) {
	for _, first := range []string{"rrc00", "unnamed"} {
		db := newTestDB(t)
		db.scanText(first, ribLine(0))
		db.scanText("rrc00/2023.11", announceLine(900, "101.10.4.0/24", "20 666"))
		db.scanText("route-views.linx", ribLine(1))
		db.scanText("route-views.linx", announceLine(600, "101.10.4.0/24", "20 666"))
		db.scanText("rrc00", downLine(1000))
		db.wantOnly("with one session down", anomaly.Open)
		db.scanText("route-views.linx", downLine(1001))
		db.wantOnly("with both down", anomaly.Ended)
	}
}

func TestAFileWithoutACollectorGoesOnWithTheRoutersSession(t *testing.T) {
	db := newTestDB(t)
	db.scanText("rrc00", ribLine(0))
	db.scanText("rrc00", announceLine(600, "101.10.4.0/24", "20 666"))
	db.scanText("downloads", downLine(900))
	db.wantOnly("at the end", anomaly.Ended)
}

func TestOneWrongDateBlocksNothing(t *testing.T) {
	const day = 86400
	usual := announceLine(60, "101.10.0.0/20", "10 100 100") + announceLine(120, "101.10.0.0/20", "10 100")
	for _, offset := range []int{3 * day, 700 * day, -700 * day} {
		wrong := announceLine(offset, "101.10.0.0/20", "10 100")
		for _, text := range []string{wrong + usual, usual + wrong, wrong + usual + wrong} {
			db := newTestDB(t)
			db.scanText("rrc00", ribLine(0))
			var warnings []feed.Warning
			db.feed.Warn = func(w feed.Warning) { warnings = append(warnings, w) }
			if file := db.scanText("rrc00", text); len(warnings) != 1 || file.Damaged || file.Last.Unix() != epoch+120 {
				t.Errorf("a date %d days off gives %+v and the warnings %v", offset/day, file.File, warnings)
			}
			db.scanText("rrc00", announceLine(900, "101.10.4.0/24", "20 666"))
			db.wantOnly("in the next file", anomaly.Open)
		}
	}
}
