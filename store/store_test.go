package store_test

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"log"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

const day = 86400

func line(tag string, at int, prefix, path string) string {
	if path == "" {
		return fmt.Sprintf("BGP4MP|%d|W|192.0.2.1|10|%s\n", at, prefix)
	}
	kind := map[string]string{"TABLE_DUMP2": "B", "BGP4MP": "A"}[tag]
	return fmt.Sprintf("%s|%d|%s|192.0.2.1|10|%s|10 %s|IGP|192.0.2.1|0|0||NAG||\n", tag, at, kind, prefix, path)
}

func observe(d *anomaly.Detector, lines ...string) *anomaly.Changes {
	for reader := mrt.NewReader(strings.NewReader(strings.Join(lines, ""))); ; {
		e, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return d.Commit(true)
		} else if err != nil {
			log.Fatal(err)
		}
		d.Observe(e)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// filled returns a database with an open hijack of 45.10.8.0/24 and an ended one of 2a00:100::/32.
func filled(t *testing.T) (db *store.Store, d *anomaly.Detector, path string, told []anomaly.Incident) {
	path, d = filepath.Join(t.TempDir(), "odd name?#%.db"), anomaly.NewDetector(nil)
	db = must(store.Open(t.Context(), path, store.Create))
	t.Cleanup(func() { db.Close() })
	check(t, db.Resume(t.Context(), d))
	check(t, db.Commit(t.Context(), nil, observe(d,
		line("TABLE_DUMP2", day, "45.10.0.0/16", "500"), line("TABLE_DUMP2", day, "45.100.0.0/16", "500"), line("TABLE_DUMP2", day, "2a00:100::/32", "500"),
		line("TABLE_DUMP2", day, "45.10.200.0/24", "600"))))
	changes := observe(d,
		line("BGP4MP", 2*day, "45.10.8.0/24", "666"), line("BGP4MP", 2*day+100, "2a00:100::/32", "777"), line("BGP4MP", 2*day+700, "2a00:100::/32", "500"))
	check(t, db.Commit(t.Context(), &store.File{Digest: [32]byte{1}, Name: "updates", Damaged: true, Events: 3}, changes))
	return db, d, path, changes.Incidents
}

func TestIncidentsReadBackWhole(t *testing.T) {
	db, _, _, told := filled(t)
	for _, want := range told {
		got := must(db.Incident(t.Context(), want.ID))
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(netip.Prefix{}, netip.Addr{})); diff != "" {
			t.Error(diff)
		}
	}
	if _, err := db.Incident(t.Context(), 99); len(told) != 2 || !errors.Is(err, store.ErrNoIncident) {
		t.Errorf("%d incidents; one that is missing gives %v", len(told), err)
	}
	if f := must(db.File(t.Context(), [32]byte{1})); f == nil || !f.Damaged || must(db.File(t.Context(), [32]byte{2})) != nil {
		t.Errorf("file: %+v", f)
	}
}

