package coverage

import (
	"context"
	"database/sql"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
)

// Status is what became of an expected file.
type Status string

// The statuses.
const (
	OK      Status = "ok"
	Empty   Status = "empty" // whole, but without a record
	Missing Status = "missing"
	Damaged Status = "damaged"
)

// Slot is a file that a night should have.
type Slot struct {
	Collector archive.Collector
	Kind      archive.Kind
	archive.Period
	Name   string // empty where the archive lists none
	Status Status
	Reason string // of a gap
}

// IsGap reports whether the slot lacks data. A quiet collector has empty updates, but no empty RIB.
func (s Slot) IsGap() bool {
	return s.Status != OK && (s.Status != Empty || s.Kind == archive.RIB)
}

// Gaps returns the slots that lack data, joining those that follow each other for one reason.
// The slots must be by collector, kind and time.
func Gaps(slots []Slot) (gaps []Slot) {
	var open *Slot
	for _, s := range slots {
		switch {
		case !s.IsGap():
			open = nil
		case open != nil && open.Collector == s.Collector && open.Kind == s.Kind && open.Status == s.Status && open.Reason == s.Reason:
			open.Until, open.Name = s.Until, ""
		default:
			gaps = append(gaps, s)
			open = &gaps[len(gaps)-1]
		}
	}
	return gaps
}

// Slots returns what is recorded of a day, by collector, kind and time.
func Slots(ctx context.Context, db *database.DB, day time.Time) ([]Slot, error) {
	return database.Select(ctx, db, `SELECT collector, kind, start, until, name, status, reason FROM slots WHERE day = ? ORDER BY 1, 2, 3`,
		[]any{day.Unix()}, func(s *Slot) []any {
			return []any{&s.Collector, &s.Kind, database.Time(&s.From), database.Time(&s.Until), &s.Name, &s.Status, &s.Reason}
		})
}

// Record replaces the slots of a night that has had its [Begin], for the collectors
// that they name. The period is the day, or as much of it as is over.
func Record(ctx context.Context, db *database.DB, night archive.Period, slots []Slot, now time.Time) error {
	day, tried := night.From.Unix(), sql.NullInt64{Int64: now.Unix(), Valid: night.Until.Sub(night.From) == Day}
	return db.Transact(ctx, func(tx *sql.Tx) (err error) {
		exec := func(statement string, args ...any) {
			if err == nil {
				_, err = tx.ExecContext(ctx, statement, args...)
			}
		}
		begun := map[archive.Collector]bool{}
		for _, s := range slots {
			if !begun[s.Collector] {
				begun[s.Collector] = true
				exec(`DELETE FROM slots WHERE day = ? AND collector = ?`, day, s.Collector)
				exec(`UPDATE nights SET through = ?3, first_tried = coalesce(first_tried, ?4), last_tried = ?4 WHERE day = ?1 AND collector = ?2`,
					day, s.Collector, night.Until.Unix(), tried)
			}
			exec(`INSERT INTO slots VALUES (?, ?, ?, ?, ?, ?, ?, ?)`, day, s.Collector, s.Kind, s.From.Unix(), s.Until.Unix(), s.Name, s.Status, s.Reason)
		}
		return err
	})
}
