package feed

import (
	"bytes"
	"errors"
	"io"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/mrt"
)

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
	reader, closer, err := newReader(stored, f.Name, 1)
	if err != nil {
		return err
	}
	defer closer.Close()
	reader.Messages = true
	for {
		e, err := reader.Next()
		if err == nil {
			f.Start, f.IsRIB = e.Time, e.Kind == mrt.RIB || e.Kind == mrt.PeerTable
			return nil
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if _, damaged := errors.AsType[*mrt.Damage](err); !damaged {
			return err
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
