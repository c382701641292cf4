package parquet

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"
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

const draftPrefix = ".bgpscope-draft-"

func newPart(folder string, day int64) (*part, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	// os.CreateTemp would hide the file from the user that the engine runs as.
	file, err := os.OpenFile(filepath.Join(folder, draftPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &part{folder: folder, day: day, file: file, writer: newWriter(file)}, nil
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

func (p *part) rename(name string) error {
	return os.Rename(p.file.Name(), filepath.Join(p.folder, name))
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
