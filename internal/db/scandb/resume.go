package scandb

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/rebuild"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// Resume gives a new detector the state of those that went before it or, if that is damaged, rebuilds it
// from the tables. Until s is closed it alone may [Store.Commit]; another process gets [ErrBusy] at once.
func (s *Store) Resume(ctx context.Context, d *anomaly.Detector) error {
	if locked, err := s.lock.TryLock(); err != nil {
		return fmt.Errorf("%s: cannot lock the database: %w", s.db.Path, err)
	} else if !locked {
		return fmt.Errorf("%s: %w", s.db.Path, ErrBusy)
	}
	engine := (*detect.Engine)(d)
	err := s.restore(ctx, engine)
	if errors.Is(err, codec.ErrCorrupt) {
		err = s.rebuild(ctx, engine)
	}
	if err != nil {
		return s.db.Explain(err)
	}
	// A state from before schema 4 may know of later incidents, which have been pruned.
	last := &engine.State().Incidents.LastID
	return s.db.Explain(s.db.QueryRowContext(ctx, `SELECT max(value, ?) FROM facts WHERE name = 'last_incident'`, *last).Scan(last))
}

// Explain is [anomaly.Detector.Explain] as of the last commit. It reads all of the
// detector's state, which takes seconds for a full table.
func (s *Store) Explain(ctx context.Context, prefix netip.Prefix) ([]anomaly.Explanation, error) {
	d := anomaly.NewDetector(nil)
	if err := s.restore(ctx, (*detect.Engine)(d)); errors.Is(err, codec.ErrCorrupt) {
		return nil, fmt.Errorf("%s: the detector's saved state is damaged; scan the next RIB to rebuild it [%w]", s.db.Path, err)
	} else if err != nil {
		return nil, s.db.Explain(err)
	}
	return d.Explain(prefix), nil
}

func (s *Store) restore(ctx context.Context, engine *detect.Engine) error {
	latest, err := s.Latest(ctx)
	if err != nil {
		return err
	}
	err = database.Each(ctx, s.db, `SELECT piece FROM detector_state ORDER BY position`, nil, func(rows *sql.Rows) error {
		var piece sql.RawBytes
		if err := rows.Scan(&piece); err != nil {
			return err
		}
		if err := engine.Restore(piece); err != nil {
			return fmt.Errorf("%s: %w", s.db.Path, err)
		}
		return nil
	})
	if err == nil && !latest.IsZero() && (!engine.Restored() || engine.State().Table.Latest.Time().Before(latest)) {
		return codec.ErrCorrupt // its last pieces are missing
	}
	return err
}

func (s *Store) rebuild(ctx context.Context, engine *detect.Engine) error {
	latest, err := s.Latest(ctx)
	if err != nil {
		return err
	}
	rebuild.Begin(engine, latest)
	const origins = `SELECT prefix, origin_asn, first_seen, coalesce(last_seen, ?) FROM origins
		UNION ALL SELECT prefix, origin_asn, first_seen, last_seen FROM accepted_routes`
	err = database.Each(ctx, s.db, origins, []any{latest.Unix()}, func(rows *sql.Rows) error {
		var o anomaly.Origin
		err := rows.Scan(database.Prefix(&o.Prefix), &o.ASN, database.Time(&o.FirstSeen), database.Time(&o.LastSeen))
		if err == nil {
			rebuild.Origin(engine, o)
		}
		return err
	})
	if err != nil {
		return err
	}
	incidents, err := s.Incidents(ctx, Query{Stories: true})
	if err != nil {
		return err
	}
	slices.SortFunc(incidents, func(a, b anomaly.Incident) int { return cmp.Compare(a.ID, b.ID) })
	for _, i := range incidents {
		rebuild.Incident(engine, i)
	}
	return database.Each(ctx, s.db, `SELECT kind, suspect_asn, prefix, origin_asn FROM accepted_routes`, nil, func(rows *sql.Rows) error {
		var cause incident.Cause
		var a anomaly.Affected
		err := rows.Scan(&cause.Kind, &cause.Suspect, database.Prefix(&a.Prefix), &a.Origin)
		if err == nil {
			engine.AcceptRoute(cause, a.Prefix, a.Origin)
		}
		return err
	})
}
