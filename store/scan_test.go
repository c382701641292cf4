package store_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/store"
)

func ExampleStore_Scan() {
	ctx := context.Background()
	folder, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(folder)

	db, err := store.Open(ctx, filepath.Join(folder, "bgpscope.db"), store.Create)
	if err != nil {
		log.Panic(err)
	}
	defer db.Close()
	if err := db.Scan(ctx, nil, "../fixtures/youtube-2008"); err != nil {
		log.Panic(err)
	}
	worst, _ := db.Incidents(ctx, store.Query{Limit: 1})
	fmt.Println(worst[0].Suspect, "took", worst[0].Prefixes[0].Prefix)
	// Output:
	// AS17557 took 208.65.153.0/24
}

func emptyStore(t *testing.T) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "db"), store.Create)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

func TestScanInPartsEqualsOneScan(t *testing.T) {
	const sample = "../fixtures/youtube-2008"
	files, _ := filepath.Glob(sample + "/*")
	incidents := func(scans ...[]string) any {
		db := emptyStore(t)
		for _, names := range scans {
			if err := db.Scan(t.Context(), nil, names...); err != nil {
				t.Fatal(err)
			}
		}
		found, err := db.Incidents(t.Context(), store.Query{})
		if err != nil || len(found) == 0 {
			t.Fatalf("got %v and %v", found, err)
		}
		return found
	}
	if whole, parts := incidents([]string{sample}), incidents(files[:5], files, files); !reflect.DeepEqual(whole, parts) {
		t.Errorf("one scan found %v\nbut three found %v", whole, parts)
	}
}

func TestScanStoresWhatItCanAndTellsWhatWasLost(t *testing.T) {
	line := func(time, prefix string) string { return "BGP4MP|" + time + "|W|192.0.2.1|64496|" + prefix + "\n" }
	for want, bad := range map[string]string{"line 1": line("1700000000", "10.0.0.0/99"), "future": line("4200000000", "10.0.0.0/8") + line("4200000001", "10.0.0.0/8")} {
		db, content := emptyStore(t), bad+line("1700000000", "10.0.0.0/8")
		name := testenv.File(t, "updates", content)
		err := db.Scan(t.Context(), nil, name, "missing.gz")
		testenv.WantError(t, err, "missing.gz: no such file")
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
		if file, err := db.File(t.Context(), sha256.Sum256([]byte(content))); err != nil || file == nil || !file.Damaged || file.Events != 1 {
			t.Errorf("%s: the file's record is %+v, %v", want, file, err)
		}
		testenv.WantError(t, db.Scan(t.Context(), nil, name), name+": routes were lost when it was scanned")
	}
}

func TestScanTellsOfAWrongDateAndGoesOn(t *testing.T) {
	const rest = "|W|192.0.2.1|64496|10.0.0.0/8\n"
	db := emptyStore(t)
	err := db.Scan(t.Context(), nil, testenv.File(t, "updates", "BGP4MP|1700000000"+rest+"BGP4MP|1700259200"+rest+"BGP4MP|1700000060"+rest))
	if latest, _ := db.Latest(t.Context()); latest.Unix() != 1700000060 || !strings.Contains(fmt.Sprint(err), "collector's clock") {
		t.Errorf("the database is at %v, after %v", latest, err)
	}
}
