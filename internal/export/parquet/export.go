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

	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// maxOpenParts bounds the memory for an input of many days. It is above one because times around midnight are out of order.
const maxOpenParts = 4

// Export writes the rows of files under dir. An input's Parquet files appear once it has been read to its end.
func Export(ctx context.Context, dir string, collector export.Collector, files []*feed.File, opts feed.Options) (export.Summary, error) {
	x := exporter{root: filepath.Join(dir, "collector="+collector.String())}
	defer x.reset()
	_, err := feed.Read(ctx, files, opts, feed.Handler{
		Event: func(e *mrt.Event) error { return x.explain(x.add(e)) },
		End:   func(_ *feed.File, outcome feed.Outcome) error { return x.explain(x.end(outcome.Lost)) },
	})
	return x.summary, err
}

type exporter struct {
	root    string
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
}

func (x *exporter) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write under %s: %w; make room or choose another folder, and export again", x.root, err)
}

func (x *exporter) add(e *mrt.Event) error {
	if !x.row.Next(e) {
		return nil
	}
	x.sum(e)
	p, err := x.partFor(e.Time)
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

func (x *exporter) partFor(t time.Time) (*part, error) {
	day := t.Unix() / (24 * 60 * 60)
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
	p, err := newPart(filepath.Join(x.root, "date="+t.Format(time.DateOnly)), day)
	if err == nil {
		x.parts, x.open = append(x.parts, p), append(x.open, p)
	}
	return p, err
}

func (x *exporter) end(damaged bool) error {
	defer x.reset()
	var bytes int64
	for _, p := range x.parts {
		if err := p.finish(); err != nil {
			return err
		}
		bytes += p.bytes
	}
	id := identity{head: x.head, rows: x.row.Seq, checksum: x.checksum, damaged: damaged}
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
