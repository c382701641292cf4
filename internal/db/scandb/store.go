// Package scandb holds the SQL for what a scan writes: the history of origins,
// the incidents, the scanned files and the detector's state. Package store is its public face.
package scandb

import (
	"context"
	"errors"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

// Store is an open database. It is safe for concurrent use, also by several
// processes, of which one at a time may scan; see [Store.Resume].
type Store struct {
	db   *database.DB
	lock *database.Lock
}

// Open opens the database at path as [database.Open] does.
func Open(ctx context.Context, path string, mode database.Mode) (*Store, error) {
	db, err := database.Open(ctx, path, mode)
	if err != nil {
		return nil, err
	}
	return &Store{db: db, lock: database.ScanLock(path)}, nil
}

// DB returns the database, for the packages that keep their own tables in it.
func (s *Store) DB() *database.DB { return s.db }

// Close closes the database, and lets another process scan into it.
func (s *Store) Close() error { return errors.Join(s.db.Close(), s.lock.Close()) }
