package clickhouse

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// defaultBatchBytes is some 200,000 rows: ClickHouse wants few, large inserts.
const defaultBatchBytes = 32 << 20

// A Load says where rows go.
type Load struct {
	Servers   []Server // rows go through the first; the tables are made on all
	Cluster   Cluster
	Table     Table
	Collector export.Collector
	RetryFor  time.Duration // how long to repeat a request that fails for a transient reason
	Warn      func(string)  // told when such repeating starts, on any goroutine
	// Keep, if set, chooses the rows. Each has the number that it has in the whole file, so loads that overlap count it once.
	Keep func(*mrt.Event) bool
	export.Content

	batchBytes int
}

// Run makes the tables and loads those of files that have not been loaded before.
func (l Load) Run(ctx context.Context, files []*feed.File, opts feed.Options) (none export.Summary, err error) {
	nodes := make([]*client, len(l.Servers))
	for i, server := range l.Servers {
		if nodes[i], err = connect(ctx, server); err != nil {
			return none, err
		}
		nodes[i].retryFor, nodes[i].warn = l.RetryFor, l.Warn
	}
	job := &loader{Load: l, client: nodes[0], schema: schemaOf(l.Table), batch: new(batch)}
	if err := job.schema.setUp(ctx, nodes, l.Cluster); err != nil {
		return none, err
	}
	if err := job.chooseCells(ctx); err != nil {
		return none, err
	}
	fresh, err := job.unloaded(ctx, files)
	if err == nil && len(fresh) > 0 {
		err = job.load(ctx, fresh, opts)
	}
	return job.summary, err
}

type loader struct {
	Load
	client  *client
	schema  schema
	cells   []export.Column
	digests map[*feed.File]string
	summary export.Summary
	batch   *batch

	// Of the file at hand.
	row        export.Row
	latest     time.Time
	dump       dump
	passedOver uint32 // rows, by Keep
}

// A batch may span files. Its tables are sent in this order, so a file is recorded only after all its rows.
type batch struct{ events, resets, files encoder }

// chooseCells settles which columns are sent. A table of the first release lacks those of the verdicts.
func (l *loader) chooseCells(ctx context.Context) error {
	if l.Judge != nil {
		t := l.schema.events
		found, err := l.client.words(ctx, fmt.Sprintf("SELECT name FROM system.columns WHERE database = '%s' AND table = '%s' AND name IN ('rov', 'aspa')", t.database, t.name))
		switch {
		case err != nil:
			return err
		case len(found) < len(export.VerdictColumns) && !l.Judge.Filters():
			return fmt.Errorf("%v is from an earlier release, and has no columns rov and aspa; leave out --rpki, or choose another --table", l.Table)
		case len(found) < len(export.VerdictColumns):
			l.Warn(fmt.Sprintf("%v is from an earlier release, and has no columns rov and aspa, so --rpki only chooses the rows", l.Table))
			l.Judge = nil
		}
	}
	l.cells = cellsOf(l.Content)
	l.schema.events.columns = eventColumns(l.cells)
	return nil
}

// unloaded returns the files that are neither on record as whole nor given twice. It only saves time.
func (l *loader) unloaded(ctx context.Context, files []*feed.File) (fresh []*feed.File, err error) {
	l.digests = map[*feed.File]string{}
	for _, f := range files {
		digest, err := f.Digest()
		if err = cmp.Or(err, context.Cause(ctx)); err != nil {
			return nil, err
		}
		l.digests[f] = hex.EncodeToString(digest[:])
	}
	loaded, err := l.loadedAmong(ctx, slices.Collect(maps.Values(l.digests)))
	if err != nil {
		return nil, err
	}
	if l.Judge != nil && len(l.Fields) == 0 {
		clear(loaded) // their rows may lack the verdicts
	}
	for _, f := range files {
		if key := l.digests[f] + l.Collector.String(); !loaded[key] {
			fresh, loaded[key] = append(fresh, f), true
		}
	}
	l.summary.Skipped = len(files) - len(fresh)
	return fresh, nil
}

