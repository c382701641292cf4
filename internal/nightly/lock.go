package nightly

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/bgpscope/bgpscope/internal/archive"
	"github.com/bgpscope/bgpscope/store"
)

// ErrRunning says that the database has its job already.
var ErrRunning = errors.New("another nightly job is running on this database; this one leaves the work to it")

// lockJob holds the database from the first download to the last notice, which is
// longer than the scanner's own lock does. The kernel releases it however the process ends.
func lockJob(db string) (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(db), 0o755); err != nil {
		return nil, fmt.Errorf("%s: cannot make its folder: %w", db, err)
	}
	lock, scanners := flock.New(db+".job.lock"), flock.New(db+".lock")
	defer scanners.Close()
	if err = tryLock(lock, ErrRunning); err == nil {
		err = tryLock(scanners, store.ErrBusy)
	}
	if err != nil {
		lock.Close()
		return nil, fmt.Errorf("%s: %w", db, err)
	}
	return func() { lock.Close() }, nil
}

func tryLock(lock *flock.Flock, busy error) error {
	if locked, err := lock.TryLock(); err != nil {
		return fmt.Errorf("cannot lock the database; check the permissions of its folder [%w]", err)
	} else if !locked {
		return busy
	}
	return nil
}

func lockCache(ctx context.Context, cache *archive.Cache, warn func(string)) (unlock func(), err error) {
	return cache.Lock(ctx, func() { warn(cache.Dir + ": waiting for another bgpscope that is using this cache") })
}
