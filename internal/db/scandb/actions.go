package scandb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
)

// A Verb is what an operator does to an incident.
type Verb string

// The verbs. The record has Undo as one of the last two.
const (
	Ack        Verb = "ack"    // it is known, until it grows more severe
	Accept     Verb = "accept" // its routes are fine from now on
	Undo       Verb = "undo"   // take back the later of those that still holds
	UndoAck    Verb = "undo-ack"
	UndoAccept Verb = "undo-accept"
)

// An Action is who did what to an incident, and when.
type Action struct {
	Verb     Verb      `json:"action"`
	Operator string    `json:"operator,omitzero"`
	Time     time.Time `json:"time"`
	Comment  string    `json:"comment,omitzero"`
}

// effects are the statements of each verb, which take the incident's ID and the time.
var effects = map[Verb]string{
	Ack:     `UPDATE incidents SET acknowledged = :time WHERE id = :id`,
	UndoAck: `UPDATE incidents SET acknowledged = NULL WHERE id = :id`,
	Accept: `DELETE FROM revocations WHERE incident_id = :id;
		INSERT OR REPLACE INTO acceptances VALUES (:id)`,
	UndoAccept: `DELETE FROM acceptances WHERE incident_id = :id;
		DELETE FROM accepted_severities WHERE incident_id = :id;
		DELETE FROM accepted_routes WHERE incident_id = :id;
		INSERT OR REPLACE INTO revocations VALUES (:id);
		INSERT OR IGNORE INTO outbox SELECT name, :id FROM destinations`,
}

// Act does an action to all of some incidents or to none, records it, and returns what it came to for each.
// The detector learns of it through [Store.Acceptances] and [Store.Revoke].
func (s *Store) Act(ctx context.Context, action Action, ids ...int64) (done []Verb, err error) {
	err = s.db.Transact(ctx, func(tx *sql.Tx) error {
		for _, id := range ids {
			verb, err := s.resolve(ctx, tx, id, action.Verb)
			if err != nil {
				return err
			}
			_, err = tx.ExecContext(ctx, effects[verb]+`; INSERT INTO actions VALUES (NULL, :id, :verb, :operator, :time, :comment)`, sql.Named("id", id),
				sql.Named("verb", string(verb)), sql.Named("operator", action.Operator), sql.Named("time", action.Time.Unix()), sql.Named("comment", action.Comment))
			if err != nil {
				return err
			}
			done = append(done, verb)
		}
		return nil
	})
	return done, err
}

// resolve checks that the incident exists, and works out what Undo means for it.
func (s *Store) resolve(ctx context.Context, tx *sql.Tx, id int64, verb Verb) (Verb, error) {
	var acknowledged, accepted bool
	var last Verb
	err := tx.QueryRowContext(ctx, `SELECT acknowledged IS NOT NULL, id IN (SELECT incident_id FROM accepted_severities),
			coalesce((SELECT action FROM actions WHERE incident_id = ?1 AND action IN ('ack', 'accept') ORDER BY actions.id DESC LIMIT 1), '')
		FROM incidents WHERE id = ?1`, id).Scan(&acknowledged, &accepted, &last)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return "", s.missing(id)
	case err != nil || verb != Undo:
		return verb, err
	case acknowledged && (!accepted || last == Ack):
		return UndoAck, nil
	case accepted:
		return UndoAccept, nil
	}
	return "", fmt.Errorf("%s: incident %d is neither acknowledged nor accepted, so there is nothing to undo", s.db.Path, id)
}

func readActions(ctx context.Context, tx *sql.Tx, id int64) ([]Action, error) {
	return database.Select(ctx, tx, `SELECT action, operator, time, comment FROM actions WHERE incident_id = ? ORDER BY id`, []any{id},
		func(a *Action) []any { return []any{&a.Verb, &a.Operator, database.Time(&a.Time), &a.Comment} })
}

// Acceptances returns the accepted incidents of which the detector has yet to be told.
func (s *Store) Acceptances(ctx context.Context) ([]anomaly.Incident, error) {
	return s.listedIn(ctx, "acceptances")
}

// listedIn returns the incidents in a table that is nearly always empty. A scan asks after each file.
func (s *Store) listedIn(ctx context.Context, table string) ([]anomaly.Incident, error) {
	var hasAny bool
	if err := s.db.QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM `+table+`)`).Scan(&hasAny); err != nil || !hasAny {
		return nil, s.db.Explain(err)
	}
	return s.collect(ctx, Query{}, `id IN (SELECT incident_id FROM `+table+`)`, nil)
}

// Revoke tells a detector of the acceptances that have been undone, and returns their incidents.
// Give those to [Store.Revoked] once its next commit is stored; to be told twice does it no harm.
func (s *Store) Revoke(ctx context.Context, d *anomaly.Detector) ([]anomaly.Incident, error) {
	incidents, err := s.listedIn(ctx, "revocations")
	for _, i := range incidents {
		r := detect.Revocation{ID: i.ID, Cause: incident.Cause{Kind: finding.Kind(i.Kind), Suspect: i.Suspect}, FirstSeen: i.FirstSeen}
		for _, a := range i.Prefixes {
			r.Routes = append(r.Routes, detect.PrefixOrigin{Prefix: a.Prefix, Origin: a.Origin})
		}
		(*detect.Engine)(d).Revoke(r)
	}
	return incidents, err
}

// Revoked records that the stored state of the detector no longer trusts the incidents' routes.
func (s *Store) Revoked(ctx context.Context, incidents []anomaly.Incident) error {
	for _, i := range incidents {
		if _, err := s.db.Write(ctx, `DELETE FROM revocations WHERE incident_id = ?`, i.ID); err != nil {
			return err
		}
	}
	return nil
}
