package nightly

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
)

// A night is a day's data from some collectors.
type night struct {
	archive.Period // the day, or as much of it as should be published
	collectors     []archive.Collector
	again          bool // it is done but for its gaps
}

func (n night) String() string { return n.From.Format(time.DateOnly) }

// A plan is the nights of one run, oldest first.
type plan struct {
	nights  []night
	newest  time.Time       // the day that the run brings the database up to, even if it is done already
	skipped *archive.Period // missed nights beyond the catch-up
	// postponed are the nights that a date leaps over. Unless they are on record, the next run would start after them.
	postponed []night
}

// progress is how far a database has got.
type progress struct {
	nights []coverage.Night
	latest time.Time // of the events scanned, also by hand
}

func loadProgress(ctx context.Context, db *scandb.Store) (s progress, err error) {
	if s.nights, err = coverage.Nights(ctx, db.DB(), time.Time{}); err != nil {
		return s, err
	}
	s.latest, err = db.Latest(ctx)
	return s, err
}

func makePlan(j *job.Job, s progress, date, now time.Time) (p plan) {
	today := DayOf(now).From
	next, earliest := s.nextDay(today), today.Add(-j.CatchUp.Truncate(day))
	if p.newest = DayOf(cmp.Or(date, today.Add(-day))).From; !date.IsZero() {
		p.nights = []night{{Period: Published(DayOf(date), now), collectors: j.Collectors}}
		for due := slices.MaxFunc([]time.Time{next, earliest}, time.Time.Compare); len(s.nights) > 0 && due.Before(date); due = due.Add(day) {
			p.postponed = append(p.postponed, night{Period: DayOf(due), collectors: j.Collectors})
		}
		return p
	}
	byDay := s.unsettled(j, next)
	if next.Before(earliest) {
		p.skipped, next = &archive.Period{From: next, Until: earliest}, earliest
	}
	for ; next.Before(today); next = next.Add(day) {
		byDay[next] = night{Period: DayOf(next), collectors: j.Collectors}
	}
	for _, midnight := range slices.SortedFunc(maps.Keys(byDay), time.Time.Compare) {
		if midnight.Before(today) {
			p.nights = append(p.nights, byDay[midnight])
		}
	}
	return p
}

// nextDay returns the first day that the job has not taken up.
func (s progress) nextDay(today time.Time) time.Time {
	yesterday := today.Add(-day)
	for _, n := range slices.Backward(s.nights) {
		if n.Day.Before(today) { // a look at today must not make the job jump ahead
			return n.Day.Add(day)
		}
	}
	if !s.latest.IsZero() && s.latest.Before(yesterday) {
		return DayOf(s.latest).From
	}
	return yesterday
}

// unsettled returns the nights before next that were cut short, or have gaps that are still worth a try.
func (s progress) unsettled(j *job.Job, next time.Time) map[time.Time]night {
	byDay := map[time.Time]night{}
	for _, n := range s.nights {
		// The last try is the first after the span, so each gap has another however rarely the job runs.
		retry := n.HasGaps() && n.LastTried.Sub(n.FirstTried) < j.RetryGaps
		if n.Day.Before(next) && slices.Contains(j.Collectors, n.Collector) && (retry || !n.Finished) {
			earlier, some := byDay[n.Day]
			byDay[n.Day] = night{DayOf(n.Day), append(earlier.collectors, n.Collector), n.Finished && (earlier.again || !some)}
		}
	}
	return byDay
}

// needs reports whether one of the nights may yet scan f.
func needs(nights []night) func(archive.File) bool {
	return func(f archive.File) bool {
		return slices.ContainsFunc(nights, func(n night) bool { return slices.Contains(n.collectors, f.Collector) && f.IsIn(n.Period) })
	}
}

const day = coverage.Day

// publishingLag is how long the archives are given before a file of today counts as missing.
const publishingLag = time.Hour

// archivesBegin is before the first file of either archive.
var archivesBegin = time.Date(1999, 1, 1, 0, 0, 0, 0, time.UTC)

// Published returns as much of p as the archives should have by now, which may be nothing.
func Published(p archive.Period, now time.Time) archive.Period {
	if !p.Until.After(now) && p.Until.Equal(p.Until.Truncate(day)) {
		return p // a day that is over is due
	}
	if due := now.Add(-publishingLag).Truncate(15 * time.Minute); due.Before(p.Until) {
		p.Until = due
	}
	return p
}

// DayOf returns the day in UTC that t is in.
func DayOf(t time.Time) archive.Period {
	midnight := t.UTC().Truncate(day)
	return archive.Period{From: midnight, Until: midnight.Add(day)}
}

// CheckPeriod refuses a period of which the archives can have nothing.
func CheckPeriod(p archive.Period, now time.Time) error {
	switch from := p.From.Format(minuteLayout); {
	case p.From.Before(archivesBegin):
		return fmt.Errorf("%s is before the archives begin", from)
	case !p.From.Before(p.Until):
		return fmt.Errorf("%s is not before the end, %s", from, p.Until.Format(minuteLayout))
	case !p.From.Before(Published(p, now).Until):
		return fmt.Errorf("the archives have nothing from %s UTC yet; give an earlier time", from)
	}
	return nil
}

// ParseDay reads a time, and returns the start of its day in UTC.
func ParseDay(s string, now time.Time) (time.Time, error) {
	t, err := timetext.ParseTime(s, now)
	if err != nil {
		return t, err
	}
	return DayOf(t).From, CheckPeriod(DayOf(t), now)
}
