package scan

import (
	"context"
	"errors"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
)

// ParseRetention reads how much history to keep.
func ParseRetention(s string) (time.Duration, error) {
	keep, err := timetext.ParseSpan(s)
	if err == nil && keep != 0 && keep < scandb.MinRetention {
		return 0, errors.New("give at least 7d, or 0 to keep all")
	}
	return keep, err
}

// Prune deletes the history that is older than keep, unless that is zero, and returns how many rows
// that was. It counts back from the newest data, so that a replay of old days keeps its findings.
func Prune(ctx context.Context, db *scandb.Store, keep time.Duration) (deleted int64, err error) {
	latest, err := db.Latest(ctx)
	if err != nil || keep == 0 || latest.IsZero() {
		return 0, err
	}
	before := latest.Add(-keep)
	if deleted, err = db.Prune(ctx, before); err != nil {
		return 0, err
	}
	return deleted, coverage.Prune(ctx, db.DB(), before)
}
