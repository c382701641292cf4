package coverage

import (
	"context"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

// LiveHeard returns the time up to which the live stream has been heard or files have
// been scanned, or the zero time. The detector's clock stops at the last watched
// event, so with that alone a restart would take a quiet stretch for a gap.
func LiveHeard(ctx context.Context, db *database.DB) (heard time.Time, err error) {
	err = db.QueryRowContext(ctx, `SELECT max(value) FROM facts WHERE name IN ('latest', 'live-heard') AND value > 0`).Scan(database.Time(&heard))
	return heard, db.Explain(err)
}

// SetLiveHeard records the time of the live stream's newest message.
func SetLiveHeard(ctx context.Context, db *database.DB, heard time.Time) error {
	_, err := db.Write(ctx, `INSERT OR REPLACE INTO facts (name, value) VALUES ('live-heard', ?)`, max(heard.Unix(), 0))
	return err
}
