// Package nightly is the job that cron runs: it downloads what is new, scans it, and notifies.
package nightly

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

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

	onDeadline func(*time.Timer) // lets a test bring the deadline forward
}

type run struct {
	Options
	job    *job.Job
	report *Report
	blind  bool // no collector has given any data of the newest night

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
	r.reporter = j.Reporter(refdata.Files{})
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
	online, stop := r.untilDeadline(ctx)
	defer stop()
	references, err := r.job.ReferencesAt(online, cmp.Or(r.Date, r.Now()), r.Warn)
	if err != nil {
		return err
	}
	if r.scanner, err = r.locks.openScanner(ctx, scan.Options{References: references, Warn: r.Warn}); err != nil {
		return err
	}
	r.reporter, r.advice = r.job.Reporter(references), r.job.AdviceReferences(online, references, r.Warn)
	warnOfGroups(r.job, references.Watch, r.Warn)
	if err := r.watchROAs(ctx, references.RPKI, references.Watch); err != nil {
		return err
	}
	err = r.doNights(ctx, online, p.nights)
	if r.report.Changed = r.scanner.Changed(); err != nil {
		return err
	}
	return r.checkForData(ctx, p.newest)
}

var errDeadline = errors.New("the run has reached its deadline")

// untilDeadline returns the context of all that waits for a server or for the cache. Scanning and telling go on after it ends.
func (r *run) untilDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	timer := time.AfterFunc(cmp.Or(r.job.Deadline, math.MaxInt64), func() {
		cancel(fmt.Errorf("%w of %s", errDeadline, phrase.Duration(r.job.Deadline)))
	})
	if r.onDeadline != nil {
		r.onDeadline(timer)
	}
	return ctx, func() { timer.Stop(); cancel(nil) }
}

// checkForData asks the database, so that neither an old night's files nor a run with nothing left to try hide that the job is blind.
func (r *run) checkForData(ctx context.Context, day time.Time) error {
	nights, err := coverage.Nights(ctx, r.store.DB(), day)
	r.blind = !slices.ContainsFunc(nights, func(n coverage.Night) bool {
		return n.Day.Equal(day) && n.HasData() && slices.Contains(r.job.Collectors, n.Collector)
	})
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
		reason := fmt.Sprintf("the job catches up no more than %s; run those days with --date", phrase.Duration(r.job.CatchUp))
		if err := r.reportUntried(ctx, *p.skipped, reason); err != nil {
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

// reportUntried tells of a period that this run does not ask the archives for.
func (r *run) reportUntried(ctx context.Context, p archive.Period, reason string) error {
	var gaps []coverage.Slot
	for _, collector := range r.job.Collectors {
		gaps = append(gaps, coverage.Slot{Collector: collector, Kind: archive.Updates, Period: p, Status: coverage.Missing, Reason: reason})
	}
	return r.reportGaps(ctx, gaps)
}

// doNights trims the cache before each night, so that there is room for it, and after the last.
func (r *run) doNights(ctx, online context.Context, nights []night) error {
	unlock, err := lockCache(online, r.cache, r.Warn)
	if err != nil {
		return err
	}
	defer unlock()
	for {
		if _, err := r.cache.Trim(needs(nights)); err != nil || len(nights) == 0 {
			return err
		}
		if cause := context.Cause(online); errors.Is(cause, errDeadline) {
			return r.reportLeftOver(ctx, nights, cause)
		}
		if err := r.doNight(ctx, online, nights[0]); err != nil {
			return err
		}
		nights = nights[1:]
	}
}

// reportLeftOver tells of the nights that the deadline leaves to the next run. The gaps of finished ones have been told.
func (r *run) reportLeftOver(ctx context.Context, nights []night, cause error) error {
	for _, n := range nights {
		if n.again {
			r.report.Gaps++
		} else if err := r.reportUntried(ctx, n.Period, cause.Error()+"; the next run goes on from here"); err != nil {
			return err
		}
	}
	return nil
}

// conclude tells what is stored even if the work has failed.
func (r *run) conclude(ctx context.Context, start time.Time, err error) error {
	deliveries, undelivered := r.outbox.Deliver(ctx)
	r.report.Deliveries = deliveries
	if err = errors.Join(err, undelivered); err == nil {
		r.report.Pruned, err = scan.Prune(ctx, r.store, r.job.KeepHistory)
	}
	summary := notify.Run{Start: start, End: r.Now(), Failed: err != nil || r.blind, Files: r.report.filesByStatus(), Gaps: r.report.Gaps}
	if err = errors.Join(err, r.outbox.WriteMetrics(ctx, r.job.Metrics, summary)); err != nil {
		return err
	}
	if r.blind && r.job.Heartbeat.IsSet() {
		r.Warn("the heartbeat is not called, since the newest night has no data at all")
	} else if err := r.job.Heartbeat.Ping(ctx); err != nil {
		r.Warn(err.Error()) // no failure of the run: its monitor is about to say so
	}
	return nil
}
