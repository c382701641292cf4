package database

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
)

func write(t *testing.T, path string, value int) {
	t.Helper()
	db := open(t, path, Create)
	_, err := db.Write(t.Context(), `INSERT OR REPLACE INTO facts VALUES ('x', ?)`, value)
	must(t, errors.Join(err, db.Close()))
}

func wantValue(t *testing.T, db *DB, want int) {
	t.Helper()
	if got := column[int](t, db, `SELECT value FROM facts WHERE name = 'x'`); !slices.Equal(got, []int{want}) {
		t.Errorf("read %v, want %d", got, want)
	}
}

func TestALockHoldsUnderEveryName(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, errors.Join(os.Symlink("a.db", "link.db"), os.Symlink(".", "here")))
	refused := func(names ...string) {
		t.Helper()
		for _, name := range names {
			if locked, err := ScanLock(name).TryLock(); locked || err != nil {
				t.Errorf("a second lock on %s: %v, %v", name, locked, err)
			}
		}
	}
	take := func(l *Lock) {
		t.Helper()
		if locked, err := l.TryLock(); !locked {
			t.Fatal("no lock: ", err)
		}
		t.Cleanup(func() { l.Close() })
	}
	first := ScanLock("here/link.db")
	take(first)
	refused("a.db", "link.db")
	write(t, "a.db", 1)
	take(first)
	must(t, errors.Join(os.Link("a.db", "hard.db"), os.Remove("a.db.lock")))
	refused("hard.db", "a.db", "here/a.db")
	take(JobLock("a.db"))
	must(t, first.Close())
	take(ScanLock("hard.db"))
}

func TestAReaderFollowsADatabaseThatIsRebuilt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "test.db")
	write(t, path, 1)
	reader := open(t, path, ReadOnly)
	wantValue(t, reader, 1)
	must(t, os.Remove(path))
	if err := reader.PingContext(t.Context()); err == nil {
		t.Error("a deleted database is still read")
	}
	write(t, path, 2)
	wantValue(t, reader, 2)
}

// as runs work as another user. Only root can; others lose the right to write to the files instead.
func as(t *testing.T, user int, files []string, work func()) {
	t.Helper()
	if os.Geteuid() == 0 {
		must(t, syscall.Setresuid(user, user, 0))
		defer func() { must(t, syscall.Setresuid(0, 0, 0)) }()
		files = nil
	}
	for _, name := range files {
		if info, err := os.Stat(name); err == nil {
			must(t, os.Chmod(name, info.Mode()&^0o222))
			defer func() { _ = os.Chmod(name, info.Mode()) }() // it may be gone
		}
	}
	work()
}

const owner, visitor = 1500, 1501

// sharedFolder returns the path of a database that the owner has written.
func sharedFolder(t *testing.T, mode fs.FileMode) string {
	dir := t.TempDir()
	must(t, errors.Join(os.Chmod(filepath.Dir(dir), 0o755), os.Chmod(dir, mode)))
	if os.Geteuid() == 0 {
		must(t, os.Chown(dir, owner, owner))
	}
	path := filepath.Join(dir, "test.db")
	as(t, owner, nil, func() { write(t, path, 1) })
	return path
}

func TestAnotherUserReadsAndLeavesNothing(t *testing.T) {
	for _, mode := range []fs.FileMode{0o755, 0o777} {
		for _, lacking := range [][]string{nil, {indexSuffix}, {logSuffix, indexSuffix}} {
			path := sharedFolder(t, mode)
			for _, suffix := range lacking {
				must(t, os.Remove(path+suffix))
			}
			before, _ := filepath.Glob(path + "*")
			var reader *DB
			as(t, visitor, before, func() {
				reader = open(t, path, ReadOnly)
				wantValue(t, reader, 1)
				if _, err := Open(t.Context(), path, ReadWrite); err == nil {
					t.Error("a visitor opens it for writing")
				}
			})
			if after, _ := filepath.Glob(path + "*"); !slices.Equal(before, after) {
				t.Errorf("the visitor turns %q into %q", before, after)
			}
			as(t, owner, nil, func() { write(t, path, 2) })
			as(t, visitor, before, func() { wantValue(t, reader, 2) })
		}
	}
}

func TestTheOwnerClearsAwayAnotherUsersEmptyLog(t *testing.T) {
	path := sharedFolder(t, 0o777)
	files := []string{path + logSuffix, path + indexSuffix}
	for _, name := range files {
		must(t, errors.Join(os.Remove(name), os.WriteFile(name, nil, 0o444)))
	}
	as(t, owner, nil, func() { write(t, path, 2) })
	wantValue(t, open(t, path, ReadOnly), 2)
}

func TestAnotherUserReadsAnEarlierSchema(t *testing.T) {
	script, _ := migrations.ReadFile("migrations/0001_incidents.sql")
	path := made(t, fmt.Sprintf(`PRAGMA journal_mode = WAL; %s; INSERT INTO facts VALUES ('x', 1); PRAGMA application_id = %d; PRAGMA user_version = 1`, script, applicationID))
	dir := filepath.Dir(path)
	must(t, errors.Join(os.Remove(path+logSuffix), os.Remove(path+indexSuffix), os.Chmod(dir, 0o755), os.Chmod(filepath.Dir(dir), 0o755)))
	var reader *DB
	as(t, visitor, []string{path, dir}, func() {
		reader = open(t, path, ReadOnly)
		wantValue(t, reader, 1)
		column[int](t, reader, `SELECT count(*) FROM nights`)
	})
	write(t, path, 2)
	wantValue(t, reader, 2)
	if must(t, reader.Close()); exists(reader.connector.copy.dir) {
		t.Error("the copy stays behind")
	}
}
