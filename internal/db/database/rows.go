package database

import (
	"context"
	"database/sql"
	"iter"
	"strings"
)

// Querier is a database or a transaction.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Each calls scan for each row that the query gives.
func Each(ctx context.Context, q Querier, query string, args []any, scan func(*sql.Rows) error) error {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// Select returns a T for each row that the query gives. The function columns says where a row's columns go.
func Select[T any](ctx context.Context, q Querier, query string, args []any, columns func(*T) []any) (all []T, err error) {
	err = Each(ctx, q, query, args, func(rows *sql.Rows) error {
		all = append(all, *new(T))
		return rows.Scan(columns(&all[len(all)-1])...)
	})
	if db, ok := q.(*DB); ok { // a transaction explains its errors when it ends
		err = db.Explain(err)
	}
	return all, err
}

// Write runs one statement on its own, and returns how many rows it changed.
func (db *DB) Write(ctx context.Context, statement string, args ...any) (int64, error) {
	result, err := db.ExecContext(ctx, statement, args...)
	if err != nil {
		return 0, db.Explain(err)
	}
	return result.RowsAffected()
}

// valuesPerStatement balances the cost of a call against that of binding, which grows with its square.
const valuesPerStatement = 128

// InsertMany runs an INSERT for many rows, several to a statement. The word
// ROWS in it stands for the list of values. The rows must be of one width, and
// are not kept.
func InsertMany(ctx context.Context, tx *sql.Tx, statement string, rows iter.Seq[[]any]) error {
	var full *sql.Stmt
	var values []any
	width := 0
	for row := range rows {
		if values, width = append(values, row...), len(row); len(values) < valuesPerStatement {
			continue
		}
		var err error
		if full == nil {
			if full, err = tx.PrepareContext(ctx, expand(statement, len(values)/width, width)); err != nil {
				return err
			}
			defer full.Close()
		}
		// The driver would watch a context with a goroutine for each call; the transaction watches it anyway.
		if _, err = full.ExecContext(context.WithoutCancel(ctx), values...); err != nil {
			return err
		}
		values = values[:0]
	}
	if len(values) == 0 {
		return nil
	}
	_, err := tx.ExecContext(ctx, expand(statement, len(values)/width, width), values...)
	return err
}

func expand(statement string, rows, width int) string {
	row := "(?" + strings.Repeat(",?", width-1) + ")"
	return strings.Replace(statement, "ROWS", row+strings.Repeat(","+row, rows-1), 1)
}
