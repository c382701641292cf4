package database

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"path/filepath"
)

// A database's version is the number of these files that it has been through,
// in order of name. A file that has been released never changes: add another.
//
//go:embed migrations/*.sql
var migrations embed.FS

const applicationID = 0x42475053 // "BGPS"

type rowQuerier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func (db *DB) upgrade(ctx context.Context, mode Mode) error {
	steps, _ := fs.Glob(migrations, "migrations/*.sql")
	version, err := db.version(ctx, db, len(steps))
	switch {
	case err != nil || version == len(steps):
		return err
	case version == 0 && mode != Create:
		return fmt.Errorf("%s: the database is empty; fill it with 'bgpscope scan', or name another with --db", db.Path)
	case mode == ReadOnly && (!canWrite(db.Path) || !canWrite(filepath.Dir(resolve(db.Path)))):
		return db.migrateCopy(ctx, steps)
	case mode == ReadOnly:
		writer := connect(db.Path, ReadWrite)
		defer writer.Close()
		return writer.migrate(ctx, steps)
	}
	return db.migrate(ctx, steps)
}

func (db *DB) version(ctx context.Context, q rowQuerier, newest int) (version int, err error) {
	var application, tables int
	err = q.QueryRowContext(ctx, `SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_user_version, pragma_application_id`).Scan(&version, &application, &tables)
	switch {
	case err != nil:
		return 0, err
	case application != applicationID && (tables > 0 || application != 0 || version != 0) || version < 0:
		return 0, fmt.Errorf("%s: the database belongs to another program; name another with --db", db.Path)
	case version > newest:
		return 0, fmt.Errorf("%s: a newer bgpscope wrote the database (schema %d; this one knows %d); upgrade bgpscope", db.Path, version, newest)
	}
	return version, nil
}

func (db *DB) migrate(ctx context.Context, steps []string) error {
	// With a write-ahead log, readers go on while a scan writes.
	if _, err := db.ExecContext(ctx, `PRAGMA page_size = 8192; PRAGMA journal_mode = WAL`); err != nil {
		return err
	}
	return db.Transact(ctx, func(tx *sql.Tx) error {
		version, err := db.version(ctx, tx, len(steps)) // another process may have been first
		if err != nil {
			return err
		}
		for _, step := range steps[version:] {
			script, _ := migrations.ReadFile(step)
			if _, err := tx.ExecContext(ctx, string(script)); err != nil {
				return err
			}
		}
		_, err = tx.ExecContext(ctx, fmt.Sprintf(`PRAGMA application_id = %d; PRAGMA user_version = %d`, applicationID, len(steps)))
		return err
	})
}
