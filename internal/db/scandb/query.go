package scandb

import (
	"cmp"
	"context"
	"database/sql"
	"maps"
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
	Watched      bool     // it falls under a watchlist rule
	Groups       []string // of one of these groups

	ActiveSince time.Time    // last seen at or after this time, or still open
	BeganSince  time.Time    // first seen at or after this time
	Overlaps    netip.Prefix // one of its prefixes lies in this one, or holds it

	// WatchedFirst puts the incidents that fall under a watchlist rule before all others.
	WatchedFirst bool

	Limit, Offset int
	// MaxPrefixes and PrefixOffset page each incident's prefixes. A negative MaxPrefixes lists none.
	MaxPrefixes, PrefixOffset int
	// Stories asks for the sample paths and timelines.
	Stories bool

	overlapping map[int64][]netip.Prefix // what Overlaps chooses of each incident, once it is resolved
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
	add(!q.ActiveSince.IsZero(), `(last_seen >= ? OR state = 'open')`, q.ActiveSince.Unix())
	add(!q.BeganSince.IsZero(), `first_seen >= ?`, q.BeganSince.Unix())
	add(q.Overlaps.IsValid(), `id IN (SELECT value FROM json_each(?))`, database.ListToJSON(slices.Collect(maps.Keys(q.overlapping))))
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
	add(q.Watched, `rules != '[]'`)
	add(len(q.Groups) > 0, `EXISTS (SELECT 1 FROM json_each(rules) r, json_each(r.value, '$.groups') g WHERE g.value IN (SELECT value FROM json_each(?)))`, database.ListToJSON(q.Groups))
	return strings.Join(conditions, " AND "), args
}

// Incidents returns the incidents that q chooses, highest score first.
func (s *Store) Incidents(ctx context.Context, q Query) ([]anomaly.Incident, error) {
	if err := q.resolve(ctx, s.db); err != nil {
		return nil, err
	}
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
	if err := q.resolve(ctx, s.db); err != nil {
		return nil, err
	}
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
	err = s.db.View(ctx, func(tx *sql.Tx) error {
		incidents, err = readIncidents(ctx, tx, q, condition, args)
		for i := 0; i < len(incidents) && err == nil && q.MaxPrefixes >= 0; i++ {
			incidents[i].Prefixes, err = readPrefixes(ctx, tx, incidents[i].ID, q, nil)
		}
		return err
	})
	return incidents, err
}

// readIncidents leaves out their prefixes.
func readIncidents(ctx context.Context, tx *sql.Tx, q Query, condition string, args []any) ([]anomaly.Incident, error) {
	order := `score DESC, first_seen, id`
	if q.WatchedFirst {
		order = `rules = '[]', ` + order
	}
	query := `SELECT id, kind, severity, score, state, coalesce(suspect_asn, 0), first_seen, last_seen, peers, prefix_count, acknowledged,
			summary, evidence, rules, (SELECT json_group_array(asn) FROM incident_victims WHERE incident_id = id),
			coalesce((SELECT story FROM incident_stories WHERE ? AND incident_id = id), 'null')
		FROM incidents WHERE ` + condition + ` ORDER BY ` + order + ` LIMIT ? OFFSET ?`
	return database.Select(ctx, tx, query, slices.Concat([]any{q.Stories}, args, []any{orNoLimit(q.Limit), q.Offset}), func(i *anomaly.Incident) []any {
		i.Prefixes = []anomaly.Affected{}
		return []any{&i.ID, &i.Kind, &i.Severity, &i.Score, &i.State, &i.Suspect, database.Time(&i.FirstSeen), database.Time(&i.LastSeen), &i.Peers,
			&i.PrefixCount, database.Time(&i.Acknowledged), &i.Summary, database.JSON(&i.Evidence), database.JSON(&i.Rules), database.JSON(&i.Victims), database.JSON(&i.Story)}
	})
}

// readPrefixes returns q's page of an incident's prefixes. Those in first, which is sorted, come before the others.
func readPrefixes(ctx context.Context, tx *sql.Tx, id int64, q Query, first []netip.Prefix) ([]anomaly.Affected, error) {
	order, args := `prefix, origin_asn`, []any{id}
	if len(first) > 0 {
		order, args = `prefix NOT IN (SELECT value FROM json_each(?)), `+order, append(args, database.ListToJSON(first))
	}
	page, err := selectAffected(ctx, tx, `incident_id = ? ORDER BY `+order+` LIMIT ? OFFSET ?`, append(args, orNoLimit(q.MaxPrefixes), q.PrefixOffset)...)
	rank := func(a anomaly.Affected) int {
		if _, leads := slices.BinarySearchFunc(first, a.Prefix, netip.Prefix.Compare); leads {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(page, func(a, b anomaly.Affected) int { return cmp.Or(rank(a)-rank(b), a.Prefix.Compare(b.Prefix)) })
	return append([]anomaly.Affected{}, page...), err
}

func selectAffected(ctx context.Context, tx *sql.Tx, condition string, args ...any) ([]anomaly.Affected, error) {
	const query = `SELECT prefix, origin_asn, cover, victim_asns, state, first_seen, last_seen FROM incident_prefixes WHERE `
	return database.Select(ctx, tx, query+condition, args, func(a *anomaly.Affected) []any {
		return []any{database.Prefix(&a.Prefix), &a.Origin, database.Prefix(&a.Cover), database.JSON(&a.Victims), &a.State, database.Time(&a.FirstSeen), database.Time(&a.LastSeen)}
	})
}
