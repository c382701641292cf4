package feed

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/spool"
)

// File is one input. A pipe can be read only once, unless [File.Digest] has been asked for first.
type File struct {
	Name  string    // the path, the URL, or "standard input"
	Size  int64     // as stored; 0 for a pipe
	Start time.Time // of the first record, unless the next ones contradict it; zero if there is none, and from List
	IsRIB bool      // the first record belongs to a table dump; false from List
	// Collector is given to each of the file's events. It is [Options.Collector], or else a folder
	// in the path that is named like one, or else "". A caller that knows better may set it.
	Collector string

	inFolder bool
	isPipe   bool
	pipe     io.Reader // what is left of a pipe that has been opened
	spool    *spool.Spool

	downloaded *os.File
	isExported bool     // by its name
	laterParts []string // the other files that an export made of the same dump
	laterSize  int64
}

// SortByTime puts files in the order in which a table takes them, whatever
// order they were in. A RIB comes before updates of the same time.
func SortByTime(files []*File) {
	rank := map[bool]int{true: 0, false: 1}
	slices.SortStableFunc(files, func(a, b *File) int {
		return cmp.Or(a.Start.Compare(b.Start), rank[a.IsRIB]-rank[b.IsRIB],
			cmp.Compare(filepath.Base(a.Name), filepath.Base(b.Name)), cmp.Compare(a.Name, b.Name))
	})
}

// Digest returns the SHA-256 of the stored bytes. It keeps a pipe's content, to be read later.
func (f *File) Digest() (digest [sha256.Size]byte, err error) {
	stored, err := f.open()
	if err != nil {
		return digest, err
	}
	defer stored.Close()
	hash := sha256.New()
	var to io.Writer = hash
	if f.isPipe && f.spool == nil {
		f.spool = new(spool.Spool)
		to = io.MultiWriter(hash, f.spool)
	}
	if _, err = io.Copy(to, stored); err == nil {
		err = f.copyLaterParts(to)
	}
	if err != nil {
		return digest, fmt.Errorf("%s: %w", f.Name, err)
	}
	return [sha256.Size]byte(hash.Sum(nil)), nil
}

// keptOpen is one reading of a file that may be read again.
type keptOpen struct{ *io.SectionReader }

func (keptOpen) Close() error { return nil }

// open returns the stored bytes.
func (f *File) open() (io.ReadCloser, error) {
	switch {
	case f.downloaded != nil:
		return keptOpen{io.NewSectionReader(f.downloaded, 0, f.Size)}, nil
	case f.spool != nil:
		return io.NopCloser(f.spool.Reader()), nil
	case f.pipe != nil:
		return io.NopCloser(f.pipe), nil
	}
	return os.Open(f.Name)
}
