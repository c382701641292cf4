// Package dump prints the events of MRT files that pass a filter: as bgpdump's
// text, as rows, or as a smaller MRT file. It also counts those rows by their keys.
package dump

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/mrt"
)

// The formats that dump has besides those of package output.
const (
	FormatBGPDump output.Format = "bgpdump"
	FormatMRT     output.Format = "mrt"
)

// Selection is which events become rows.
type Selection struct {
	Filter   filter.Filter
	Messages bool   // also the BGP messages that carry no routes
	Judge    *Judge // if set, rows have its verdicts

	// At, if set, takes the table at that time in place of the events. Merge puts
	// the events in time order. Either needs files from [feed.Find], sorted by time.
	At    time.Time
	Merge bool
}

// Job is one dump.
type Job struct {
	Selection
	output.Layout
	Names *registry.Names // for the table
}

// Keys returns the keys that a row may have.
func Keys() []string { return output.Keys[row]() }

// Run prints the events of files to out, in order.
func (j *Job) Run(ctx context.Context, files []*feed.File, opts feed.Options, out io.Writer) error {
	events := j.open(files, opts)
	switch j.Format {
	case FormatMRT:
		return j.writeMRT(ctx, events, out)
	case output.FormatTable:
		return j.printTable(ctx, events, out)
	case FormatBGPDump:
		return events.render(ctx, events.newLineRenderer, out)
	}
	if err := output.NewWriterFor[*row](out, j.Layout).Close(); err != nil { // the header, if the format has one
		return err
	}
	return events.render(ctx, func() feed.Renderer { return j.newRowRenderer(events) }, out)
}

// A source is a Selection of some files.
type source struct {
	*Selection
	files []*feed.File
	opts  feed.Options
	test  filter.Test // nil if every event passes
}

func (s *Selection) open(files []*feed.File, opts feed.Options) *source {
	if !s.At.IsZero() {
		return &source{Selection: s, files: files, opts: opts}
	}
	opts.Local, opts.Messages = true, s.Messages
	return &source{s, files, s.Filter.Skip(opts), s.Filter.Test()}
}

func (s *source) keeps(e *mrt.Event) bool {
	typ, _ := e.Message()
	return e.Kind != mrt.PeerTable && (typ != mrt.Update || e.EndOfRIB()) && (s.test == nil || s.test(e))
}

// read hands h the events, kept or not. Only files that are read one by one have a Begin, and a table has no End.
func (s *source) read(ctx context.Context, h feed.Handler) error {
	switch {
	case !s.At.IsZero():
		return s.Filter.Source(snapshot.Source{Files: s.files, At: s.At, Options: s.opts}).Entries(ctx, h.Event)
	case s.Merge:
		return feed.Merge(ctx, s.files, s.opts, h)
	}
	_, err := feed.Read(ctx, s.files, s.opts, h)
	return err
}

// render uses all cores where the events come straight from the files.
func (s *source) render(ctx context.Context, newRenderer func() feed.Renderer, out io.Writer) (err error) {
	if s.At.IsZero() && !s.Merge {
		_, err = feed.Render(ctx, s.files, s.opts, newRenderer, out)
		return err
	}
	var text []byte
	flush := func() error {
		_, err := out.Write(text)
		text = text[:0]
		return err
	}
	render := newRenderer()
	err = s.read(ctx, feed.Handler{Event: func(e *mrt.Event) error {
		if text = render(text, e); len(text) < 64<<10 {
			return nil
		}
		return flush()
	}})
	return cmp.Or(err, flush())
}

func (s *source) newLineRenderer() feed.Renderer {
	formatter := new(mrt.Formatter)
	if s.test == nil {
		return formatter.Append
	}
	return func(text []byte, e *mrt.Event) []byte {
		if !s.keeps(e) {
			return text
		}
		return formatter.Append(text, e)
	}
}

func (j *Job) newRowRenderer(events *source) feed.Renderer {
	var line bytes.Buffer
	rows, maker := output.NewWriterFor[*row](&line, j.Layout), newRowMaker(j.Judge, j.Fields)
	_ = rows.Flush() // neither a buffer nor a row's values can fail
	return func(text []byte, e *mrt.Event) []byte {
		if !events.keeps(e) {
			return text
		}
		line.Reset() // of the last row, or of the header
		_ = rows.Write(maker.rowOf(e))
		_ = rows.Flush()
		return append(text, line.Bytes()...)
	}
}

func (j *Job) printTable(ctx context.Context, events *source, out io.Writer) error {
	hasCollector := slices.ContainsFunc(events.files, func(f *feed.File) bool { return f.Collector != "" })
	table, maker := output.NewWriterFor(out, j.Layout, j.columns(hasCollector)...), newRowMaker(j.Judge, j.Fields)
	err := events.read(ctx, feed.Handler{Event: func(e *mrt.Event) error {
		if !events.keeps(e) {
			return nil
		}
		return table.Write(maker.rowOf(e))
	}})
	return cmp.Or(err, table.Close())
}

func (j *Job) writeMRT(ctx context.Context, events *source, out io.Writer) error {
	w := mrt.NewWriter(out)
	events.opts.WholeRIBs = true // each piece of one would pass for a whole dump
	err := events.read(ctx, feed.Handler{
		Event: func(e *mrt.Event) error {
			if events.keeps(e) || e.Kind == mrt.PeerTable && j.keepsPeerTable(e) {
				return w.Write(e)
			}
			return nil
		},
		End: func(*feed.File, feed.Outcome) error { return w.Flush() },
	})
	return cmp.Or(err, w.Flush())
}

// keepsPeerTable leaves out a table whose routes cannot follow it, which would read as an empty snapshot.
func (j *Job) keepsPeerTable(e *mrt.Event) bool {
	return j.Filter.KeepsTime(e.Time) && filter.Allows(&j.Filter.Kinds, mrt.RIB)
}