func TestQueries(t *testing.T) {
	db, _, _, _ := filled(t)
	check(t, db.Acknowledge(t.Context(), 2, time.Unix(5*day, 0)))
	for name, c := range map[string]struct {
		q    store.Query
		want []bgp.ASN
	}{
		"by score": {store.Query{}, []bgp.ASN{777, 666}},
		"no IDs":   {store.Query{IDs: []int64{}}, nil},
		"since":    {store.Query{Since: time.Unix(2*day+1, 0)}, []bgp.ASN{777}},
		"until":    {store.Query{Until: time.Unix(2*day+1, 0)}, []bgp.ASN{666}},
		"severity": {store.Query{MinSeverity: anomaly.High}, []bgp.ASN{777}},
		"kind":     {store.Query{Kinds: []anomaly.Kind{anomaly.MoreSpecific}}, []bgp.ASN{666}},
		"state":    {store.Query{State: anomaly.Ended}, []bgp.ASN{777}},
		"victim":   {store.Query{ASN: 500}, []bgp.ASN{777, 666}},
		"suspect":  {store.Query{ASN: 666}, []bgp.ASN{666}},
		"cover":    {store.Query{Prefix: netip.MustParsePrefix("45.10.0.0/16")}, []bgp.ASN{666}},
		"unacked":  {store.Query{Unacked: true}, []bgp.ASN{666}},
		"page":     {store.Query{Limit: 1, Offset: 1}, []bgp.ASN{666}},
	} {
		var got []bgp.ASN
		for _, i := range must(db.Incidents(t.Context(), c.q)) {
			got = append(got, i.Suspect)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestGrowingSevereClearsTheAcknowledgement(t *testing.T) {
	db, d, _, _ := filled(t)
	check(t, db.Acknowledge(t.Context(), 1, time.Unix(5*day, 0)))
	check(t, db.Commit(t.Context(), nil, observe(d, line("BGP4MP", 2*day+800, "45.10.8.0/24", "666 666"))))
	if must(db.Incident(t.Context(), 1)).Acknowledged.IsZero() {
		t.Error("a repeat cleared it")
	}
	check(t, db.Commit(t.Context(), nil, observe(d, line("BGP4MP", 2*day+900, "45.10.8.0/25", "500"), line("BGP4MP", 2*day+1000, "45.10.8.0/24", ""))))
	if i := must(db.Incident(t.Context(), 1)); i.Severity != anomaly.High || !i.Acknowledged.IsZero() {
		t.Errorf("got %+v", i)
	}
}

func history(t *testing.T, db *store.Store, prefix string, scope store.Scope) string {
	var rows []string
	for _, o := range must(db.History(t.Context(), netip.MustParsePrefix(prefix), scope)) {
		rows = append(rows, fmt.Sprint(o.Prefix, " ", o.ASN, " ", o.FirstSeen.Unix()-day, " ", o.LastSeen.Unix()-day))
	}
	return strings.Join(rows, "; ")
}

func TestHistory(t *testing.T) {
	db, _, _, _ := filled(t)
	const other = "; 45.10.200.0/24 AS600 0 87100"
	const block, part, six = "45.10.0.0/16 AS500 0 87100", "45.10.8.0/24 AS666 86400 87100", "2a00:100::/32 AS500 0 87100; 2a00:100::/32 AS777 86500 87100"
	for _, c := range []struct {
		prefix string
		scope  store.Scope
		want   string
	}{
		{"45.10.0.0/16", 0, block},
		{"45.10.0.0/16", store.Covered, block + "; " + part + other},
		{"45.10.8.7/32", store.Covering, block + "; " + part},
		{"45.10.0.0/17", store.Covered, part},
		{"45.0.0.0/10", store.Covered, block + "; " + part + other},
		{"2a00::/16", store.Covered, six},
		{"::/0", store.Covered | store.Covering, six},
	} {
		if got := history(t, db, c.prefix, c.scope); got != c.want {
			t.Errorf("%s in scope %d: %s", c.prefix, c.scope, got)
		}
	}
}

func TestPruneKeepsWhatGoesOnAndTheLastWeek(t *testing.T) {
	db, d, _, _ := filled(t)
	if n := must(db.Prune(t.Context(), time.Unix(100*day, 0))); n != 0 {
		t.Errorf("%d rows of the last week were deleted", n)
	}
	check(t, db.Commit(t.Context(), nil, observe(d, line("BGP4MP", 30*day, "45.100.0.0/16", ""))))
	must(db.Prune(t.Context(), time.Unix(10*day, 0)))
	left := must(db.Incidents(t.Context(), store.Query{}))
	if got := history(t, db, "2a00:100::/32", 0); len(left) != 1 || left[0].Suspect != 666 || strings.Contains(got, "AS777") || got == "" {
		t.Errorf("left %+v and %s", left, got)
	}
}

func TestOneScannerAtATime(t *testing.T) {
	first, _, path, _ := filled(t)
	second := must(store.Open(t.Context(), path, store.ReadWrite))
	defer second.Close()
	if err := second.Resume(t.Context(), anomaly.NewDetector(nil)); !errors.Is(err, store.ErrBusy) {
		t.Errorf("got %v", err)
	}
	if err := second.Commit(t.Context(), nil, anomaly.NewDetector(nil).Commit(true)); err == nil {
		t.Error("it committed without the lock")
	}
	first.Close()
	check(t, second.Resume(t.Context(), anomaly.NewDetector(nil)))
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	sqlite := func(statement string) func(string) {
		return func(path string) {
			db := must(sql.Open("sqlite", path))
			must(db.Exec(statement))
			db.Close()
		}
	}
	for want, prepare := range map[string]func(string){
		"a newer bgpscope":        sqlite(`PRAGMA application_id = 1111969875; PRAGMA user_version = 999; CREATE TABLE later (x)`),
		"another program":         sqlite(`CREATE TABLE recipes (x)`),
		"not a bgpscope database": func(path string) { check(t, os.WriteFile(path, bytes.Repeat([]byte("text\n"), 200), 0o600)) },
	} {
		path := filepath.Join(t.TempDir(), "other.db")
		prepare(path)
		before := must(os.ReadFile(path))
		_, err := store.Open(t.Context(), path, store.Create)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %q", err, want)
		}
		if !bytes.Equal(before, must(os.ReadFile(path))) || len(must(os.ReadDir(filepath.Dir(path)))) != 1 {
			t.Errorf("%s: the file was touched", want)
		}
	}
}
