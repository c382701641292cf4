package scandb

import (
	"cmp"
	"context"
	"database/sql"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// Query chooses incidents. A field that is zero chooses all.
type Query struct {
	IDs          []int64
	Since, Until time.Time // last seen at or after Since, and first seen before Until
	MinSeverity  anomaly.Severity
	Kinds        []anomaly.Kind
	State        anomaly.State
	ASN          bgp.ASN      // the suspect or a victim
	Prefix       netip.Prefix // one of its prefixes, or the victims' prefix over one; an address chooses those that hold it
	Unacked      bool

	Limit, Offset int
	// MaxPrefixes and PrefixOffset page each incident's prefixes. A negative MaxPrefixes lists none.
	MaxPrefixes, PrefixOffset int
	// Stories asks for the sample paths and timelines.
	Stories bool
}

func (q Query) where() (condition string, args []any) {
	conditions := []string{"true"}
	add := func(wanted bool, condition string, values ...any) {
		if wanted {
			conditions, args = append(conditions, condition), append(args, values...)
		}
	}
	add(q.IDs != nil, `id IN (SELECT value FROM json_each(?))`, database.ListToJSON(q.IDs))
	add(!q.Since.IsZero(), `last_seen >= ?`, q.Since.Unix())
	add(!q.Until.IsZero(), `first_seen < ?`, q.Until.Unix())
	add(q.MinSeverity > anomaly.Info, `severity >= ?`, int64(q.MinSeverity))
	add(len(q.Kinds) > 0, `kind IN (SELECT value FROM json_each(?))`, database.ListToJSON(q.Kinds))
	add(q.State != "", `state = ?`, string(q.State))
	add(q.ASN != 0, `(suspect_asn = ? OR id IN (SELECT incident_id FROM incident_victims WHERE asn = ?))`, int64(q.ASN), int64(q.ASN))
	if q.Prefix.IsSingleIP() {
		add(true, `id IN (SELECT incident_id FROM incident_prefixes WHERE prefix IN (SELECT value FROM json_each(?)))`, database.ListToJSON(withCovers(q.Prefix, Covering)))
	} else {
		prefix := q.Prefix.Masked().String()
		add(q.Prefix.IsValid(), `id IN (SELECT incident_id FROM incident_prefixes WHERE prefix = ? OR cover = ?)`, prefix, prefix)
	}
	add(q.Unacked, `acknowledged IS NULL`)
	return strings.Join(conditions, " AND "), args
}

// Incidents returns the incidents that q chooses, highest score first.
func (s *Store) Incidents(ctx context.Context, q Query) ([]anomaly.Incident, error) {
	condition, args := q.where()
	return s.collect(ctx, q, condition, args)
}

// Incident returns one incident, with its story and all its prefixes.
func (s *Store) Incident(ctx context.Context, id int64) (anomaly.Incident, error) {
	found, err := s.Incidents(ctx, Query{IDs: []int64{id}, Stories: true})
	if err != nil || len(found) == 0 {
		return anomaly.Incident{}, cmp.Or(err, s.missing(id))
	}
	return found[0], nil
}

// Count returns how many incidents of each severity q chooses, whatever its limit and offset.
func (s *Store) Count(ctx context.Context, q Query) (map[anomaly.Severity]int, error) {
	counts := map[anomaly.Severity]int{}
	condition, args := q.where()
	err := database.Each(ctx, s.db, `SELECT severity, count(*) FROM incidents WHERE `+condition+` GROUP BY severity`, args, func(rows *sql.Rows) error {
		var severity anomaly.Severity
		var n int
		err := rows.Scan(&severity, &n)
		counts[severity] = n
		return err
	})
	return counts, s.db.Explain(err)
}

// orNoLimit turns a limit of 0 into SQLite's for none.
func orNoLimit(limit int) int { return cmp.Or(limit, -1) }

func (s *Store) collect(ctx context.Context, q Query, condition string, args []any) (incidents []anomaly.Incident, err error) {
	query := `SELECT id, kind, severity, score, state, coalesce(suspect_asn, 0), first_seen, last_seen, peers, prefix_count, acknowledged,
			summary, evidence, rules, (SELECT json_group_array(asn) FROM incident_victims WHERE incident_id = id),
			coalesce((SELECT story FROM incident_stories WHERE ? AND incident_id = id), 'null')
		FROM incidents WHERE ` + condition + ` ORDER BY score DESC, first_seen, id LIMIT ? OFFSET ?`
	args = slices.Concat([]any{q.Stories}, args, []any{orNoLimit(q.Limit), q.Offset})
	err = s.db.View(ctx, func(tx *sql.Tx) error {
		err := database.Each(ctx, tx, query, args, func(rows *sql.Rows) error {
			i := anomaly.Incident{Prefixes: []anomaly.Affected{}}
			err := rows.Scan(&i.ID, &i.Kind, &i.Severity, &i.Score, &i.State, &i.Suspect, database.Time(&i.FirstSeen), database.Time(&i.LastSeen), &i.Peers,
				&i.PrefixCount, database.Time(&i.Acknowledged), &i.Summary, database.JSON(&i.Evidence), database.JSON(&i.Rules), database.JSON(&i.Victims), database.JSON(&i.Story))
			incidents = append(incidents, i)
			return err
		})
		for i := 0; i < len(incidents) && err == nil && q.MaxPrefixes >= 0; i++ {
			err = readPrefixes(ctx, tx, q, &incidents[i])
		}
		return err
	})
	return incidents, err
}

func readPrefixes(ctx context.Context, tx *sql.Tx, q Query, incident *anomaly.Incident) error {
	const query = `SELECT prefix, origin_asn, cover, victim_asns, state, first_seen, last_seen
		FROM incident_prefixes WHERE incident_id = ? ORDER BY prefix, origin_asn LIMIT ? OFFSET ?`
	err := database.Each(ctx, tx, query, []any{incident.ID, orNoLimit(q.MaxPrefixes), q.PrefixOffset}, func(rows *sql.Rows) error {
		var a anomaly.Affected
		err := rows.Scan(database.Prefix(&a.Prefix), &a.Origin, database.Prefix(&a.Cover), database.JSON(&a.Victims), &a.State, database.Time(&a.FirstSeen), database.Time(&a.LastSeen))
		incident.Prefixes = append(incident.Prefixes, a)
		return err
	})
	slices.SortStableFunc(incident.Prefixes, func(a, b anomaly.Affected) int { return a.Prefix.Compare(b.Prefix) })
	return err
}
