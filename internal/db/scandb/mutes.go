package scandb

import (
	"context"
	"database/sql"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// A Mute is a window of the data's time in which incidents are stored but not told. Prefix, ASN and Kind match everything where they are zero.
type Mute struct {
	ID       int64        `json:"id"`
	Prefix   netip.Prefix `json:"prefix,omitzero"` // and all inside it
	ASN      bgp.ASN      `json:"asn,omitzero"`    // the suspect or a victim
	Kind     anomaly.Kind `json:"kind,omitzero"`
	Since    time.Time    `json:"since"`
	Until    time.Time    `json:"until"` // exclusive
	Reason   string       `json:"reason"`
	Operator string       `json:"operator,omitzero"`
	Made     time.Time    `json:"made"`
}

const muteColumns = `m.id, m.prefix, coalesce(m.asn, 0), coalesce(m.kind, ''), m.since, m.until, m.reason, m.operator, m.made`

func (m *Mute) columns() []any {
	return []any{&m.ID, database.Prefix(&m.Prefix), &m.ASN, &m.Kind, database.Time(&m.Since), database.Time(&m.Until), &m.Reason, &m.Operator, database.Time(&m.Made)}
}

// AddMute stores a mute, and returns its ID. It has the outbox look again at the open incidents, of which pagers go on reminding people.
func (s *Store) AddMute(ctx context.Context, m Mute) (id int64, err error) {
	err = s.db.Transact(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, `INSERT OR IGNORE INTO outbox SELECT destination, incident_id FROM told WHERE heard AND state = 'open'`); err != nil {
			return err
		}
		return tx.QueryRowContext(ctx, `INSERT INTO mutes (prefix, asn, kind, since, until, reason, operator, made, last_incident)
			SELECT ?, nullif(?, 0), nullif(?, ''), ?, ?, ?, ?, ?, value FROM facts WHERE name = 'last_incident' RETURNING id`,
			database.PrefixOrNull(m.Prefix), int64(m.ASN), string(m.Kind), m.Since.Unix(), m.Until.Unix(), m.Reason, m.Operator, m.Made.Unix()).Scan(&id)
	})
	return id, err
}

// Mutes returns the mutes that have not been removed, oldest first.
func (s *Store) Mutes(ctx context.Context) ([]Mute, error) {
	return database.Select(ctx, s.db, `SELECT `+muteColumns+` FROM mutes m WHERE NOT removed ORDER BY id`, nil, (*Mute).columns)
}

// RemoveMutes ends mutes at the data's time, so that what has come and gone under them stays muted. A wrong ID changes nothing.
func (s *Store) RemoveMutes(ctx context.Context, ids []int64) error {
	return s.db.Transact(ctx, func(tx *sql.Tx) error {
		for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
			result, err := tx.ExecContext(ctx, `UPDATE mutes SET removed = true, until = min(until, `+database.DataTime+`) WHERE id = ? AND NOT removed`, id)
			if err != nil {
				return err
			}
			if n, _ := result.RowsAffected(); n == 0 {
				return fmt.Errorf("%s: there is no mute %d; 'bgpscope mute list' lists them", s.db.Path, id)
			}
		}
		return nil
	})
}

// Muted returns which of some incidents are muted.
func (s *Store) Muted(ctx context.Context, ids []int64) (muted map[int64]bool, err error) {
	err = s.db.View(ctx, func(tx *sql.Tx) error {
		muted, err = readMuted(ctx, tx, ids)
		return err
	})
	return muted, err
}

// A candidate is an incident, and the mutes whose windows and kinds fit it.
type candidate struct {
	id      int64
	suspect bgp.ASN
	rules   []anomaly.Rule
	mutes   []Mute
}

// readMuted counts an incident as inside a window if it has not outlasted that, and either began in it or was
// known to whoever made the mute. The data may lag behind a mute that starts at once, which holds all the same.
func readMuted(ctx context.Context, tx *sql.Tx, ids []int64) (map[int64]bool, error) {
	const query = `SELECT i.id, coalesce(i.suspect_asn, 0), i.rules, ` + muteColumns + `
		FROM (SELECT *, iif(state = 'open', ` + database.DataTime + `, last_seen) AS reached FROM incidents WHERE id IN (SELECT value FROM json_each(?))) i
		JOIN mutes m ON coalesce(m.kind, i.kind) = i.kind AND i.reached < m.until
			AND (i.first_seen >= m.since OR i.id <= m.last_incident AND (i.reached >= m.since OR i.state = 'open' AND m.made >= m.since))`
	candidates := map[int64]candidate{}
	err := database.Each(ctx, tx, query, []any{database.ListToJSON(ids)}, func(rows *sql.Rows) error {
		var c candidate
		var m Mute
		err := rows.Scan(append([]any{&c.id, &c.suspect, database.JSON(&c.rules)}, m.columns()...)...)
		c.mutes = candidates[c.id].mutes
		c.mutes = append(c.mutes, m)
		candidates[c.id] = c
		return err
	})
	muted := map[int64]bool{}
	for id, c := range candidates {
		if err == nil {
			muted[id], err = c.isMuted(ctx, tx)
		}
	}
	return muted, err
}

// isMuted reports whether the mutes cover every watched prefix or, if there is none, every prefix.
// So the maintenance of one prefix does not hide a leak that takes another too.
func (c candidate) isMuted(ctx context.Context, tx *sql.Tx) (bool, error) {
	if c.covers(anomaly.Affected{}) { // whatever the prefix
		return true, nil
	}
	watched, err := watchedPrefixes(ctx, tx, c.id, c.rules)
	if err != nil {
		return false, err
	}
	condition, args := `incident_id = ?`, []any{c.id}
	if len(watched) > 0 {
		condition, args = condition+` AND prefix IN (SELECT value FROM json_each(?))`, append(args, database.ListToJSON(watched))
	}
	affected, err := selectAffected(ctx, tx, condition, args...)
	return len(affected) > 0 && !slices.ContainsFunc(affected, func(a anomaly.Affected) bool { return !c.covers(a) }), err
}

func (c candidate) covers(a anomaly.Affected) bool {
	return slices.ContainsFunc(c.mutes, func(m Mute) bool {
		involved := m.ASN == 0 || m.ASN == c.suspect || slices.Contains(a.Victims, m.ASN)
		return involved && (!m.Prefix.IsValid() || within(a.Prefix, m.Prefix))
	})
}
