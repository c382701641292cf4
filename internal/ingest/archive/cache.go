package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// Cache is a folder of downloads:
//
//	COLLECTOR/YYYY.MM/NAME   whole files
//	.partial/COLLECTOR/NAME  files on their way, or cut as published
//	.references/             the last good copy of each URL
//
// It deletes nothing in the folder but what has such a name.
type Cache struct {
	Dir   string
	Limit int64 // in bytes, of the archives' files
}

const (
	partialDir    = ".partial"
	referencesDir = ".references"
	lockFile      = ".lock"
	partialLife   = 7 * 24 * time.Hour
)

// IsBookkeeping reports whether a cache has an entry of this name beside its collectors' folders.
func IsBookkeeping(name string) bool {
	return name == lockFile || name == partialDir || name == referencesDir
}

// Path returns where f lies once it is whole.
func (c *Cache) Path(f File) string {
	return filepath.Join(c.Dir, string(f.Collector), f.Collector.clockAt(f.Start).Format(monthLayout), f.Name)
}

func (c *Cache) partialPath(f File) string {
	return filepath.Join(c.Dir, partialDir, string(f.Collector), f.Name)
}

// Lock makes the cache and keeps other processes from writing and deleting in it, until unlock.
// If one has it now, Lock calls waiting and waits.
func (c *Cache) Lock(ctx context.Context, waiting func()) (unlock func(), err error) {
	if err := os.MkdirAll(c.Dir, 0o755); err != nil {
		return nil, c.explain(err)
	}
	lock := flock.New(filepath.Join(c.Dir, lockFile), flock.SetPermissions(0o644))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		waiting()
		if _, err = lock.TryLockContext(ctx, 200*time.Millisecond); err != nil && ctx.Err() != nil {
			err = fmt.Errorf("%s: still in use: %w", c.Dir, context.Cause(ctx))
		}
	}
	return func() { lock.Close() }, c.explain(err)
}

// Discard deletes a file that has proved damaged, so that it is downloaded again.
func (c *Cache) Discard(f File) error {
	return c.explain(errors.Join(remove(c.Path(f)), partial(c.partialPath(f)).discard()))
}

type cached struct {
	File
	size      int64
	abandoned bool // a partial file that nobody has resumed
}

// Trim deletes the files of the oldest data until the cache is within its limit,
// but none that is needed. It returns the size that is left.
func (c *Cache) Trim(needed func(File) bool) (size int64, err error) {
	files := slices.Concat(c.inventory("*/[12]???.??"), c.inventory(partialDir+"/*"))
	rank := map[bool]int{true: 0, false: 1}
	slices.SortFunc(files, func(a, b cached) int {
		return cmp.Or(rank[a.abandoned]-rank[b.abandoned], a.Start.Compare(b.Start), cmp.Compare(a.Collector, b.Collector))
	})
	for _, f := range files {
		size += f.size
	}
	for _, f := range files {
		if (size > c.Limit || f.abandoned) && !needed(f.File) {
			if err := c.Discard(f.File); err != nil {
				return size, err
			}
			size -= f.size
			_ = os.Remove(filepath.Dir(c.Path(f.File))) // only an empty folder goes
		}
	}
	return size, nil
}

// filesOf returns the whole files that the cache has of a month.
func (c *Cache) filesOf(collector Collector, month time.Time) (files []File) {
	for _, f := range c.inventory(string(collector) + "/" + month.Format(monthLayout)) {
		files = append(files, f.File)
	}
	return files
}

// inventory returns the cache's own files in the folders that match.
func (c *Cache) inventory(folders string) (files []cached) {
	names, _ := fs.Glob(os.DirFS(c.Dir), folders+"/*") // the pattern is well formed
	for _, name := range names {
		path := filepath.Join(c.Dir, name)
		owner := filepath.Dir(filepath.Dir(name))
		if owner == partialDir {
			owner = filepath.Base(filepath.Dir(name))
		}
		f, ok := parseFile(Collector(owner), filepath.Base(name))
		info, err := os.Lstat(path)
		if ok && err == nil && info.Mode().IsRegular() && (path == c.Path(f) || path == c.partialPath(f)) {
			files = append(files, cached{f, info.Size(), path != c.Path(f) && time.Since(info.ModTime()) > partialLife})
		}
	}
	return files
}

// isLocal reports whether err is this machine's fault rather than an archive's.
func isLocal(err error) bool {
	_, onPath := errors.AsType[*fs.PathError](err)
	_, onLink := errors.AsType[*os.LinkError](err)
	return onPath || onLink
}

func (c *Cache) explain(err error) error {
	switch {
	case !isLocal(err):
		return err
	case errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("%s: the disk is full; nothing is lost, so make room or lower cache-limit, and run again [%w]", c.Dir, err)
	}
	return fmt.Errorf("%s: cannot use the cache; check the folder and its permissions [%w]", c.Dir, err)
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// install moves a finished download into place. Its bytes reach the disk before its name does.
func install(from, to string) error {
	file, err := os.OpenFile(from, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close(), os.MkdirAll(filepath.Dir(to), 0o755)); err != nil {
		return err
	}
	return os.Rename(from, to)
}
