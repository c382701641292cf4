package live

import (
	"context"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

// A bookmark keeps the time up to which the stream has been heard. The detector's
// clock stops at the last watched event, so a restart would take a quiet stretch for a gap.
type bookmark struct{ db *database.DB }

// load returns the later of the two clocks, or the zero time for a new database.
func (b bookmark) load(ctx context.Context) (time.Time, error) {
	var seconds int64
	err := b.db.QueryRowContext(ctx, `SELECT coalesce(max(value), 0) FROM facts WHERE name IN ('latest', 'live-heard')`).Scan(&seconds)
	if seconds <= 0 {
		return time.Time{}, b.db.Explain(err)
	}
	return time.Unix(seconds, 0).UTC(), nil
}

func (b bookmark) save(ctx context.Context, heard time.Time) error {
	_, err := b.db.ExecContext(ctx, `INSERT OR REPLACE INTO facts (name, value) VALUES ('live-heard', ?)`, max(heard.Unix(), 0))
	return b.db.Explain(err)
}
