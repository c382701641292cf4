package scandb

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// ErrBusy says that another process is scanning into the database.
var ErrBusy = errors.New("another bgpscope is scanning into this database; run again when it has ended")

// File is the record of a scanned file.
type File struct {
	Digest      [sha256.Size]byte // of its bytes as stored
	Name        string
	Damaged     bool // routes were lost from it
	Learned     bool // it was read as a baseline
	First, Last time.Time
	Events      int
}

// Batch is what a detector has made of some files in a row, or of a stretch of a live feed.
type Batch struct {
	*anomaly.Changes
	Files []File
	// Escalated are the incidents that grew more severe on the way, however they ended up.
	Escalated []int64
}

// Commit stores a batch in one transaction, and empties its State. Every commit of the
// detector must be stored, in order; after a failure, resume a new one.
func (s *Store) Commit(ctx context.Context, b Batch) error {
	if !s.lock.Locked() {
		return errors.New("store: Commit before Resume")
	}
	return s.db.Transact(ctx, func(tx *sql.Tx) error {
		for _, write := range []func(context.Context, *sql.Tx, Batch) error{writeState, writeOrigins, writeIncidents, writeEscalations, writeAcceptances, writeFiles} {
			if err := write(ctx, tx, b); err != nil {
				return err
			}
		}
		return nil
	})
}

// writeEscalations has incidents acknowledged again, as storing each file by itself would.
func writeEscalations(ctx context.Context, tx *sql.Tx, b Batch) error {
	_, err := tx.ExecContext(ctx, `UPDATE incidents SET acknowledged = NULL WHERE id IN (SELECT value FROM json_each(?)) AND acknowledged IS NOT NULL`, database.ListToJSON(b.Escalated))
	return err
}

func writeState(ctx context.Context, tx *sql.Tx, changes Batch) error {
	if changes.WholeState {
		if _, err := tx.ExecContext(ctx, `DELETE FROM detector_state`); err != nil {
			return err
		}
	}
	for i, piece := range changes.State {
		changes.State[i] = nil // a full table's are large, and its history takes seconds to write
		if _, err := tx.ExecContext(ctx, `INSERT INTO detector_state (piece) VALUES (?)`, piece); err != nil {
			return err
		}
	}
	_, err := tx.ExecContext(ctx, `INSERT OR REPLACE INTO facts VALUES ('latest', ?)`, changes.Latest.Unix())
	return err
}

func writeAcceptances(ctx context.Context, tx *sql.Tx, changes Batch) error {
	for _, id := range changes.Accepted {
		// Prefixes may have joined the incident since it was accepted, and the acceptance may have been undone.
		if _, err := tx.ExecContext(ctx, `INSERT OR REPLACE INTO accepted_routes SELECT * FROM incident_routes WHERE id = ?1 AND id IN (SELECT incident_id FROM accepted_severities);
			DELETE FROM acceptances WHERE incident_id = ?1`, id); err != nil {
			return err
		}
	}
	return nil
}

func writeFiles(ctx context.Context, tx *sql.Tx, b Batch) error {
	for _, f := range b.Files {
		status := "complete"
		if f.Damaged {
			status = "damaged"
		}
		_, err := tx.ExecContext(ctx, `INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?)`,
			f.Digest[:], f.Name, status, f.Learned, database.TimeOrNull(f.First), database.TimeOrNull(f.Last), f.Events)
		if err != nil {
			return err
		}
	}
	return nil
}

// File returns the record of the file with that digest, or nil if it has not been scanned.
func (s *Store) File(ctx context.Context, digest [sha256.Size]byte) (*File, error) {
	f := &File{Digest: digest}
	err := s.db.QueryRowContext(ctx, `SELECT name, status = 'damaged', learned, first_event, last_event, events FROM files WHERE digest = ?`, digest[:]).
		Scan(&f.Name, &f.Damaged, &f.Learned, database.Time(&f.First), database.Time(&f.Last), &f.Events)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return f, s.db.Explain(err)
}

// Latest returns the time of the newest event scanned, or the zero time.
func (s *Store) Latest(ctx context.Context) (latest time.Time, err error) {
	err = s.db.QueryRowContext(ctx, `SELECT nullif(max(value), 0) FROM facts WHERE name = 'latest'`).Scan(database.Time(&latest))
	return latest, s.db.Explain(err)
}
