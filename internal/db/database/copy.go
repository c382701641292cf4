package database

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A migratedCopy stands in for a database of an earlier release, for a reader who may not migrate it.
type migratedCopy struct {
	dir      string
	original fs.FileInfo
	logSize  int64
}

func (db *DB) migrateCopy(ctx context.Context, steps []string) (err error) {
	c := &migratedCopy{logSize: sizeOf(resolve(db.Path) + logSuffix)}
	if c.original, err = os.Stat(db.Path); err != nil {
		return err
	}
	if c.dir, err = os.MkdirTemp("", "bgpscope-"); err == nil {
		if _, err = db.ExecContext(ctx, `VACUUM INTO ?`, c.path()); err == nil {
			writer := connect(c.path(), ReadWrite)
			err = writer.migrate(ctx, steps)
			writer.Close()
		}
	}
	if db.connector.copy = c; err != nil {
		return fmt.Errorf("%s: an earlier bgpscope wrote it, and neither it nor a temporary copy can be migrated; open it once as its owner [%w]", db.Path, err)
	}
	return nil
}

func (c *migratedCopy) path() string { return filepath.Join(c.dir, "migrated.db") }

// standsFor reports whether there is a copy, and nobody has written to the database since it was made.
func (c *migratedCopy) standsFor(path string) bool {
	if c == nil {
		return false
	}
	now, err := os.Stat(path)
	return err == nil && os.SameFile(now, c.original) && now.ModTime().Equal(c.original.ModTime()) && sizeOf(resolve(path)+logSuffix) == c.logSize
}

func (c *migratedCopy) remove() {
	if c != nil {
		_ = os.RemoveAll(c.dir) // it lies where the system cleans up
	}
}
