package nightly

import (
	"fmt"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
)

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
