package scan

import (
	"context"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
)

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
