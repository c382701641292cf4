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
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/db/outbox"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// nobody is the name under which the outbox collects incidents to see whether any destination takes them.
const nobody = ""

// A Gap is a stretch of time in which an incident could have gone unseen.
type Gap = outbox.Gap

// Options is how an [Outbox] works.
type Options struct {
	// Warn is told what an operator should know, by one goroutine at a time.
	Warn func(string)
	// Report, if set, makes the attachment of an e-mail digest.
	Report Reporter
	// References, if set, gives the data that the next steps draw on.
	References References
	// WebURL, if set, is where the incidents' pages are served.
	WebURL string
}

// References loads reference data, at its first call only. With an error it returns what it could read.
type References func() (refdata.Data, error)

// A Reporter returns an HTML page about some incidents of the database at path.
type Reporter func(ctx context.Context, path string, ids []int64) ([]byte, error)

// An Outbox delivers what a database holds for some destinations. Only the
// process that has the database's scanning lock may deliver from it.
type Outbox struct {
	tables       *outbox.Tables
	incidents    *scandb.Store
	destinations Destinations
	options      Options
	retries
	warning         sync.Mutex
	lacksReferences sync.Once
}

// Open opens the outbox of the database at path, and enrols the destinations
// that are new to it. Call it before scanning, so that they miss nothing.
func Open(ctx context.Context, path string, destinations Destinations, options Options) (*Outbox, error) {
	db, err := database.Open(ctx, path, database.Create)
	if err != nil {
		return nil, err
	}
	o := &Outbox{tables: &outbox.Tables{DB: db}, destinations: destinations, options: options, retries: usualRetries}
	names := []string{nobody}
	for _, d := range destinations {
		names = append(names, d.id)
	}
	if err = o.tables.Enrol(ctx, names, time.Now()); err == nil {
		o.incidents, err = scandb.Open(ctx, path, database.ReadOnly)
	}
	if err != nil {
		db.Close()
		return nil, err
	}
	return o, nil
}

// Close closes the database.
func (o *Outbox) Close() error { return errors.Join(o.incidents.Close(), o.tables.DB.Close()) }

// RecordGaps puts gaps into the next digest of every destination, as far as they are new.
func (o *Outbox) RecordGaps(ctx context.Context, gaps []Gap) error {
	gaps = slices.Clone(gaps)
	for i := range gaps {
		gaps[i].Reason = clip(gaps[i].Reason, maxSentence)
	}
	return o.tables.RecordGaps(ctx, gaps)
}

// Discard gives up on the undelivered messages in the database at path, and returns how many they were.
func Discard(ctx context.Context, path string) (int64, error) { return outbox.Discard(ctx, path) }

// warnOfUnheard names, once, the serious incidents that reach nobody by what looks like an oversight.
func (o *Outbox) warnOfUnheard(ctx context.Context) error {
	var unheard []int64
	err := o.tables.Update(ctx, nobody, func(tx outbox.Tx) error {
		entries, err := tx.Entries(ctx)
		for _, e := range entries {
			overlooked := len(o.destinations) == 0 || len(e.Groups) > 0 && !o.destinations.serve(e.Groups)
			if overlooked && e.Severity >= anomaly.Medium && !e.Quiet {
				unheard = append(unheard, e.Told.ID)
			}
		}
		return cmp.Or(err, tx.Settle(ctx, nil))
	})
	if err == nil && len(unheard) > 0 {
		cause := "the job file has no destination; add one under notify"
		if len(o.destinations) > 0 {
			cause = "no destination takes their watchlist groups; add those to the groups of one"
		}
		o.warnf("nobody was told of %s of medium or high severity (ID %s), because %s", phrase.Plural(len(unheard), "incident"), phrase.List(unheard, 5), cause)
	}
	return err
}

func (o *Outbox) warnf(format string, args ...any) {
	o.warning.Lock()
	defer o.warning.Unlock()
	if o.options.Warn != nil {
		o.options.Warn(fmt.Sprintf(format, args...))
	}
}
