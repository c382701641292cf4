// Package store keeps what a detector finds in one SQLite file: the history of
// each prefix's origins, the incidents, which files have been scanned, and the
// detector's own memory.
//
// A file written by one release opens in every later one.
package store

import (
	"context"
	"errors"

	"github.com/gofrs/flock"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

// Store is an open database. It is safe for concurrent use, also by several
// processes, of which one at a time may scan; see [Store.Resume].
type Store struct {
	db   *database.DB
	lock *flock.Flock
}

// Mode is what a [Store] may do to its file.
type Mode int

// The modes.
const (
	ReadOnly  = Mode(database.ReadOnly)
	ReadWrite = Mode(database.ReadWrite)
	Create    = Mode(database.Create) // ReadWrite, and make the file if it is missing
)

// Open opens the database at path. One of an earlier release is migrated; one of
// a later release is refused and left untouched.
func Open(ctx context.Context, path string, mode Mode) (*Store, error) {
	db, err := database.Open(ctx, path, database.Mode(mode))
	if err != nil {
		return nil, err
	}
	return &Store{db: db, lock: flock.New(path + ".lock")}, nil
}

// Close closes the database, and lets another process scan into it.
func (s *Store) Close() error { return errors.Join(s.db.Close(), s.lock.Close()) }
