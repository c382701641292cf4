package database

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
)

// SQLite keeps its write-ahead log, and the index of that, beside the database.
const (
	logSuffix   = "-wal"
	indexSuffix = "-shm"
)

func connect(path string, mode Mode) *DB {
	descriptors.addDatabases(1)
	c := &connector{path: path, mode: mode}
	db := &DB{DB: sql.OpenDB(c), Path: path, connector: c}
	if mode == ReadOnly {
		db.SetMaxIdleConns(0) // one that was kept would hold on to a file that has been deleted or replaced
	}
	return db
}

// A connector opens each connection to suit the files as they are then.
type connector struct {
	path string
	mode Mode
	copy *migratedCopy // set, if at all, before Open returns
}

var sqliteDriver = new(sqlite.Driver)

func (c *connector) Driver() driver.Driver { return sqliteDriver }

func (c *connector) Connect(context.Context) (driver.Conn, error) {
	path := c.path
	if c.copy.standsFor(path) {
		path = c.copy.path()
	}
	name := strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23").Replace(filepath.ToSlash(filepath.Clean(path)))
	conn, err := sqliteDriver.Open("file:" + name + "?" + options(resolve(path), c.mode).Encode())
	if err != nil {
		return nil, err
	}
	// The log and its index stay, empty, for the readers who may not make them.
	if _, err := conn.(sqlite.FileControl).FileControlPersistWAL("main", 1); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func options(path string, mode Mode) url.Values {
	options := url.Values{
		"_pragma": {"busy_timeout(30000)", "foreign_keys(1)", "synchronous(FULL)", "cache_size(-6144)", "journal_size_limit(16777216)"},
		"mode":    {[...]string{ReadOnly: "ro", ReadWrite: "rw", Create: "rwc"}[mode]},
	}
	switch {
	case mode != ReadOnly:
		options.Set("_txlock", "immediate")
		options.Add("_pragma", "temp_store(MEMORY)") // or each statement of many rows copies the pages that it changes to a file
	case actsAsOwner(path) && canWrite(path) && canWrite(filepath.Dir(path)):
	case hasNoLog(path):
		options.Set("immutable", "1") // nobody has it open, and a log of ours would lock its owner out
	default:
		options.Set("readonly_shm", "1")
	}
	return options
}

// hasNoLog reports whether SQLite would have to make a file to read the database, which is whole without it.
func hasNoLog(path string) bool {
	return !exists(path+logSuffix) || sizeOf(path+logSuffix) == 0 && !exists(path+indexSuffix)
}

// clearLeftovers deletes a log and an index that would harm a writer: those of a database
// that is gone, and those of another user, if they are empty and nobody has them open.
func clearLeftovers(path string) {
	log, index := path+logSuffix, path+indexSuffix
	if !exists(log) && !exists(index) {
		return
	}
	if exists(path) {
		if (!exists(log) || canWrite(log)) && (!exists(index) || canWrite(index)) {
			return
		}
		unlock, err := lockRange(path, sqliteLocks)
		if err != nil {
			return
		}
		defer unlock()
		if sizeOf(log) > 0 {
			return
		}
	}
	_, _ = os.Remove(log), os.Remove(index) // SQLite will tell of what stays in its way
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// resolve follows symbolic links as SQLite does, also to a file that is yet to be made.
func resolve(path string) string {
	const maxLinks = 40
	for range maxLinks {
		dir, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(dir + "."); err == nil {
			dir, path = resolved, filepath.Join(resolved, name)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target
		}
	}
	return path
}
