// Package nightly is the job that cron runs: it downloads what is new, scans it, and notifies.
package nightly

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Options is what a run needs besides its job.
type Options struct {
	// Date is the one day to do. Without it the run catches up to the end of yesterday.
	Date time.Time
	Now  func() time.Time
	Feed feed.Options
	Warn func(string)
}

type run struct {
	Options
	job    *job.Job
	report *Report

	locks    *locks
	store    *scandb.Store
	outbox   *notify.Outbox
	cache    *archive.Cache
	client   *archive.Client
	scanner  *scan.Scanner
	reporter notify.Reporter   // knows the references once they have been found sound
	advice   notify.References // likewise
}

// Run does the job. Gaps in the data are no error: the report counts them. With
// an error, the report tells what was done before it, and is nil if the run never began.
func Run(ctx context.Context, j *job.Job, options Options) (_ *Report, err error) {
	if err := requireCollectors(j); err != nil {
		return nil, err
	}
	r := &run{Options: options, job: j, report: new(Report), cache: j.ArchiveCache(), client: j.NewClient()}
	defer r.client.Close()
	start := r.Now()
	// The locks come first, so that a second job leaves before it has loaded or asked for anything.
	if r.locks, err = lockDatabase(j.DB); err != nil {
		return nil, err
	}
	defer r.locks.release()
	if r.store, err = scandb.Open(ctx, j.DB, database.Create); err != nil {
		return nil, err
	}
	defer r.store.Close()
	r.reporter = job.Reporter(anomaly.ReferenceFiles{})
	report := func(ctx context.Context, path string, ids []int64) ([]byte, error) { return r.reporter(ctx, path, ids) }
	r.advice = func() (refdata.Data, error) { return refdata.Data{}, nil }
	telling := notify.Options{Warn: r.Warn, Report: report, References: func() (refdata.Data, error) { return r.advice() }, WebURL: string(j.WebURL)}
	if r.outbox, err = notify.Open(ctx, r.job.DB, r.job.Notify, telling); err != nil {
		return nil, err
	}
	defer r.outbox.Close()
	err = r.work(ctx)
	if r.scanner != nil {
		defer r.scanner.Close() // only the holder of its lock may deliver
	}
	r.report.Failed = err != nil
	if ctx.Err() != nil || errors.Is(err, scandb.ErrBusy) {
		return r.report, errors.Join(err, ctx.Err())
	}
	return r.report, r.conclude(ctx, start, err)
}

func requireCollectors(j *job.Job) error {
	if len(j.Collectors) == 0 {
		return j.Place.Errorf("no collector is named; add a line such as 'collectors: [route-views2]'")
	}
	return nil
}

func (r *run) work(ctx context.Context) error {
	s, err := loadProgress(ctx, r.store)
	if err != nil {
		return err
	}
	p := makePlan(r.job, s, r.Date, r.Now())
	if err := r.begin(ctx, p); err != nil {
		return err
	}
	references, err := r.job.References(ctx, r.Warn)
	if err != nil {
		return err
	}
	if r.scanner, err = r.locks.openScanner(ctx, scan.Options{References: references, Warn: r.Warn}); err != nil {
		return err
	}
	r.reporter, r.advice = job.Reporter(references), r.job.AdviceReferences(ctx, references, r.Warn)
	warnOfGroups(r.job, references.Watch, r.Warn)
	err = r.doNights(ctx, p.nights)
	r.report.Changed = r.scanner.Changed()
	return err
}

// warnOfGroups says where the destinations and the watchlists, which have been found sound, miss each other.
func warnOfGroups(j *job.Job, watchlists []string, warn func(string)) {
	if list, err := watch.Load(watchlists...); err == nil {
		for _, warning := range j.Notify.Warnings(list) {
			warn(warning)
		}
	}
}

// begin records the plan's nights, so that none is forgotten if this run fails, and tells of those that it skips.
func (r *run) begin(ctx context.Context, p plan) error {
	if p.skipped != nil {
		var gaps []coverage.Slot
		for _, collector := range r.job.Collectors {
			gaps = append(gaps, coverage.Slot{
				Collector: collector, Kind: archive.Updates, Period: *p.skipped, Status: coverage.Missing,
				Reason: fmt.Sprintf("the job catches up no more than %s; run those days with --date", phrase.Duration(r.job.CatchUp)),
			})
		}
		if err := r.reportGaps(ctx, gaps); err != nil {
			return err
		}
	}
	if len(p.postponed) > 0 {
		r.Warn(fmt.Sprintf("the database lacks %s from %s on; the next run without --date catches up", phrase.Plural(len(p.postponed), "night"), p.postponed[0]))
	}
	for _, n := range slices.Concat(p.postponed, p.nights) {
		if err := coverage.Begin(ctx, r.store.DB(), n.From, n.collectors); err != nil {
			return err
		}
	}
	return nil
}

// doNights trims the cache before each night, so that there is room for it, and after the last.
func (r *run) doNights(ctx context.Context, nights []night) error {
	unlock, err := lockCache(ctx, r.cache, r.Warn)
	if err != nil {
		return err
	}
	defer unlock()
	for {
		if _, err := r.cache.Trim(needs(nights)); err != nil || len(nights) == 0 {
			return err
		}
		if err := r.doNight(ctx, nights[0]); err != nil {
			return err
		}
		nights = nights[1:]
	}
}

// conclude tells what is stored even if the work has failed.
func (r *run) conclude(ctx context.Context, start time.Time, err error) error {
	deliveries, undelivered := r.outbox.Deliver(ctx)
	r.report.Deliveries = deliveries
	if err = errors.Join(err, undelivered); err == nil {
		err = r.prune(ctx)
	}
	summary := notify.Run{Start: start, End: r.Now(), Failed: err != nil, Files: r.report.filesByStatus(), Gaps: r.report.Gaps}
	if err = errors.Join(err, r.outbox.WriteMetrics(ctx, r.job.Metrics, summary)); err != nil {
		return err
	}
	if err := r.job.Heartbeat.Ping(ctx); err != nil {
		r.Warn(err.Error()) // no failure of the run: its monitor is about to say so
	}
	return nil
}

// prune counts back from the newest data, so that a replay of old days keeps its findings.
func (r *run) prune(ctx context.Context) error {
	latest, err := r.store.Latest(ctx)
	if err != nil || r.job.KeepHistory == 0 || latest.IsZero() {
		return err
	}
	before := latest.Add(-r.job.KeepHistory)
	if r.report.Pruned, err = r.store.Prune(ctx, before); err != nil {
		return err
	}
	return coverage.Prune(ctx, r.store.DB(), before)
}
