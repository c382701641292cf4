// Package dump prints the events of MRT files that pass a filter: as bgpdump's
// text, as rows, or as a smaller MRT file.
package dump

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/mrt"
)

// The formats that dump has besides those of package output.
const (
	FormatBGPDump output.Format = "bgpdump"
	FormatMRT     output.Format = "mrt"
)

// Job is one dump.
type Job struct {
	Filter   Filter
	Format   output.Format
	Messages bool            // show the BGP messages that carry no routes
	Names    *registry.Names // for the table

	// RPKI, if set, judges each route. ROV and ASPA, if set, keep the routes with one of those verdicts.
	RPKI      *rpki.Data
	Direction rpki.Direction
	ROV       []rpki.Validity
	ASPA      []rpki.PathState

	judged     sync.Once
	judgedTime time.Time
}

// Run prints the events of files to out, in order.
func (j *Job) Run(ctx context.Context, files []*feed.File, opts feed.Options, out io.Writer) (err error) {
	opts.Local, opts.Messages = true, j.Messages
	if j.Filter.asksForPrefix() {
		opts.Keep = j.Filter.keepsPrefix
	}
	switch j.Format {
	case FormatMRT:
		return j.writeMRT(ctx, files, opts, out)
	case output.FormatTable:
		return j.printTable(ctx, files, opts, out)
	case FormatBGPDump:
		_, err = feed.Render(ctx, files, opts, j.newLineRenderer, out)
	default:
		if err = output.NewWriter[*row](out, j.Format).Close(); err == nil { // the header, if the format has one
			_, err = feed.Render(ctx, files, opts, j.newRowRenderer, out)
		}
	}
	return err
}

// JudgedTime returns, after Run, the time of one of the first routes that the RPKI judged.
func (j *Job) JudgedTime() (time.Time, bool) { return j.judgedTime, !j.judgedTime.IsZero() }

func (j *Job) keeps(e *mrt.Event) bool {
	if typ, _ := e.Message(); e.Kind == mrt.PeerTable || typ == mrt.Update && !e.EndOfRIB() || !j.Filter.keeps(e) {
		return false
	}
	if len(j.ROV)+len(j.ASPA) == 0 {
		return true
	}
	if !e.HasRoute() {
		return false
	}
	rov, aspa := j.judge(e)
	return (len(j.ROV) == 0 || slices.Contains(j.ROV, rov)) && (len(j.ASPA) == 0 || slices.Contains(j.ASPA, aspa))
}

func (j *Job) judge(e *mrt.Event) (rpki.Validity, rpki.PathState) {
	j.judged.Do(func() { j.judgedTime = e.Time })
	route := bgp.Route{Prefix: e.Prefix, Peer: e.Peer, Attrs: bgp.Attrs{Path: e.Path()}}
	return j.RPKI.ValidateRoute(&route), j.RPKI.Verify(route.Path, j.Direction).State
}

func (j *Job) newLineRenderer() feed.Renderer {
	formatter := new(mrt.Formatter)
	if j.Filter.isEmpty() && j.RPKI == nil {
		return formatter.Append
	}
	return func(text []byte, e *mrt.Event) []byte {
		if !j.keeps(e) {
			return text
		}
		return formatter.Append(text, e)
	}
}

func (j *Job) newRowRenderer() feed.Renderer {
	var line bytes.Buffer
	rows, maker := output.NewWriter[*row](&line, j.Format), rowMaker{job: j}
	_ = rows.Flush() // neither a buffer nor a row's values can fail
	return func(text []byte, e *mrt.Event) []byte {
		if !j.keeps(e) {
			return text
		}
		line.Reset() // of the last row, or of the header
		_ = rows.Write(maker.rowOf(e))
		_ = rows.Flush()
		return append(text, line.Bytes()...)
	}
}

func (j *Job) printTable(ctx context.Context, files []*feed.File, opts feed.Options, out io.Writer) error {
	table, maker := output.NewWriter(out, output.FormatTable, j.columns()...), rowMaker{job: j}
	_, err := feed.Read(ctx, files, opts, feed.Handler{Event: func(e *mrt.Event) error {
		if !j.keeps(e) {
			return nil
		}
		return table.Write(maker.rowOf(e))
	}})
	return cmp.Or(err, table.Close())
}

func (j *Job) writeMRT(ctx context.Context, files []*feed.File, opts feed.Options, out io.Writer) error {
	w := mrt.NewWriter(out)
	_, err := feed.Read(ctx, files, opts, feed.Handler{
		Event: func(e *mrt.Event) error {
			if j.keeps(e) || e.Kind == mrt.PeerTable && j.keepsPeerTable(e) {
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
	f := &j.Filter
	return f.keepsTime(e.Time) && (len(f.Kinds) == 0 || slices.Contains(f.Kinds, mrt.RIB))
}
