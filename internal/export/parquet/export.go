// Package parquet writes events as a Hive-partitioned folder of Parquet files:
//
//	collector=NAME/date=2008-02-24/updates-184500-….parquet
//
// A file's name is made from its input's rows, so the same rows get the same
// name however they were compressed or called, and are never there twice.
package parquet

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/mrt"
)

// maxOpenParts bounds the memory for an input of many days. It is above one because times around midnight are out of order.
const maxOpenParts = 4

// Export writes the rows of files under dir, as collector's or else as their own collector's.
// An input's Parquet files appear once it has been read to its end.
func Export(ctx context.Context, dir string, collector export.Collector, files []*feed.File, opts feed.Options, content export.Content) (export.Summary, error) {
	x := exporter{dir: dir, named: collector, judge: content.Judge, columns: columnsOf(content), narrow: len(content.Fields) > 0}
	opts.Sent, opts.Messages = true, true
	defer x.reset()
	_, err := feed.Read(ctx, files, opts, feed.Handler{
		Begin: func(f *feed.File) error { x.file = f; return nil },
		Event: func(e *mrt.Event) error { return x.explain(x.route(e)) },
		End:   func(_ *feed.File, outcome feed.Outcome) error { return x.explain(x.end(outcome)) },
	})
	return x.summary, err
}

type exporter struct {
	dir     string
	named   export.Collector
	judge   *dump.Judge
	columns []export.Column
	narrow  bool // they are only some, so the files cannot be read back
	summary export.Summary
	source
}

// A source is the input at hand.
type source struct {
	row      export.Row
	head     string // see identity
	checksum uint32
	scratch  []byte
	parts    []*part
	open     []*part // the last used last

	file       *feed.File
	collector  string // of its first event
	filedUnder export.Collector
	start      mrt.Event    // the kind and time of that event
	update     mrt.Event    // the UPDATE at hand, until a row of it comes
	early      lake.Catalog // what comes before the first row
	kept       uint32       // events that are no rows
}

func (x *exporter) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write under %s: %w; make room or choose another folder, and export again", x.dir, err)
}

func (x *exporter) add(e *mrt.Event) error {
	x.row.Next(e)
	x.row.Judge(x.judge)
	x.sum(e)
	p, err := x.partFor(e)
	if err != nil {
		return err
	}
	return p.writer.write(&x.row)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// sum adds e to the checksum. Names depend on it: after a change, old exports would no longer be recognized.
func (s *source) sum(e *mrt.Event) {
	b := s.scratch[:0]
	b = append(b, byte(e.Kind), byte(e.OldState), byte(e.NewState))
	b = binary.BigEndian.AppendUint64(b, uint64(e.Time.UnixMicro()))
	b = binary.BigEndian.AppendUint32(b, uint32(e.Peer.ASN))
	b = binary.BigEndian.AppendUint32(b, e.PathID.Or(0))
	b, _ = e.Peer.Addr.AppendBinary(b) // these two never fail
	b, _ = e.Prefix.AppendBinary(b)
	if e.HasRoute() {
		b = e.AppendAttrs(b)
	}
	s.scratch, s.checksum = b, crc32.Update(s.checksum, castagnoli, b)
	if s.row.Seq == 1 {
		kind := "updates"
		if e.Kind == mrt.RIB {
			kind = "rib"
		}
		s.head = fmt.Sprintf("%s-%s-%08x", kind, e.Time.Format("150405"), s.checksum)
	}
}

func (x *exporter) partFor(e *mrt.Event) (*part, error) {
	day := e.Time.Unix() / (24 * 60 * 60)
	if i := slices.IndexFunc(x.open, func(p *part) bool { return p.day == day }); i >= 0 {
		p := x.open[i]
		x.open = append(slices.Delete(x.open, i, i+1), p)
		return p, nil
	}
	if len(x.open) == maxOpenParts {
		if err := x.open[0].finish(); err != nil {
			return nil, err
		}
		x.open = x.open[1:]
	}
	if len(x.parts) == 0 {
		x.filedUnder = x.chooseCollector(e.Time)
	}
	p, err := newPart(x.partition(x.filedUnder, e.Time), day, x.columns)
	if err == nil {
		p.writer.catalog = x.startCatalog(e)
		p.writer.catalog.Narrow = x.narrow
		x.parts, x.open = append(x.parts, p), append(x.open, p)
	}
	return p, err
}

func (x *exporter) partition(collector export.Collector, t time.Time) string {
	return filepath.Join(x.dir, "collector="+collector.String(), "date="+t.Format(time.DateOnly))
}

// chooseCollector leaves an input under "unknown" if an earlier export put it there, lest its rows count twice.
func (x *exporter) chooseCollector(start time.Time) export.Collector {
	if len(filesIn(x.partition(export.Collector{}, start), x.head)) > 0 {
		return x.named
	}
	return x.named.Or(x.collector)
}

func (x *exporter) end(outcome feed.Outcome) error {
	defer x.reset()
	x.endUpdate()
	for _, p := range x.open {
		p.writer.catalog.Lost, p.writer.catalog.Damage = outcome.Lost, outcome.Damage
	}
	var bytes int64
	for _, p := range x.parts {
		if err := p.finish(); err != nil {
			return err
		}
		bytes += p.bytes
	}
	id := identity{head: x.head, rows: x.row.Seq, checksum: x.checksum, damaged: outcome.Lost}
	if x.narrow && isThereWhole(x.parts, id) {
		x.summary.Skipped++
		return nil
	}
	published, err := publish(x.parts, id)
	if !published {
		x.summary.Skipped++
		return err
	}
	x.summary.Files++
	x.summary.Rows += int64(id.rows)
	x.summary.Bytes += bytes
	return nil
}

func (s *source) reset() {
	for _, p := range s.parts {
		p.discard()
	}
	*s = source{}
}
