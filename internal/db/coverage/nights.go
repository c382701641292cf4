// Package coverage records which data the nightly job, the live stream and
// scans by hand have had and which they have not, so that "no alerts" never looks like "no data".
package coverage

import (
	"context"
	"database/sql"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
)

// Day is the length of a night's data.
const Day = 24 * time.Hour

// Night is how much of one day's data one collector has given.
type Night struct {
	Day       time.Time         `json:"day"` // midnight in UTC
	Collector archive.Collector `json:"collector"`
	// Finished is false for a day that was not over yet, or whose run was cut short.
	Finished bool `json:"finished"`
	HasRIB   bool `json:"rib"`
	// The expected files by status, the RIB among them.
	OK      int `json:"ok"`
	Empty   int `json:"empty"`
	Missing int `json:"missing"`
	Damaged int `json:"damaged"`

	// FirstTried and LastTried are by the operator's clock, and zero until the night is finished.
	FirstTried time.Time `json:"-"`
	LastTried  time.Time `json:"-"`
}

// HasGaps reports whether data that the night should have is lacking.
func (n Night) HasGaps() bool { return !n.HasRIB || n.Missing+n.Damaged > 0 }

// HasData reports whether any routes of the night were scanned.
func (n Night) HasData() bool { return n.OK > 0 }

// Nights returns the nights from since on, which may be zero, by day and then by
// collector. A day that the job has never taken up is not among them.
func Nights(ctx context.Context, db *database.DB, since time.Time) ([]Night, error) {
	return database.Select(ctx, db, `SELECT day, collector, through >= day + 86400,
			iif(through >= day + 86400, first_tried, NULL), iif(through >= day + 86400, last_tried, NULL),
			count(*) FILTER (WHERE kind = 'rib' AND status = 'ok') > 0,
			count(*) FILTER (WHERE status = 'ok'), count(*) FILTER (WHERE status = 'empty'),
			count(*) FILTER (WHERE status = 'missing'), count(*) FILTER (WHERE status = 'damaged')
		FROM nights LEFT JOIN slots USING (day, collector) WHERE day >= ? GROUP BY day, collector ORDER BY day, collector`,
		[]any{since.Truncate(Day).Unix()}, func(n *Night) []any {
			return []any{database.Time(&n.Day), &n.Collector, &n.Finished, database.Time(&n.FirstTried), database.Time(&n.LastTried), &n.HasRIB, &n.OK, &n.Empty, &n.Missing, &n.Damaged}
		})
}

// Begin records that a night has been taken up, so that a run that is cut short is not forgotten.
func Begin(ctx context.Context, db *database.DB, day time.Time, collectors []archive.Collector) error {
	return db.Transact(ctx, func(tx *sql.Tx) error {
		for _, collector := range collectors {
			if _, err := tx.ExecContext(ctx, `INSERT OR IGNORE INTO nights (day, collector, through) VALUES (?1, ?2, ?1)`, day.Unix(), collector); err != nil {
				return err
			}
		}
		return nil
	})
}

// Prune forgets the nights that ended before a time.
func Prune(ctx context.Context, db *database.DB, before time.Time) error {
	_, err := db.Write(ctx, `DELETE FROM nights WHERE day < ?`, before.Truncate(Day).Unix())
	return err
}
