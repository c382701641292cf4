package feed

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/mrt"
)

// Merge hands h the events of files, which come from [Find], as one stream in time order. Each file keeps
// its own order, and is open only while the stream is within its time. Of equal times, the earlier file's comes first.
// Of h it calls only Event and End.
func Merge(ctx context.Context, files []*File, opts Options, h Handler) error {
	m := merger{waiting: slices.Clone(files), opts: opts, end: h.End}
	SortByTime(m.waiting)
	m.opts.Progress, m.opts.Workers = nil, min(opts.workers(), 2) // many files may be open, each with a decompressor
	defer m.close()
	if opts.Progress != nil {
		defer opts.Progress(nil, 0, 0)
	}
	for done, total := int64(0), totalSize(files); ; {
		c := m.earliest(ctx)
		switch {
		case c == nil:
			return nil
		case c.event != nil:
			if err := h.Event(c.event); err != nil {
				return err
			}
			c.advance(opts.WholeRIBs)
		case c.err != nil && !errors.Is(c.err, ErrNoData): // of which Warn has been told
			return c.err
		default:
			m.open = slices.DeleteFunc(m.open, func(other *cursor) bool { return other == c })
			if done += c.file.Size; opts.Progress != nil {
				opts.Progress(c.file, done, total)
			}
		}
	}
}

type merger struct {
	opts    Options
	end     func(*File, Outcome) error
	waiting []*File
	open    []*cursor
}

// A cursor is the place in one file.
type cursor struct {
	file  *File
	event *mrt.Event // nil at the end
	at    time.Time  // when it is due; a cursor that has ended comes before all others
	inRIB bool
	err   error
	next  func() (*mrt.Event, bool)
	stop  func()
}

func (c *cursor) advance(wholeRIBs bool) {
	if c.event, _ = c.next(); c.event == nil {
		c.at = time.Time{}
		return
	}
	if !wholeRIBs || !c.inRIB || c.event.Kind != mrt.RIB {
		c.at = c.event.Time
	}
	c.inRIB = c.event.Kind == mrt.RIB || c.event.Kind == mrt.PeerTable
}

// earliest opens the files that are due, and returns the cursor whose turn it is, if any is left.
func (m *merger) earliest(ctx context.Context) (first *cursor) {
	for {
		if len(m.open) > 0 {
			first = slices.MinFunc(m.open, func(a, b *cursor) int { return a.at.Compare(b.at) })
		}
		if len(m.waiting) == 0 || first != nil && !m.waiting[0].Start.Before(first.at) {
			return first
		}
		m.open, m.waiting = append(m.open, m.start(ctx, m.waiting[0])), m.waiting[1:]
	}
}

func (m *merger) start(ctx context.Context, file *File) *cursor {
	c := &cursor{file: file}
	c.next, c.stop = iter.Pull(func(yield func(*mrt.Event) bool) {
		_, c.err = Read(ctx, []*File{file}, m.opts, Handler{End: m.end, Event: func(e *mrt.Event) error {
			if !yield(e) {
				return ErrStop
			}
			return nil
		}})
	})
	c.advance(m.opts.WholeRIBs)
	return c
}

func (m *merger) close() {
	for _, c := range m.open {
		c.stop()
	}
}
