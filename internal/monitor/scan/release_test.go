package scan

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// releasedFiles is how many of the fixture's files the databases in testdata have scanned.
const releasedFiles = 6

// Each database is from the first release with its schema, in the midst of the hijack. They never change; add one with
//
//	bgpscope scan --db schema-N.db --watch fixtures/youtube-2008.watch.yml $(ls fixtures/youtube-2008/* | head -6) && gzip -9n schema-N.db
func TestDatabasesOfEarlierReleasesGoOn(t *testing.T) {
	archives, _ := filepath.Glob("testdata/schema-*.db.gz")
	if len(archives) == 0 {
		t.Fatal("testdata has no database")
	}
	files, fresh := fixtureFiles(t), newTestDB(t)
	fresh.scan(files[0])
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			db := &testDB{t: t, path: unpack(t, archive)}
			db.options.References.Watch = []string{filepath.Join(testenv.Root(), "fixtures/youtube-2008.watch.yml")}
			if i := db.incidents()[0]; i.Suspect != 17557 || i.State != anomaly.Open {
				t.Fatalf("before the scan: %+v", i)
			}
			db.scan(files[releasedFiles:]...)
			if i := db.incidents()[0]; i.ID != 1 || i.Severity != anomaly.High || i.State != anomaly.Ended || i.Peers != 14 || len(db.warnings) > 0 {
				t.Errorf("after the scan: %+v, with warnings %q", i, db.warnings)
			}
			if diff := cmp.Diff(fresh.schema(), db.schema()); diff != "" {
				t.Errorf("a released migration has changed; add another instead:\n%s", diff)
			}
		})
	}
}

func unpack(t *testing.T, archive string) (path string) {
	t.Helper()
	packed, err := os.ReadFile(archive)
	if err != nil {
		t.Fatal(err)
	}
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(reader)
	if err != nil {
		t.Fatal(err)
	}
	return testenv.File(t, "released.db", string(content))
}

func (db *testDB) schema() (statements string) {
	db.t.Helper()
	open, err := database.Open(db.t.Context(), db.path, database.ReadOnly)
	if err != nil {
		db.t.Fatal(err)
	}
	defer open.Close()
	if err := open.QueryRowContext(db.t.Context(), `SELECT group_concat(sql, char(10) ORDER BY name) FROM sqlite_schema`).Scan(&statements); err != nil {
		db.t.Fatal(err)
	}
	return statements
}
