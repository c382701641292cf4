package nightly

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/store"
)

// ErrRunning says that the database has its job already.
var ErrRunning = errors.New("another nightly job is running on this database; this one leaves the work to it")

// locks keep other processes off a database. The kernel releases them however the process ends.
type locks struct {
	db       string
	job      *database.Lock
	scanning *database.Lock // the store's own, held whenever the run's scanner does not hold it
}

func lockDatabase(db string) (*locks, error) {
	if err := os.MkdirAll(filepath.Dir(db), 0o755); err != nil {
		return nil, fmt.Errorf("%s: cannot make its folder: %w", db, err)
	}
	l := &locks{db, database.JobLock(db), database.ScanLock(db)}
	err := l.take(l.job, ErrRunning)
	if err == nil {
		err = l.take(l.scanning, store.ErrBusy)
	}
	if err != nil {
		l.release()
	}
	return l, err
}

func (l *locks) take(lock *database.Lock, busy error) error {
	if locked, err := lock.TryLock(); err != nil {
		return fmt.Errorf("%s: cannot lock the database; check the permissions of its folder [%w]", l.db, err)
	} else if !locked {
		return fmt.Errorf("%s: %w", l.db, busy)
	}
	return nil
}

// openScanner hands the scanning lock to a scanner, and takes it back if that does not open.
func (l *locks) openScanner(ctx context.Context, options scan.Options) (*scan.Scanner, error) {
	options.Release = func() { l.scanning.Close() }
	scanner, err := scan.Open(ctx, l.db, options)
	if err != nil && !errors.Is(err, store.ErrBusy) {
		err = errors.Join(err, l.take(l.scanning, store.ErrBusy))
	}
	return scanner, err
}

func (l *locks) release() {
	l.scanning.Close()
	l.job.Close()
}

func lockCache(ctx context.Context, cache *archive.Cache, warn func(string)) (unlock func(), err error) {
	return cache.Lock(ctx, func() { warn(cache.Dir + ": waiting for another bgpscope that is using this cache") })
}
