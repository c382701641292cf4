// Package notify tells people of incidents and of gaps in the data, once.
//
// Triggers in the database put each incident that begins or changes into the
// outbox of every destination, in the transaction that stores it. A delivery
// compares those entries with what the destination has been told, and freezes the
// news as a digest: a key and a body, stored before the first attempt and deleted
// after the one that succeeds. Wherever the process dies, no news is lost, and
// none goes out under two keys.
package notify

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/store"
)

const (
	// recentSpan is how far back a destination that has just been added hears.
	recentSpan = 48 * time.Hour
	// absenceSpan is how long a destination's entries are kept after it has left the job file.
	absenceSpan = 30 * 24 * time.Hour
	// nobody is the name under which the outbox collects incidents to see whether any destination takes them.
	nobody = ""
)

// Options is how an [Outbox] works.
type Options struct {
	// Warn is told what an operator should know, by one goroutine at a time.
	Warn func(string)
	// Report, if set, makes the attachment of an e-mail digest.
	Report Reporter
}

// A Reporter returns an HTML page about some incidents of the database at path.
type Reporter func(ctx context.Context, path string, ids []int64) ([]byte, error)

// An Outbox delivers what a database holds for some destinations. Only the
// process that has the database's scanning lock may deliver from it.
type Outbox struct {
	path         string
	db           *database.DB
	incidents    *store.Store
	destinations Destinations
	options      Options
	patience
	freezing sync.Mutex // spares SQLite's lock the queue of destinations
	warning  sync.Mutex
}

// Open opens the outbox of the database at path, and enrols the destinations
// that are new to it. Call it before scanning, so that they miss nothing.
func Open(ctx context.Context, path string, destinations Destinations, options Options) (*Outbox, error) {
	db, err := database.Open(ctx, path, database.Create)
	if err != nil {
		return nil, err
	}
	o := &Outbox{path: path, db: db, destinations: destinations, options: options, patience: usualPatience}
	if err = o.enrolAll(ctx); err == nil {
		o.incidents, err = store.Open(ctx, path, store.ReadOnly)
	}
	if err != nil {
		db.Close()
		return nil, err
	}
	return o, nil
}

// Close closes the database.
func (o *Outbox) Close() error { return errors.Join(o.incidents.Close(), o.db.Close()) }

func (o *Outbox) enrolAll(ctx context.Context) error {
	now := time.Now()
	return o.db.Transact(ctx, func(tx *sql.Tx) error {
		for _, d := range append(Destinations{{id: nobody}}, o.destinations...) {
			if err := enrol(ctx, tx, d.id, now); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx, `DELETE FROM destinations WHERE configured < ?`, now.Add(-absenceSpan).Unix())
		return err
	})
}

// latestEvent is the data's clock, in SQL.
const latestEvent = `(SELECT coalesce(max(value), 0) FROM facts WHERE name = 'latest')`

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
		INSERT INTO outbox SELECT :name, id FROM incidents WHERE last_seen >= `+latestEvent+` - :span;
		INSERT INTO told SELECT :name, id, false, severity, state, 0 FROM incidents WHERE last_seen < `+latestEvent+` - :span`,
		sql.Named("name", name), sql.Named("now", now.Unix()), sql.Named("span", int64(recentSpan.Seconds())))
	return err
}

// warnOfUnheard names, once, the serious incidents that reach nobody by what looks like an oversight.
func (o *Outbox) warnOfUnheard(ctx context.Context) error {
	var unheard []int64
	err := o.transact(ctx, func(tx *sql.Tx) error {
		entries, err := readEntries(ctx, tx, nobody)
		for _, e := range entries {
			overlooked := len(o.destinations) == 0 || len(e.groups) > 0 && !o.destinations.serve(e.groups)
			if overlooked && e.severity >= anomaly.Medium && !e.quiet {
				unheard = append(unheard, e.id)
			}
		}
		if err == nil {
			_, err = tx.ExecContext(ctx, `DELETE FROM outbox WHERE destination = ?`, nobody)
		}
		return err
	})
	if err == nil && len(unheard) > 0 {
		o.warnf("%s", unheardWarning(unheard, len(o.destinations) > 0))
	}
	return err
}

func (o *Outbox) transact(ctx context.Context, work func(*sql.Tx) error) error {
	o.freezing.Lock()
	defer o.freezing.Unlock()
	return o.db.Transact(ctx, work)
}

func (o *Outbox) warnf(format string, args ...any) {
	o.warning.Lock()
	defer o.warning.Unlock()
	if o.options.Warn != nil {
		o.options.Warn(fmt.Sprintf(format, args...))
	}
}
