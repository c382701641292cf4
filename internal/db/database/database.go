// Package database opens bgpscope's SQLite file and keeps its schema up to date.
package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Mode is what a caller may do to a database.
type Mode int

// The modes.
const (
	ReadOnly Mode = iota
	ReadWrite
	Create // ReadWrite, and make the file if it is missing
)

// DB is an open database of the current schema. It is safe for concurrent use.
type DB struct {
	*sql.DB
	Path string

	connector *connector
	closed    sync.Once
}

// Open opens the database at path, migrating one of an earlier release. A file
// of a later release, or of another program, is refused and left untouched.
//
// A reader needs no more than to read the file, and each of its queries sees the file that is at path by then.
func Open(ctx context.Context, path string, mode Mode) (*DB, error) {
	if err := checkPath(path, mode); err != nil {
		return nil, err
	}
	if mode != ReadOnly {
		clearLeftovers(resolve(path))
	}
	db := connect(path, mode)
	err := db.upgrade(ctx, mode)
	if err != nil {
		db.Close()
		return nil, db.Explain(err)
	}
	return db, nil
}

func checkPath(path string, mode Mode) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return fmt.Errorf("%s is a folder; give the name of a database file", path)
	case errors.Is(err, fs.ErrNotExist) && mode != Create:
		return fmt.Errorf("%s: there is no such database; make it with 'bgpscope scan', or name another with --db", path)
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: its folder does not exist; make it, or name another place", path)
		}
		return nil
	case err == nil && mode != ReadOnly && !canWrite(path):
		// SQLite would open it all the same, and leave files that its owner cannot write.
		return fmt.Errorf("%s: %s", path, fixes[sqlite3.SQLITE_READONLY])
	}
	return err
}

// Close closes the database.
func (db *DB) Close() error {
	err := db.DB.Close()
	db.closed.Do(func() {
		descriptors.addDatabases(-1)
		db.connector.copy.remove()
	})
	return err
}

// Transact runs work in one transaction, which it commits unless work fails.
func (db *DB) Transact(ctx context.Context, work func(*sql.Tx) error) error {
	return db.transact(ctx, nil, work)
}

// View runs work on one consistent view of the database, whatever is written meanwhile.
func (db *DB) View(ctx context.Context, work func(*sql.Tx) error) error {
	return db.transact(ctx, &sql.TxOptions{ReadOnly: true}, work)
}

func (db *DB) transact(ctx context.Context, options *sql.TxOptions, work func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, options)
	if err != nil {
		return db.Explain(err)
	}
	defer func() { _ = tx.Rollback() }() // a no-op after the commit
	if err := work(tx); err != nil {
		return db.Explain(err)
	}
	return db.Explain(tx.Commit())
}

var fixes = map[int]string{
	sqlite3.SQLITE_FULL:     "the disk is full; nothing is lost, so make room and run again",
	sqlite3.SQLITE_IOERR:    "the disk failed or is full; nothing is lost, so check it and run again",
	sqlite3.SQLITE_NOTADB:   "it is not a bgpscope database; name another with --db",
	sqlite3.SQLITE_CORRUPT:  "the database is damaged; restore a backup, or scan into a new one",
	sqlite3.SQLITE_BUSY:     "another program is writing to it; run again when that has ended",
	sqlite3.SQLITE_READONLY: "it cannot be written; check the permissions of the file and of its folder",
	sqlite3.SQLITE_CANTOPEN: "it cannot be opened; check the permissions of the file and of its folder",
}

// Explain adds the file's name and the fix to an error of SQLite's. It returns others as they are.
func (db *DB) Explain(err error) error {
	cause, fromSQLite := err.(*sqlite.Error) //nolint:errorlint // a wrapped one is explained already
	if !fromSQLite {
		return err
	}
	if fix, known := fixes[cause.Code()&0xff]; known {
		return fmt.Errorf("%s: %s [%w]", db.Path, fix, err)
	}
	return fmt.Errorf("%s: %w", db.Path, err)
}
