package scandb

import (
	"context"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

// CountAffected returns how many pairs of prefix and origin an incident has, which is what [Query.MaxPrefixes] pages.
func CountAffected(ctx context.Context, db *database.DB, id int64) (n int, err error) {
	err = db.QueryRowContext(ctx, `SELECT count(*) FROM incident_prefixes WHERE incident_id = ?`, id).Scan(&n)
	return n, db.Explain(err)
}
