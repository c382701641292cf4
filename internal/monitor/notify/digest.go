package notify

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/store"
)

// A notice is an incident, with only the first of its prefixes, and what is new about it.
type notice struct {
	anomaly.Incident
	change        change
	before, after knowledge
}

// A digest is all that is new to one destination.
type digest struct {
	made    time.Time
	notices []notice // highest score first
	gaps    []Gap
	report  []byte // an HTML page, or nil
}

// freeze moves what is new to a destination from the outbox into messages, in one transaction.
func (o *Outbox) freeze(ctx context.Context, to Destination) (*digest, error) {
	d := &digest{made: time.Now().UTC().Truncate(time.Second)}
	return d, o.transact(ctx, func(tx *sql.Tx) error {
		news, err := takeNews(ctx, tx, to)
		if err != nil {
			return err
		}
		if d.gaps, err = takeGaps(ctx, tx, to.id); err != nil || len(news)+len(d.gaps) == 0 {
			return err
		}
		// The transaction holds the write lock, so the store's connection sees the same incidents.
		if d.notices, err = o.describe(ctx, to, news); err != nil {
			return err
		}
		o.attachReport(ctx, to, d)
		return database.InsertMany(ctx, tx, `INSERT INTO digests (destination, key, made, body) VALUES ROWS`, func(yield func([]any) bool) {
			for _, body := range to.channel.render(d) {
				if !yield([]any{to.id, rand.Text(), d.made.Unix(), body}) {
					return
				}
			}
		})
	})
}

// takeNews empties a destination's outbox, but for entries that are held, and records the news in it as told.
func takeNews(ctx context.Context, tx *sql.Tx, to Destination) (map[int64]notice, error) {
	entries, err := readEntries(ctx, tx, to.id)
	if err != nil {
		return nil, err
	}
	news := map[int64]notice{}
	var told [][]any
	var taken []int64
	for _, e := range entries {
		c := e.changeFor(to)
		if c == held {
			continue
		}
		if taken = append(taken, e.id); c != unchanged {
			k := e.after(c)
			news[e.id] = notice{change: c, before: e.known, after: k}
			told = append(told, []any{to.id, e.id, k.heard, int64(k.severity), string(k.state), k.reopenings})
		}
	}
	if err := database.InsertMany(ctx, tx, `INSERT OR REPLACE INTO told VALUES ROWS`, slices.Values(told)); err != nil || taken == nil {
		return news, err
	}
	_, err = tx.ExecContext(ctx, `DELETE FROM outbox WHERE destination = ? AND incident_id IN (SELECT value FROM json_each(?))`, to.id, string(encode(taken)))
	return news, err
}

// describe fills in the incidents of the news, and ranks them.
func (o *Outbox) describe(ctx context.Context, to Destination, news map[int64]notice) ([]notice, error) {
	ids := slices.AppendSeq([]int64{}, maps.Keys(news))
	incidents, err := o.incidents.Incidents(ctx, store.Query{IDs: ids, MaxPrefixes: to.service.prefixes})
	notices := make([]notice, len(incidents))
	for i, incident := range incidents {
		notices[i] = news[incident.ID]
		notices[i].Incident = incident
	}
	return notices, err
}

// attachReport adds the report to an e-mail. The news is worth more than the report, so a failure only warns.
func (o *Outbox) attachReport(ctx context.Context, to Destination, d *digest) {
	if _, attaches := to.channel.(*email); !attaches || o.options.Report == nil || len(d.notices) == 0 {
		return
	}
	var ids []int64
	for _, n := range d.notices[:min(len(d.notices), emailNotices)] {
		ids = append(ids, n.ID)
	}
	report, err := o.options.Report(ctx, o.path, ids)
	if err == nil && len(report) > maxAttachment {
		err = fmt.Errorf("it is larger than %d MiB", maxAttachment>>20)
	}
	if err != nil {
		o.warnf("%v: the digest goes without its report: %v", to, err)
		return
	}
	d.report = report
}

// waiting returns a destination's undelivered messages, oldest first.
func (o *Outbox) waiting(ctx context.Context, to Destination) (messages []message, err error) {
	err = database.Each(ctx, o.db, `SELECT id, key, made, body FROM digests WHERE destination = ? ORDER BY id`, []any{to.id}, func(rows *sql.Rows) error {
		var m message
		var made int64
		err := rows.Scan(&m.id, &m.key, &made, &m.body)
		m.made = time.Unix(made, 0).UTC()
		messages = append(messages, m)
		return err
	})
	return messages, o.db.Explain(err)
}

// forget deletes a message that has been delivered, even if the run has been interrupted meanwhile.
func (o *Outbox) forget(ctx context.Context, m message) error {
	_, err := o.db.ExecContext(context.WithoutCancel(ctx), `DELETE FROM digests WHERE id = ? AND key = ?`, m.id, m.key)
	return o.db.Explain(err)
}

// Discard gives up on the undelivered messages in the database at path, and returns how many they were.
func Discard(ctx context.Context, path string) (int64, error) {
	db, err := database.Open(ctx, path, database.ReadWrite)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	result, err := db.ExecContext(ctx, `DELETE FROM digests`)
	if err != nil {
		return 0, db.Explain(err)
	}
	return result.RowsAffected()
}
