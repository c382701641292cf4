package scan

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"time"

	"github.com/bgpscope/bgpscope/internal/database"
)

// checkReferences warns, once, of what is doubtful in the reference files.
func (s *Scanner) checkReferences(ctx context.Context, dataTime time.Time) error {
	if s.checked {
		return nil
	}
	s.checked = true
	earlier, err := s.exchangeAnchors(ctx, s.references.TrustAnchors())
	for _, warning := range s.references.Warnings(dataTime, earlier) {
		s.warnf("%s", warning)
	}
	return err
}

// exchangeAnchors records this run's RPKI trust anchors and returns the previous run's.
func (s *Scanner) exchangeAnchors(ctx context.Context, anchors map[string]int) (earlier map[string]int, err error) {
	if len(anchors) == 0 {
		return nil, nil
	}
	db, err := database.Open(ctx, s.path, database.ReadWrite)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	err = db.Transact(ctx, func(tx *sql.Tx) error {
		var text []byte
		err := tx.QueryRowContext(ctx, `SELECT value FROM facts WHERE name = 'trust-anchors'`).Scan(&text)
		if err == nil {
			err = json.Unmarshal(text, &earlier)
		}
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		text, _ = json.Marshal(anchors)
		_, err = tx.ExecContext(ctx, `INSERT OR REPLACE INTO facts VALUES ('trust-anchors', ?)`, string(text))
		return err
	})
	return earlier, err
}
