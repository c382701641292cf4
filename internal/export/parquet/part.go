package parquet

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
)

// A part is one Parquet file in the making. Until it is published its name
// starts with a dot and lacks the extension, so that no engine reads it.
type part struct {
	folder string
	day    int64
	file   *os.File
	writer *writer // nil once finished
	bytes  int64
}

const draftPrefix = lake.DraftPrefix

func newPart(folder string, day int64, columns []export.Column) (*part, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	// os.CreateTemp would hide the file from the user that the engine runs as.
	file, err := os.OpenFile(filepath.Join(folder, draftPrefix+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &part{folder: folder, day: day, file: file, writer: newWriter(file, columns)}, nil
}

// finish puts the part on disk, still under the name of a draft.
func (p *part) finish() error {
	if p.writer == nil {
		return nil
	}
	err := p.writer.close()
	p.writer = nil
	if info, err := p.file.Stat(); err == nil {
		p.bytes = info.Size()
	}
	return errors.Join(err, p.file.Sync(), p.file.Close())
}

// discard removes a draft. It does nothing to a part that is published.
func (p *part) discard() {
	_ = p.file.Close()
	_ = os.Remove(p.file.Name())
}

// filesIn returns the paths of the files in folder whose names start with prefix.
func filesIn(folder, prefix string) (paths []string) {
	entries, _ := os.ReadDir(folder) // a folder that is not there yet has none
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}

// sweepDrafts removes what killed runs left. A recent draft may be another machine's, and stays.
func sweepDrafts(folder string) {
	for _, path := range filesIn(folder, draftPrefix) {
		if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.Remove(path)
		}
	}
}

// An identity tells inputs apart by their rows.
type identity struct {
	head     string // the kind, time and checksum of the first row, which a cut copy has too
	rows     uint32
	checksum uint32 // of all rows
	damaged  bool
}

const damagedEnding = "-damaged.parquet"

func (id identity) fileName(part int) string {
	ending := ".parquet"
	if id.damaged {
		ending = damagedEnding
	}
	return fmt.Sprintf("%s-%d-%08x-%d%s", id.head, id.rows, id.checksum, part, ending)
}

func parseFileName(name, head string) (identity, bool) {
	id := identity{head: head, damaged: strings.HasSuffix(name, damagedEnding)}
	_, err := fmt.Sscanf(strings.TrimPrefix(name, head), "-%d-%x-", &id.rows, &id.checksum)
	return id, err == nil
}

// supersedes reports whether other, which has the same head, is a worse copy of the same input.
func (id identity) supersedes(other identity) bool {
	return other.damaged && other != id && id.rows >= other.rows
}

// publish gives finished parts their names, unless a better copy of their input is there.
// Worse copies go first, so that neither a reader nor a kill finds a row twice.
func publish(parts []*part, id identity) (published bool, err error) {
	var worse []string
	for _, folder := range foldersOf(parts) {
		sweepDrafts(folder)
		for _, path := range filesIn(folder, id.head) {
			switch other, ok := parseFileName(filepath.Base(path), id.head); {
			case ok && other.supersedes(id):
				return false, nil
			case ok && id.supersedes(other):
				worse = append(worse, path)
			}
		}
	}
	for _, path := range worse {
		if err := os.Remove(path); err != nil && !os.IsNotExist(err) {
			return false, err
		}
	}
	for i, p := range parts {
		if err := os.Rename(p.file.Name(), filepath.Join(p.folder, id.fileName(i))); err != nil {
			return false, err
		}
	}
	return true, nil
}

// isThereWhole reports whether the input has been exported with all its columns, which fewer must not replace.
func isThereWhole(parts []*part, id identity) bool {
	return len(parts) > 0 && lake.IsWhole(filepath.Join(parts[0].folder, id.fileName(0)))
}

func foldersOf(parts []*part) (folders []string) {
	for _, p := range parts {
		folders = append(folders, p.folder)
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}
