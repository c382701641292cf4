// Package outbox records what each destination has been told of incidents and
// gaps, and keeps the messages that have yet to be delivered.
package outbox

import (
	"context"
	"crypto/rand"
	"database/sql"
	"slices"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

const (
	// recentSpan is how far back a destination that has just been added hears.
	recentSpan = 48 * time.Hour
	// absenceSpan is how long a destination's entries are kept after it has left the job file.
	absenceSpan = 30 * 24 * time.Hour
)

// Tables is the outbox of one database. It is safe for concurrent use.
type Tables struct {
	DB      *database.DB
	writing sync.Mutex // spares SQLite's lock the queue of destinations
}

// A Tx is a transaction on one destination's part of the outbox.
type Tx struct {
	tx          *sql.Tx
	destination string
}

// Update runs work in one transaction, which it commits unless work fails.
func (t *Tables) Update(ctx context.Context, destination string, work func(Tx) error) error {
	return t.transact(ctx, func(tx *sql.Tx) error { return work(Tx{tx, destination}) })
}

func (t *Tables) transact(ctx context.Context, work func(*sql.Tx) error) error {
	t.writing.Lock()
	defer t.writing.Unlock()
	return t.DB.Transact(ctx, work)
}

// Enrol records the destinations as configured now, and forgets those that have long been absent.
func (t *Tables) Enrol(ctx context.Context, destinations []string, now time.Time) error {
	return t.transact(ctx, func(tx *sql.Tx) error {
		for _, name := range destinations {
			if err := enrol(ctx, tx, name, now); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx, `DELETE FROM destinations WHERE configured < ?`, now.Add(-absenceSpan).Unix())
		return err
	})
}

// enrol gives a new destination the recent incidents and gaps, and counts the older ones as history.
func enrol(ctx context.Context, tx *sql.Tx, name string, now time.Time) error {
	result, err := tx.ExecContext(ctx, `UPDATE destinations SET configured = ? WHERE name = ?`, now.Unix(), name)
	if err != nil {
		return err
	}
	if known, _ := result.RowsAffected(); known > 0 {
		return nil
	}
	_, err = tx.ExecContext(ctx, `
		INSERT INTO destinations SELECT :name, :now, coalesce(max(id), 0) FROM told_gaps WHERE recorded < :now - :span;
		INSERT INTO outbox SELECT :name, id FROM incidents WHERE last_seen >= `+database.DataTime+` - :span;
		INSERT INTO told SELECT :name, id, false, severity, state, 0 FROM incidents WHERE last_seen < `+database.DataTime+` - :span`,
		sql.Named("name", name), sql.Named("now", now.Unix()), sql.Named("span", int64(recentSpan.Seconds())))
	return err
}

// isDue is true of the messages whose time has come, in SQL.
const isDue = `due <= unixepoch()`

// A Message is one body of a digest. Every attempt sends it under the same key.
type Message struct {
	Key  string
	Made time.Time
	Body []byte
	id   int64
}

// Queue stores messages, each under a new key.
func (t Tx) Queue(ctx context.Context, made time.Time, bodies [][]byte) error {
	var rows [][]any
	for _, body := range bodies {
		rows = append(rows, []any{t.destination, rand.Text(), made.Unix(), body})
	}
	return database.InsertMany(ctx, t.tx, `INSERT INTO digests (destination, key, made, body) VALUES ROWS`, slices.Values(rows))
}

// Waiting returns a destination's undelivered messages, oldest first.
func (t *Tables) Waiting(ctx context.Context, destination string) ([]Message, error) {
	return database.Select(ctx, t.DB, `SELECT id, key, made, body FROM digests WHERE destination = ? AND `+isDue+` ORDER BY id`, []any{destination},
		func(m *Message) []any { return []any{&m.id, &m.Key, database.Time(&m.Made), &m.Body} })
}

// CountWaiting returns how many undelivered messages a destination has.
func (t *Tables) CountWaiting(ctx context.Context, destination string) (n int, err error) {
	err = t.DB.QueryRowContext(ctx, `SELECT count(*) FROM digests WHERE destination = ? AND `+isDue, destination).Scan(&n)
	return n, t.DB.Explain(err)
}

// Delivered deletes a message, even if ctx has ended meanwhile.
func (t *Tables) Delivered(ctx context.Context, m Message) error {
	_, err := t.DB.Write(context.WithoutCancel(ctx), `DELETE FROM digests WHERE id = ? AND key = ?`, m.id, m.Key)
	return err
}

// FollowUp is [Tables.Delivered] for a message that calls for another, which it holds back until it is due.
func (t *Tables) FollowUp(ctx context.Context, m Message, body []byte, due time.Time) error {
	_, err := t.DB.Write(context.WithoutCancel(ctx), `UPDATE digests SET key = ?, body = ?, due = ? WHERE id = ? AND key = ?`, rand.Text(), body, due.Unix(), m.id, m.Key)
	return err
}

// Discard gives up on the undelivered messages in the database at path, and returns how many they were.
func Discard(ctx context.Context, path string) (int64, error) {
	db, err := database.Open(ctx, path, database.ReadWrite)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	return db.Write(ctx, `DELETE FROM digests WHERE `+isDue)
}
