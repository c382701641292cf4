package coverage

import (
	"context"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// Bounds returns the first and last time of which the database knows, or zeros, and whether a nightly job has worked on it.
func Bounds(ctx context.Context, db *database.DB) (first, last time.Time, nightly bool, err error) {
	err = db.QueryRowContext(ctx, `SELECT min(first), max(last), EXISTS (SELECT 1 FROM nights) FROM (
		SELECT min(first_event) AS first, max(last_event) AS last FROM files UNION ALL SELECT min(day), max(day) FROM nights
		UNION ALL SELECT value, value FROM facts WHERE name = 'latest' AND value > 0)`).Scan(database.Time(&first), database.Time(&last), &nightly)
	return first, last, nightly, db.Explain(err)
}

// A File is the time that a scanned file spans.
type File struct {
	First, Last time.Time
	Learned     bool // it was read as a baseline
}

// Files returns the scanned files that reach into a period, by their first event.
func Files(ctx context.Context, db *database.DB, from, until time.Time) ([]File, error) {
	return database.Select(ctx, db, `SELECT first_event, last_event, learned FROM files WHERE last_event >= ? AND first_event < ? ORDER BY first_event`,
		[]any{from.Unix(), until.Unix()}, func(f *File) []any { return []any{database.Time(&f.First), database.Time(&f.Last), &f.Learned} })
}

// A DayCount is how many incidents began on a day.
type DayCount struct {
	Day       time.Time // midnight in UTC
	Incidents int
}

// HighIncidents counts the incidents of high severity that began in a period, for each day that has any.
func HighIncidents(ctx context.Context, db *database.DB, from, until time.Time) ([]DayCount, error) {
	const query = `SELECT first_seen / 86400 * 86400, count(*) FROM incidents WHERE first_seen >= ? AND first_seen < ? AND severity = ? GROUP BY 1`
	return database.Select(ctx, db, query, []any{from.Unix(), until.Unix(), int(anomaly.High)},
		func(c *DayCount) []any { return []any{database.Time(&c.Day), &c.Incidents} })
}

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
