package database

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, path string, mode Mode) *DB {
	t.Helper()
	db, err := Open(t.Context(), path, mode)
	must(t, err)
	t.Cleanup(func() { db.Close() })
	return db
}

// made returns the path of a file on which a script has run, and no migration.
func made(t *testing.T, script string) string {
	t.Helper()
	db := connect(filepath.Join(t.TempDir(), "made.db"), Create)
	_, err := db.Write(t.Context(), script)
	must(t, errors.Join(err, db.Close()))
	return db.Path
}

func column[T any](t *testing.T, q Querier, query string) []T {
	t.Helper()
	values, err := Select(t.Context(), q, query, nil, func(v *T) []any { return []any{v} })
	must(t, err)
	return values
}

func TestEveryEarlierSchemaMigratesToTheCurrentOne(t *testing.T) {
	const schema = `SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL UNION SELECT user_version FROM pragma_user_version ORDER BY 1`
	want := column[string](t, open(t, filepath.Join(t.TempDir(), "odd ?#%41.db"), Create), schema)
	steps, _ := fs.Glob(migrations, "migrations/*.sql")
	var script []byte
	for i, step := range steps {
		text, _ := migrations.ReadFile(step)
		script = append(script, text...)
		path := made(t, fmt.Sprintf(`%s; INSERT INTO facts VALUES ('kept', 7); PRAGMA application_id = %d; PRAGMA user_version = %d`, script, applicationID, i+1))
		db := open(t, path, ReadOnly)
		if got := column[string](t, db, schema); !slices.Equal(got, want) {
			t.Errorf("schema %d becomes %q", i+1, got)
		}
		if got := column[int](t, db, `SELECT value FROM facts WHERE name = 'kept'`); !slices.Equal(got, []int{7}) {
			t.Errorf("schema %d keeps %v", i+1, got)
		}
	}
}

func TestWhatIsRefusedStaysUntouched(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "text"), bytes.Repeat([]byte("no database\n"), 100), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "empty"), nil, 0o600))
	for _, test := range []struct {
		path string
		mode Mode
		want string
	}{
		{dir, Create, "is a folder"},
		{filepath.Join(dir, "absent"), ReadWrite, "no such database"},
		{filepath.Join(dir, "absent", "x.db"), Create, "its folder does not exist"},
		{filepath.Join(dir, "text"), Create, "not a bgpscope database"},
		{filepath.Join(dir, "empty"), ReadOnly, "is empty"},
		{made(t, `CREATE TABLE theirs (x)`), Create, "another program"},
		{made(t, fmt.Sprintf(`PRAGMA application_id = %d; PRAGMA user_version = 999`, applicationID)), Create, "upgrade bgpscope"},
	} {
		before, _ := os.ReadFile(test.path)
		_, err := Open(t.Context(), test.path, test.mode)
		if err == nil || !strings.Contains(err.Error(), test.want) || !strings.HasPrefix(err.Error(), test.path) {
			t.Errorf("got %v, want %q", err, test.want)
		}
		if after, _ := os.ReadFile(test.path); !bytes.Equal(before, after) {
			t.Errorf("%s has changed", test.path)
		}
	}
}

func TestTransactions(t *testing.T) {
	db := open(t, filepath.Join(t.TempDir(), "test.db"), Create)
	const insert, names = `INSERT INTO facts VALUES ('x', 1)`, `SELECT name FROM facts WHERE name = 'x'`
	err := db.Transact(t.Context(), func(tx *sql.Tx) error {
		_, err := tx.ExecContext(t.Context(), insert+";"+insert)
		return err
	})
	if err == nil || !strings.HasPrefix(err.Error(), db.Path) || column[string](t, db, names) != nil {
		t.Errorf("a transaction that fails gives %v, and leaves %q", err, column[string](t, db, names))
	}
	must(t, db.View(t.Context(), func(tx *sql.Tx) error {
		column[string](t, tx, names)
		changed, err := db.Write(t.Context(), insert)
		if seen := column[string](t, tx, names); changed != 1 || seen != nil {
			t.Errorf("a view sees %q of %d rows written after its start", seen, changed)
		}
		return err
	}))
	if _, err := open(t, db.Path, ReadOnly).Write(t.Context(), `DELETE FROM facts`); err == nil || !strings.Contains(err.Error(), "cannot be written") {
		t.Errorf("a reader's write gives %v", err)
	}
}

func TestInsertManyAroundTheSizeOfAStatement(t *testing.T) {
	db := open(t, filepath.Join(t.TempDir(), "test.db"), Create)
	const full = valuesPerStatement / 2
	for _, n := range []int{0, 1, full - 1, full, full + 1, 3*full + 5} {
		var rows [][]any
		var want []int
		for i := range n {
			rows, want = append(rows, []any{fmt.Sprint(i), i}), append(want, i)
		}
		_, err := db.Write(t.Context(), `DELETE FROM facts`)
		must(t, errors.Join(err, db.Transact(t.Context(), func(tx *sql.Tx) error {
			return InsertMany(t.Context(), tx, `INSERT INTO facts VALUES ROWS`, slices.Values(rows))
		})))
		if got := column[int](t, db, `SELECT value FROM facts WHERE name = CAST(value AS TEXT) ORDER BY 1`); !slices.Equal(got, want) {
			t.Errorf("%d rows come back as %v", n, got)
		}
	}
}

func TestColumnsComeBackAsTheyWent(t *testing.T) {
	db := open(t, filepath.Join(t.TempDir(), "test.db"), Create)
	type row struct {
		at     time.Time
		prefix netip.Prefix
		list   []int
	}
	for _, want := range []row{{}, {time.Unix(0, 0).UTC(), netip.MustParsePrefix("2001:db8::/32"), []int{1, 2}}} {
		var got row
		must(t, db.QueryRowContext(t.Context(), `SELECT ?, ?, ?`, TimeOrNull(want.at), PrefixOrNull(want.prefix), ListToJSON(want.list)).
			Scan(Time(&got.at), Prefix(&got.prefix), JSON(&got.list)))
		if !got.at.Equal(want.at) || got.prefix != want.prefix || got.list == nil || !slices.Equal(got.list, want.list) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if Time(new(time.Time)).Scan("noon") == nil {
		t.Error("a text passes for a time")
	}
}
