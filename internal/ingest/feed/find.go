package feed

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/mrt"
)

// List returns the files that names stand for, in the order given, without
// looking into them. A name is a file, a URL, "-", or a folder, which is walked in
// order of name. What is missing is told to opts.Warn; if that is all, the error is [ErrNoData].
func List(names []string, opts Options) ([]*File, error) {
	l, downloads := lister{opts: &opts}, downloadAll(names, &opts)
	for i, name := range names {
		switch d := downloads[name]; {
		case d != nil && d.err != nil:
			opts.refuse(d.file, d.err)
		case d != nil:
			l.files = append(l.files, new(*d.file))
		case name != "-":
			before := len(l.files)
			if isFolder := l.add(name, nil); isFolder && len(l.files) == before {
				opts.warn(name, false, "the folder holds nothing to read")
			} else if isFolder {
				l.files = append(l.files[:before], joinParts(l.files[before:])...)
				sortExports(l.files[before:])
			}
		case !slices.Contains(names[:i], "-"):
			l.files = append(l.files, &File{Name: "standard input", isPipe: true, pipe: cmp.Or[io.Reader](opts.Stdin, os.Stdin)})
		}
	}
	if len(l.files) == 0 {
		return nil, ErrNoData
	}
	for _, file := range l.files {
		file.Collector = cmp.Or(opts.Collector, file.Collector, file.collectorInPath())
	}
	return joinParts(l.files), nil
}

type lister struct {
	opts  *Options
	files []*File
}

// add adds what is at path, which lies in the folders above.
func (l *lister) add(path string, above []fs.FileInfo) (isFolder bool) {
	file := &File{Name: path, inFolder: len(above) > 0}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		l.opts.refuse(file, err)
	case info.IsDir():
		l.addFolder(file, info, above)
		return true
	case file.inFolder && info.Mode().IsRegular() && info.Size() == 0:
		if filepath.Ext(path) != ".lock" {
			l.opts.warn(path, false, "passed over, since it is empty")
		}
	case info.Mode().IsRegular():
		file.Size = info.Size()
		l.files = append(l.files, file)
	case file.inFolder:
		l.opts.warn(path, false, "passed over, since it is not a regular file")
	default:
		file.isPipe = true
		l.files = append(l.files, file)
	}
	return false
}

func (l *lister) addFolder(folder *File, info fs.FileInfo, above []fs.FileInfo) {
	if folder.inFolder && strings.HasPrefix(info.Name(), ".") {
		l.opts.warn(folder.Name, false, "passed over, since it is a hidden folder")
		return
	}
	if slices.ContainsFunc(above, func(outer fs.FileInfo) bool { return os.SameFile(outer, info) }) {
		return // a link back to a folder that is being walked
	}
	entries, err := os.ReadDir(folder.Name)
	if err != nil {
		l.opts.refuse(folder, err)
	}
	for _, entry := range entries {
		if !archive.IsBookkeeping(entry.Name()) && !strings.HasPrefix(entry.Name(), lake.DraftPrefix) {
			l.add(filepath.Join(folder.Name, entry.Name()), append(above, info))
		}
	}
}

// Find is [List] with a look at the start of each file, which sets Start and
// IsRIB and leaves out what is not routing data.
func Find(names []string, opts Options) ([]*File, error) {
	listed, err := List(names, opts)
	if err != nil {
		return nil, err
	}
	problems := make([]error, len(listed))
	var group errgroup.Group
	group.SetLimit(opts.workers())
	for i, file := range listed {
		group.Go(func() error {
			problems[i] = file.peek()
			return nil
		})
	}
	_ = group.Wait() // the problems are told in order, below

	var files []*File
	for i, file := range listed {
		if problems[i] != nil {
			opts.refuse(file, problems[i])
		} else {
			files = append(files, file)
		}
	}
	if len(files) == 0 {
		return nil, ErrNoData
	}
	return files, nil
}

// peek finds the first event. Damage is left for Read to tell.
func (f *File) peek() error {
	stored, err := f.openHead()
	if err != nil {
		return err
	}
	defer stored.Close()
	reader, done, err := f.newReader(stored, new(atomic.Int64), &Options{Workers: 1, Messages: true})
	if err != nil {
		return err
	}
	defer done()
	if parquet, is := reader.(*lake.Reader); is {
		if input, known := parquet.Input(); known {
			f.Start, f.IsRIB = input.Start, input.IsRIB
			return nil
		}
	}
	var batch mrt.Batch
	for len(batch.Events) == 0 {
		if err := reader.ReadBatch(&batch); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	e := &batch.Events[0]
	f.Start, f.IsRIB = e.Time, e.Kind == mrt.RIB || e.Kind == mrt.PeerTable
	first := recordOf(e)
	if start := new(dater).dateOf(first.at, timesAfter(first, laterEvents(reader, &batch))); start != first.at {
		f.Start = start.Time()
	}
	return nil
}

// laterEvents yields what follows the first event of the batch that was read last, up to any damage.
func laterEvents(reader batchReader, batch *mrt.Batch) iter.Seq[*mrt.Event] {
	return func(yield func(*mrt.Event) bool) {
		for i := 1; ; i = 0 {
			for ; i < len(batch.Events); i++ {
				if !yield(&batch.Events[i]) {
					return
				}
			}
			if len(batch.Damage) > 0 || reader.ReadBatch(batch) != nil {
				return
			}
		}
	}
}

// pipeHeadLen holds the first block of any bzip2 file.
const pipeHeadLen = 2 << 20

// openHead is open without using up a pipe.
func (f *File) openHead() (io.ReadCloser, error) {
	if !f.isPipe {
		return f.open()
	}
	if f.pipe == nil {
		pipe, err := os.Open(f.Name)
		if err != nil {
			return nil, err
		}
		f.pipe = pipe
	}
	head, err := io.ReadAll(io.LimitReader(f.pipe, pipeHeadLen))
	if err != nil {
		return nil, err
	}
	if len(head) < pipeHeadLen {
		f.pipe = bytes.NewReader(head)
	} else {
		f.pipe = io.MultiReader(bytes.NewReader(head), f.pipe)
	}
	return io.NopCloser(bytes.NewReader(head)), nil
}
