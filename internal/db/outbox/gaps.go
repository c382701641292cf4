package outbox

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

// A Gap is a stretch of time in which an incident could have gone unseen.
type Gap struct {
	Collector string    `json:"collector"`
	Kind      string    `json:"kind"` // "rib" or "updates"
	From      time.Time `json:"from"`
	Until     time.Time `json:"until"`  // exclusive
	Status    string    `json:"status"` // such as "missing" or "damaged"
	Reason    string    `json:"reason,omitempty"`
}

// RecordGaps puts gaps into the next digest of every destination. Time that has
// been recorded for a collector and kind before is left out, so a gap that
// shrinks is not told again, and of one that grows only the new part is.
func (t *Tables) RecordGaps(ctx context.Context, gaps []Gap) error {
	return t.transact(ctx, func(tx *sql.Tx) error {
		for _, gap := range gaps {
			if err := recordGap(ctx, tx, gap); err != nil {
				return err
			}
		}
		return nil
	})
}

func recordGap(ctx context.Context, tx *sql.Tx, gap Gap) error {
	from, until := gap.From.Unix(), max(gap.Until.Unix(), gap.From.Unix()+1)
	recorded, err := readGaps(ctx, tx, `collector = ? AND kind = ? AND until > ? AND since < ?`, gap.Collector, gap.Kind, from, until)
	if err != nil {
		return err
	}
	var parts [][]any
	for _, next := range append(recorded, Gap{From: time.Unix(until, 0)}) {
		if from < next.From.Unix() {
			parts = append(parts, []any{nil, gap.Collector, gap.Kind, from, next.From.Unix(), gap.Status, gap.Reason, time.Now().Unix()})
		}
		from = next.Until.Unix()
	}
	return database.InsertMany(ctx, tx, `INSERT INTO told_gaps VALUES ROWS`, slices.Values(parts))
}

// TakeGaps returns the gaps that are new to the destination, and records them as told.
func (t Tx) TakeGaps(ctx context.Context) ([]Gap, error) {
	gaps, err := readGaps(ctx, t.tx, `id > (SELECT last_gap FROM destinations WHERE name = ?)`, t.destination)
	if err == nil && len(gaps) > 0 {
		_, err = t.tx.ExecContext(ctx, `UPDATE destinations SET last_gap = (SELECT max(id) FROM told_gaps) WHERE name = ?`, t.destination)
	}
	return gaps, err
}

func readGaps(ctx context.Context, tx *sql.Tx, condition string, args ...any) ([]Gap, error) {
	query := `SELECT collector, kind, since, until, status, reason FROM told_gaps WHERE ` + condition + ` ORDER BY since, id`
	return database.Select(ctx, tx, query, args, func(g *Gap) []any {
		return []any{&g.Collector, &g.Kind, database.Time(&g.From), database.Time(&g.Until), &g.Status, &g.Reason}
	})
}
