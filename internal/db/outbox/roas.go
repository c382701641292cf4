package outbox

import (
	"context"
	"database/sql"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/refdata/roadiff"
)

// WatchedROAs returns what [Tables.RecordROAs] last stored.
func (t *Tables) WatchedROAs(ctx context.Context) (roadiff.State, error) {
	type row struct {
		prefix netip.Prefix
		asOf   time.Time
		roas   []roadiff.ROA
	}
	rows, err := database.Select(ctx, t.DB, `SELECT prefix, as_of, roas FROM watched_roas`, nil,
		func(r *row) []any {
			return []any{database.Prefix(&r.prefix), database.Time(&r.asOf), database.JSON(&r.roas)}
		})
	state := roadiff.State{ROAs: map[netip.Prefix][]roadiff.ROA{}}
	for _, r := range rows {
		state.AsOf, state.ROAs[r.prefix] = r.asOf, r.roas
	}
	return state, err
}

// RecordROAs stores the state, and in the same transaction gives each destination the changes that led to it.
func (t *Tables) RecordROAs(ctx context.Context, state roadiff.State, changes map[string][]roadiff.Change) error {
	var watched, news [][]any
	for prefix, roas := range state.ROAs {
		watched = append(watched, []any{database.PrefixOrNull(prefix), state.AsOf.Unix(), database.ListToJSON(roas)})
	}
	for destination, list := range changes {
		for _, change := range list {
			news = append(news, []any{nil, destination, database.ToJSON(change)})
		}
	}
	return t.transact(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, `DELETE FROM watched_roas`); err != nil {
			return err
		}
		if err := database.InsertMany(ctx, tx, `INSERT INTO watched_roas VALUES ROWS`, slices.Values(watched)); err != nil {
			return err
		}
		return database.InsertMany(ctx, tx, `INSERT INTO roa_changes VALUES ROWS`, slices.Values(news))
	})
}

// TakeROAChanges returns the changes that are new to the destination, and records them as told.
func (t Tx) TakeROAChanges(ctx context.Context) ([]roadiff.Change, error) {
	changes, err := database.Select(ctx, t.tx, `SELECT change FROM roa_changes WHERE destination = ? ORDER BY id`, []any{t.destination},
		func(c *roadiff.Change) []any { return []any{database.JSON(c)} })
	if err == nil && len(changes) > 0 {
		_, err = t.tx.ExecContext(ctx, `DELETE FROM roa_changes WHERE destination = ?`, t.destination)
	}
	return changes, err
}