// loadedAmong returns a set of digests, each followed by a collector that has the file.
func (l *loader) loadedAmong(ctx context.Context, digests []string) (map[string]bool, error) {
	loaded := map[string]bool{}
	for some := range slices.Chunk(digests, 1000) { // well within max_query_size
		keys, err := l.client.words(ctx, fmt.Sprintf("SELECT concat(sha256, collector) FROM %s WHERE damaged = 0 AND sha256 IN ('%s')",
			l.schema.files.sql(), strings.Join(some, "', '")))
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			loaded[key] = true
		}
	}
	return loaded, nil
}

// load fills one batch while the other is on its way.
func (l *loader) load(ctx context.Context, files []*feed.File, opts feed.Options) error {
	group, ctx := errgroup.WithContext(ctx)
	full, empty := make(chan *batch, 1), make(chan *batch, 2)
	empty <- new(batch)
	group.Go(func() error { return l.sendAll(ctx, full, empty) })
	swap := func() error {
		select {
		case next := <-empty:
			full <- l.batch
			l.batch = next
			return nil
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	limit := cmp.Or(l.batchBytes, defaultBatchBytes)
	_, err := feed.Read(ctx, files, opts, feed.Handler{End: l.endFile, Event: func(e *mrt.Event) error {
		if l.add(e); len(l.batch.events.bytes) < limit {
			return nil
		}
		return swap()
	}})
	if err == nil {
		err = swap()
	}
	close(full)
	return cmp.Or(group.Wait(), err)
}

func (l *loader) add(e *mrt.Event) {
	switch {
	case e.Kind == mrt.PeerTable:
		if l.passedOver == 0 {
			l.batch.resets.dumpResets(&l.dump)
		}
		l.dump = dump{}
		for _, peer := range e.Peers() {
			l.dump.list(peer)
		}
	case e.Kind == mrt.RIB && !e.Multicast:
		l.dump.hold(e)
	}
	if !l.row.Next(e) {
		return
	}
	if l.Keep != nil && !l.Keep(e) {
		l.passedOver++
		return
	}
	l.row.Judge(l.Judge)
	l.batch.events.event(l.Collector, l.cells, &l.row)
	if e.SessionDown() {
		l.batch.resets.reset(4, &l.row)
		l.batch.resets.reset(6, &l.row)
	}
	if e.Time.After(l.latest) {
		l.latest = e.Time
	}
}

// endFile puts no part of a file on record, so that the rest can still be loaded.
func (l *loader) endFile(f *feed.File, outcome feed.Outcome) error {
	if l.passedOver == 0 && len(l.Fields) == 0 {
		l.record(f, outcome)
	}
	l.summary.Files++
	l.summary.Rows += int64(l.row.Seq - l.passedOver)
	l.row, l.latest, l.dump, l.passedOver = export.Row{}, time.Time{}, dump{}, 0
	return nil
}

func (l *loader) record(f *feed.File, outcome feed.Outcome) {
	if !outcome.Lost {
		l.batch.resets.dumpResets(&l.dump)
	}
	record := &l.batch.files
	record.string(l.digests[f])
	record.string(l.Collector.String())
	record.string(filepath.Base(f.Name))
	record.time(l.row.FileStart)
	record.time(l.latest)
	record.uint32(l.row.Seq)
	record.flag(outcome.Lost)
}

func (l *loader) sendAll(ctx context.Context, full <-chan *batch, empty chan<- *batch) error {
	for b := range full {
		if err := l.sendBatch(ctx, b); err != nil {
			return fmt.Errorf("%w; run the same command again once that is fixed, and nothing will count twice", err)
		}
		empty <- b
	}
	return nil
}

func (l *loader) sendBatch(ctx context.Context, b *batch) error {
	if err := l.send(ctx, l.schema.events, &b.events); err != nil {
		return err
	}
	if err := l.send(ctx, l.schema.resets, &b.resets); err != nil {
		return err
	}
	return l.send(ctx, l.schema.files, &b.files)
}

// send inserts and empties rows. It uses gzip, which is all that old servers read.
func (l *loader) send(ctx context.Context, into table, rows *encoder) error {
	if len(rows.bytes) == 0 {
		return nil
	}
	var body bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&body, gzip.BestSpeed) // the level is valid
	_, err := packer.Write(rows.bytes)
	if err = errors.Join(err, packer.Close()); err != nil {
		return err
	}
	rows.bytes = rows.bytes[:0]
	l.summary.Bytes += int64(body.Len())
	return l.client.insert(ctx, into, body.Bytes())
}
