package outbox

import (
	"context"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// Told is what a destination knows of an incident.
type Told struct {
	ID         int64
	Heard      bool             // it has been in a digest
	Severity   anomaly.Severity // the highest so far
	State      anomaly.State    // "" if it knows nothing
	Reopenings int
}

// An Entry is an incident that has changed since a destination's last digest.
type Entry struct {
	Severity  anomaly.Severity
	State     anomaly.State
	Idle      time.Duration // since it was last seen, in the data's time
	Quiet     bool          // an operator has accepted or acknowledged it at this severity
	Watched   bool          // it falls under a watchlist rule
	MuteAhead bool          // a mute that may cover it has yet to start
	Groups    []string
	Told      Told
}

// Entries returns the destination's entries, by ID.
func (t Tx) Entries(ctx context.Context) ([]Entry, error) {
	const query = `SELECT i.id, i.severity, i.state, (` + database.DataTime + ` - i.last_seen) * ?,
			i.acknowledged IS NOT NULL OR i.severity <= coalesce(a.severity, -1), i.rules != '[]',
			EXISTS (SELECT 1 FROM mutes m WHERE NOT m.removed AND i.id <= m.last_incident AND m.since > ` + database.DataTime + `),
			(SELECT json_group_array(DISTINCT g.value) FROM json_each(i.rules) r, json_each(r.value, '$.groups') g),
			coalesce(t.heard, false), coalesce(t.severity, 0), coalesce(t.state, ''), coalesce(t.reopenings, 0)
		FROM outbox o JOIN incidents i ON i.id = o.incident_id
			LEFT JOIN told t ON t.incident_id = i.id AND t.destination = o.destination
			LEFT JOIN accepted_severities a ON a.incident_id = i.id
		WHERE o.destination = ? ORDER BY i.id`
	return database.Select(ctx, t.tx, query, []any{int64(time.Second), t.destination}, func(e *Entry) []any {
		told := &e.Told
		return []any{&told.ID, &e.Severity, &e.State, &e.Idle, &e.Quiet, &e.Watched, &e.MuteAhead, database.JSON(&e.Groups), &told.Heard, &told.Severity, &told.State, &told.Reopenings}
	})
}

// Record stores what the destination now knows.
func (t Tx) Record(ctx context.Context, told []Told) error {
	var rows [][]any
	for _, k := range told {
		rows = append(rows, []any{t.destination, k.ID, k.Heard, int64(k.Severity), string(k.State), k.Reopenings})
	}
	return database.InsertMany(ctx, t.tx, `INSERT OR REPLACE INTO told VALUES ROWS`, slices.Values(rows))
}

// Settle deletes the destination's entries but for those that are held.
func (t Tx) Settle(ctx context.Context, held []int64) error {
	_, err := t.tx.ExecContext(ctx, `DELETE FROM outbox WHERE destination = ? AND incident_id NOT IN (SELECT value FROM json_each(?))`, t.destination, database.ListToJSON(held))
	return err
}

// HasWatched reports whether one of a destination's entries falls under a watchlist rule.
func (t *Tables) HasWatched(ctx context.Context, destination string) (has bool, err error) {
	const query = `SELECT EXISTS (SELECT 1 FROM outbox o JOIN incidents i ON i.id = o.incident_id WHERE o.destination = ? AND i.rules != '[]')`
	err = t.DB.QueryRowContext(ctx, query, destination).Scan(&has)
	return has, t.DB.Explain(err)
}

// ToldOpen returns the incidents that a destination has heard of, and believes to be open.
func (t *Tables) ToldOpen(ctx context.Context, destination string) ([]Told, error) {
	const query = `SELECT incident_id, heard, severity, state, reopenings FROM told WHERE destination = ? AND heard AND state = 'open'`
	return database.Select(ctx, t.DB, query, []any{destination}, func(k *Told) []any { return []any{&k.ID, &k.Heard, &k.Severity, &k.State, &k.Reopenings} })
}
