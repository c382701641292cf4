package scandb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// ErrNoIncident says that the database has no incident with the ID that was asked for.
var ErrNoIncident = errors.New("there is no such incident; 'bgpscope alerts' lists them")

func writeIncidents(ctx context.Context, tx *sql.Tx, changes Batch) error {
	tables := []struct {
		statement string
		rows      func(*anomaly.Incident, func([]any) bool) bool
	}{
		// An incident that grows more severe needs acknowledging again.
		{`INSERT INTO incidents (id, kind, severity, score, state, suspect_asn, first_seen, last_seen, peers, prefix_count, summary, evidence, rules)
			VALUES ROWS ON CONFLICT DO UPDATE SET
			acknowledged = iif(excluded.severity > severity, NULL, acknowledged),
			severity = excluded.severity, score = excluded.score, state = excluded.state, first_seen = excluded.first_seen,
			last_seen = excluded.last_seen, peers = excluded.peers, prefix_count = excluded.prefix_count,
			summary = excluded.summary, evidence = excluded.evidence, rules = excluded.rules`, incidentRow},
		{`INSERT OR IGNORE INTO incident_victims VALUES ROWS`, victimRows},
		{`INSERT INTO incident_prefixes VALUES ROWS ON CONFLICT DO UPDATE SET
			cover = excluded.cover, victim_asns = excluded.victim_asns, state = excluded.state, first_seen = excluded.first_seen, last_seen = excluded.last_seen`, prefixRows},
		{`INSERT OR REPLACE INTO incident_stories VALUES ROWS`, storyRow},
	}
	for _, table := range tables {
		err := database.InsertMany(ctx, tx, table.statement, func(yield func([]any) bool) {
			for i := range changes.Incidents {
				if !table.rows(&changes.Incidents[i], yield) {
					return
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func incidentRow(i *anomaly.Incident, yield func([]any) bool) bool {
	return yield([]any{
		i.ID, string(i.Kind), int64(i.Severity), i.Score, string(i.State), sql.NullInt64{Int64: int64(i.Suspect), Valid: i.Suspect != 0},
		i.FirstSeen.Unix(), i.LastSeen.Unix(), i.Peers, i.PrefixCount, i.Summary, database.ListToJSON(i.Evidence), database.ListToJSON(i.Rules),
	})
}

func victimRows(i *anomaly.Incident, yield func([]any) bool) bool {
	var victims []bgp.ASN // those of the prefixes that have not changed are stored already
	for _, a := range i.Prefixes {
		victims = append(victims, a.Victims...)
	}
	slices.Sort(victims)
	for _, asn := range slices.Compact(victims) {
		if !yield([]any{i.ID, int64(asn)}) {
			return false
		}
	}
	return true
}

func prefixRows(i *anomaly.Incident, yield func([]any) bool) bool {
	for _, a := range i.Prefixes {
		if !yield([]any{i.ID, a.Prefix.String(), int64(a.Origin), database.PrefixOrNull(a.Cover), database.ListToJSON(a.Victims), string(a.State), a.FirstSeen.Unix(), a.LastSeen.Unix()}) {
			return false
		}
	}
	return true
}

func storyRow(i *anomaly.Incident, yield func([]any) bool) bool {
	return i.Story == nil || yield([]any{i.ID, database.ToJSON(i.Story)})
}

func (s *Store) missing(id int64) error {
	return fmt.Errorf("%s: incident %d: %w", s.db.Path, id, ErrNoIncident)
}
