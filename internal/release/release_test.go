// Package release_test holds bgpscope to its two promises: a program written against
// the first release keeps working, and a database written by it opens whole.
// Nothing in testdata may be edited; testdata/README.md says how it was made.
package release_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/anomaly"
	_ "github.com/bgpscope/bgpscope/decision"
	_ "github.com/bgpscope/bgpscope/fixtures"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	_ "github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
	_ "github.com/bgpscope/bgpscope/policy"
	"github.com/bgpscope/bgpscope/store"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAClientOfTheReleaseBuildsAndPrintsTheSame(t *testing.T) {
	dir := t.TempDir()
	args := []string{"run"}
	for _, name := range []string{"main.go", "exports.go"} {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, must(os.ReadFile("testdata/client/"+name+".txt")), 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, path)
	}
	got, err := exec.CommandContext(t.Context(), "go", append(args, dir)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, got)
	}
	if diff := cmp.Diff(string(must(os.ReadFile("testdata/client.txt"))), string(got)); diff != "" {
		t.Errorf("- the release, + now:\n%s", diff)
	}
}

// databases gives the number of the fixture's files that each has scanned.
var databases = map[string]int{"accepted": 8, "scanned-on": 9}

func unpack(name string) io.Reader {
	return must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(name)))))
}

func open(t *testing.T, name string) *store.Store {
	path := testenv.File(t, "released.db", string(must(io.ReadAll(unpack("testdata/"+name+".db.gz")))))
	db := must(store.Open(t.Context(), path, store.ReadWrite))
	t.Cleanup(func() { db.Close() })
	return db
}

// holds reports whether the JSON value got has all that want has. Later releases may add keys.
func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		got, _ := got.(map[string]any)
		for key := range want {
			if !holds(got[key], want[key]) {
				return false
			}
		}
		return true
	case []any:
		got, _ := got.([]any)
		return slices.EqualFunc(got, want, holds)
	}
	return got == want
}

func TestADatabaseOfTheReleaseOpensWhole(t *testing.T) {
	for name := range databases {
		t.Run(name, func(t *testing.T) {
			db := open(t, name)
			lines := slices.Collect(bytes.Lines(must(os.ReadFile("testdata/" + name + ".jsonl"))))
			incidents := must(db.Incidents(t.Context(), store.Query{}))
			if len(incidents) != len(lines) {
				t.Fatalf("%d incidents, want %d", len(incidents), len(lines))
			}
			for i, line := range lines {
				var got, want any
				now := must(json.Marshal(incidents[i]))
				if err := errors.Join(json.Unmarshal(now, &got), json.Unmarshal(line, &want)); err != nil || !holds(got, want) {
					t.Errorf("got  %s\nwant %s(%v)", now, line, err)
				}
			}
			if story := must(db.Incident(t.Context(), 1)).Story; story == nil || len(story.Before) == 0 || len(story.During) == 0 {
				t.Errorf("the hijack's story is %+v", story)
			}
			if history := must(db.History(t.Context(), netip.MustParsePrefix("102.5.64.0/22"), 0)); len(history) != 2 {
				t.Errorf("the prefix that moved has the history %+v", history)
			}
		})
	}
}

func TestAScanGoesOnFromADatabaseOfTheRelease(t *testing.T) {
	sample := filepath.Join(testenv.Root(), "fixtures", "youtube-2008")
	files := must(filepath.Glob(filepath.Join(sample, "*")))
	refs := anomaly.ReferenceFiles{Relationships: sample + ".as-rel.txt", Watch: []string{sample + ".watch.yml"}}
	for name, scanned := range databases {
		t.Run(name, func(t *testing.T) {
			db := open(t, name)
			scan(t, db, anomaly.NewDetector(must(anomaly.LoadReferences(refs))), files[scanned:])
			hijack, accepted := must(db.Incident(t.Context(), 1)), must(db.Incident(t.Context(), 2))
			if hijack.Suspect != 17557 || hijack.State != anomaly.Ended || hijack.Severity != anomaly.High || hijack.Peers != 14 || hijack.Acknowledged.IsZero() {
				t.Errorf("the acknowledged hijack is now %+v", hijack)
			}
			if accepted.Suspect != 500005 || !slices.ContainsFunc(accepted.Evidence, func(e anomaly.Evidence) bool { return e.Name == "accepted" }) {
				t.Errorf("the accepted incident is now %+v", accepted)
			}
			origins := must(db.Explain(t.Context(), netip.MustParsePrefix("102.5.64.0/22")))
			if !slices.ContainsFunc(origins, func(e anomaly.Explanation) bool { return e.Prefix.Bits() == 22 && e.ASN == 500005 && e.Trusted }) {
				t.Errorf("the accepted origin is not trusted: %+v", origins)
			}
			if loud := must(db.Incidents(t.Context(), store.Query{MinSeverity: anomaly.Medium})); len(loud) != 1 {
				t.Errorf("the hijack should be the one loud incident: %+v", loud)
			}
		})
	}
}

func scan(t *testing.T, db *store.Store, detector *anomaly.Detector, files []string) {
	if err := db.Resume(t.Context(), detector); err != nil {
		t.Fatal(err)
	}
	for _, incident := range must(db.Acceptances(t.Context())) {
		detector.Accept(incident)
	}
	for _, name := range files {
		reader := mrt.NewReader(unpack(name))
		for e, err := reader.Next(); !errors.Is(err, io.EOF); e, err = reader.Next() {
			detector.Observe(must(e, err))
		}
		if err := db.Commit(t.Context(), nil, detector.Commit(true)); err != nil {
			t.Fatal(err)
		}
	}
}
