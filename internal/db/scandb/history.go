package scandb

import (
	"cmp"
	"context"
	"database/sql"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

func writeOrigins(ctx context.Context, tx *sql.Tx, changes Batch) error {
	return database.InsertMany(ctx, tx, `INSERT INTO origins VALUES ROWS
		ON CONFLICT DO UPDATE SET first_seen = min(first_seen, excluded.first_seen), last_seen = excluded.last_seen
		WHERE first_seen > excluded.first_seen OR last_seen IS NOT excluded.last_seen`,
		func(yield func([]any) bool) {
			row := make([]any, 4)
			for o := range changes.Origins {
				row[0], row[1], row[2], row[3] = o.Prefix.String(), int64(o.ASN), o.FirstSeen.Unix(), nil
				if !o.Routed {
					row[3] = o.LastSeen.Unix()
				}
				if !yield(row) {
					return
				}
			}
		})
}

// Scope widens a question about a prefix. The zero Scope is the prefix alone, and the others combine with |.
type Scope int

// The scopes.
const (
	Covering Scope = 1 << iota // also the prefixes that contain it
	Covered                    // also those inside it
)

// History returns who has originated the prefix and when, by prefix and then by time.
func (s *Store) History(ctx context.Context, prefix netip.Prefix, scope Scope) (origins []anomaly.Origin, err error) {
	prefix = prefix.Masked()
	query := `SELECT prefix, origin_asn, first_seen, coalesce(last_seen, (SELECT value FROM facts WHERE name = 'latest')), last_seen IS NULL
		FROM origins WHERE prefix IN (SELECT value FROM json_each(?))`
	args := []any{database.ToJSON(withCovers(prefix, scope))}
	if scope&Covered != 0 {
		stem := PrefixStem(prefix)
		query, args = query+` OR prefix >= ? AND prefix < ?`, append(args, stem, stem+"~")
	}
	err = database.Each(ctx, s.db, query, args, func(rows *sql.Rows) error {
		var o anomaly.Origin
		err := rows.Scan(database.Prefix(&o.Prefix), &o.ASN, database.Time(&o.FirstSeen), database.Time(&o.LastSeen), &o.Routed)
		if o.Prefix.Overlaps(prefix) && (o.Prefix.Bits() >= prefix.Bits() || scope&Covering != 0) {
			origins = append(origins, o)
		}
		return err
	})
	slices.SortFunc(origins, func(a, b anomaly.Origin) int {
		return cmp.Or(a.Prefix.Compare(b.Prefix), a.FirstSeen.Compare(b.FirstSeen), cmp.Compare(a.ASN, b.ASN))
	})
	return origins, s.db.Explain(err)
}

func withCovers(p netip.Prefix, scope Scope) []netip.Prefix {
	prefixes := []netip.Prefix{p}
	for bits := p.Bits() - 1; bits >= 0 && scope&Covering != 0; bits-- {
		prefixes = append(prefixes, netip.PrefixFrom(p.Addr(), bits).Masked())
	}
	return prefixes
}

// MinRetention keeps ended incidents for longer than a detector may still reopen them.
const MinRetention = 7 * 24 * time.Hour

// Prune deletes the origins, ended incidents and records of files that were last
// seen before a time, and returns how many rows that was. The data's last week always stays.
func (s *Store) Prune(ctx context.Context, before time.Time) (deleted int64, err error) {
	latest, err := s.Latest(ctx)
	if err != nil {
		return 0, err
	}
	limit := min(before.Unix(), latest.Add(-MinRetention).Unix())
	err = s.db.Transact(ctx, func(tx *sql.Tx) error {
		for _, statement := range []string{
			`DELETE FROM origins WHERE last_seen < ?`,
			`DELETE FROM incidents WHERE state = 'ended' AND last_seen < ?`,
			`DELETE FROM files WHERE last_event < ?`,
		} {
			result, err := tx.ExecContext(ctx, statement, limit)
			if err != nil {
				return err
			}
			n, _ := result.RowsAffected()
			deleted += n
		}
		return nil
	})
	return deleted, err
}
