// Package bgpdump prints MRT files as RIPE NCC's bgpdump does, in each of its modes,
// so that scripts written for it need no change.
package bgpdump

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// Mode is one of bgpdump's three outputs.
type Mode uint8

// The modes.
const (
	Long  Mode = iota // -H, a paragraph for each record
	Lines             // -m
	Short             // -M, with dates and without most attributes
)

// Options is bgpdump's flags. Those other than Mode do not change the long output.
type Options struct {
	Mode             Mode
	ChangeTimes      bool // -t change: a RIB entry has the time at which it was learned
	RecordIndex      bool // -p
	LargeCommunities bool // -l
	UnknownAttrs     bool // -u
}

// NeedsRecords reports whether the output shows how records were laid out, and not only the events that they tell.
func (o Options) NeedsRecords() bool {
	return o.Mode == Long || o.RecordIndex || o.UnknownAttrs && o.Mode == Lines
}

// Print writes the files' content to out.
func Print(ctx context.Context, files []*feed.File, reading feed.Options, opts Options, out io.Writer) error {
	if reading.Local = true; opts == (Options{Mode: Lines}) {
		_, err := feed.Render(ctx, files, reading, func() feed.Renderer { return new(mrt.Formatter).Append }, out)
		return err
	}
	reading.Records, reading.Messages = true, true
	lines, long, w := lineWriter{Options: opts}, longWriter{}, bufio.NewWriterSize(out, 64<<10)
	render := lines.append
	if opts.Mode == Long {
		render = long.append
	}
	var text []byte
	_, err := feed.Read(ctx, files, reading, feed.Handler{
		Event: func(e *mrt.Event) error {
			text = render(text[:0], e)
			_, err := w.Write(text)
			return err
		},
		End: func(*feed.File, feed.Outcome) error {
			lines.records = 0
			_, err := w.Write(long.endParagraph(nil))
			return err
		},
	})
	return cmp.Or(err, w.Flush())
}

// The types of record that are printed differently (RFC 6396 section 4).
const (
	oldBGP      = 5
	tableDump   = 12
	tableDumpV2 = 13
	bgp4mp      = 16
	bgp4mpET    = 17
)

func uint16At(b []byte) uint16 { return binary.BigEndian.Uint16(b) }

func uint32At(b []byte) uint32 { return binary.BigEndian.Uint32(b) }

// appendDate appends a time in UTC, whatever the time zone, as bgpdump does.
func appendDate(b []byte, t time.Time) []byte { return t.AppendFormat(b, "01/02/06 15:04:05") }
