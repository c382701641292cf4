package scandb

import (
	"context"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

// resolve finds the prefixes that q.Overlaps chooses. The index orders prefixes by their text, and so only narrows the search.
func (q *Query) resolve(ctx context.Context, db database.Querier) error {
	if !q.Overlaps.IsValid() {
		return nil
	}
	type row struct {
		incident int64
		prefix   netip.Prefix
	}
	asked := q.Overlaps.Masked()
	stem := PrefixStem(asked)
	near, err := database.Select(ctx, db, `SELECT incident_id, prefix FROM incident_prefixes WHERE prefix IN (SELECT value FROM json_each(?)) OR prefix BETWEEN ? AND ?`,
		[]any{database.ListToJSON(withCovers(asked, Covering)), stem, stem + "~"}, func(r *row) []any { return []any{&r.incident, database.Prefix(&r.prefix)} })
	q.overlapping = map[int64][]netip.Prefix{}
	for _, r := range near {
		// A default route holds everything, and so says nothing of what was asked.
		if r.prefix.Overlaps(asked) && (r.prefix.Bits() > 0 || asked.Bits() == 0) {
			q.overlapping[r.incident] = append(q.overlapping[r.incident], r.prefix)
		}
	}
	for _, prefixes := range q.overlapping {
		slices.SortFunc(prefixes, netip.Prefix.Compare)
	}
	return err
}
