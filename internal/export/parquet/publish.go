package parquet

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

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
		if err := p.rename(id.fileName(i)); err != nil {
			return false, err
		}
	}
	return true, nil
}

func foldersOf(parts []*part) (folders []string) {
	for _, p := range parts {
		folders = append(folders, p.folder)
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}
