package report

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	stripNights = 28
	// longestPause is the longest pause between scanned files that is not a gap. A RIS file spans 5 minutes, and one of RouteViews 15.
	longestPause = 10 * time.Minute
)

// An extent is how much of a night's data there is.
type extent string

const (
	complete extent = "complete"
	partial  extent = "partial"
	absent   extent = "none"
)

// A Night is one day in UTC.
type Night struct {
	Day        time.Time        `json:"day"`
	Data       extent           `json:"data"`
	Detail     string           `json:"detail"`
	Baseline   bool             `json:"baseline,omitzero"` // it was only learned from, and so can have no incidents
	High       int              `json:"high_incidents"`    // that began on it
	Collectors []coverage.Night `json:"collectors,omitempty"`

	scanned time.Duration
	files   int
}

// End returns the next midnight.
func (n Night) End() time.Time { return n.Day.Add(coverage.Day) }

// A Strip is consecutive nights, the oldest first.
type Strip struct {
	Nights []Night   `json:"nights"`
	Latest time.Time `json:"latest_event,omitzero"`
}

// Nights returns the newest nights or, if until is not among those, the ones that end a little after it.
func (r *Reader) Nights(ctx context.Context, until time.Time) (_ *Strip, err error) {
	st := &Strip{Nights: []Night{}}
	if r.Store == nil {
		return st, nil
	}
	if st.Latest, err = r.Store.Latest(ctx); err != nil {
		return nil, err
	}
	first, last, err := r.knownDays(ctx)
	if err != nil || first.IsZero() {
		return st, err
	}
	const span = (stripNights - 1) * coverage.Day
	if until.After(first) && !until.After(last.Add(-span)) {
		last = until.UTC().Add(span / 2).Truncate(coverage.Day)
	}
	for day := last; !day.Before(first) && len(st.Nights) < stripNights; day = day.Add(-coverage.Day) {
		st.Nights = append(st.Nights, Night{Day: day})
	}
	slices.Reverse(st.Nights)
	for _, add := range []func(context.Context, *database.DB) error{st.addFiles, st.addCollectors, st.addIncidents} {
		if err := add(ctx, r.tables().DB()); err != nil {
			return nil, err
		}
	}
	for i := range st.Nights {
		st.Nights[i].judge()
	}
	return st, nil
}

// LastNight returns the last day that has data, or zero. If the data stops within that day, as when
// a file reaches a little past midnight, it returns the day before, provided that more of it was searched.
func (r *Reader) LastNight(ctx context.Context) (time.Time, error) {
	latest, err := r.Store.Latest(ctx)
	if err != nil || latest.IsZero() {
		return latest, err
	}
	st, err := r.Nights(ctx, latest)
	if err != nil {
		return latest, err
	}
	day := latest.UTC().Truncate(coverage.Day)
	last, before := st.find(day), st.find(day.Add(-coverage.Day))
	isOver := day.Add(coverage.Day).Sub(latest) <= longestPause || slices.ContainsFunc(last.Collectors, func(c coverage.Night) bool { return c.Finished && c.HasData() })
	if !isOver && !before.Baseline && before.scanned > last.scanned {
		return before.Day, nil
	}
	return day, nil
}

// knownDays returns the first and last day of the data, or zeros. Where a nightly
// job has been at work lately the last is yesterday, so that its silence shows.
func (r *Reader) knownDays(ctx context.Context) (first, last time.Time, _ error) {
	first, last, nightly, err := coverage.Bounds(ctx, r.tables().DB())
	if err != nil || first.IsZero() {
		return first, last, err
	}
	first, last = first.Truncate(coverage.Day), last.Truncate(coverage.Day)
	yesterday := time.Now().UTC().Truncate(coverage.Day).Add(-coverage.Day)
	if nightly && last.Before(yesterday) && yesterday.Sub(last) < stripNights*coverage.Day {
		last = yesterday
	}
	return first, last, nil
}

func (st *Strip) end() time.Time { return st.Nights[len(st.Nights)-1].End() }

func (st *Strip) find(day time.Time) *Night {
	if i := slices.IndexFunc(st.Nights, func(n Night) bool { return n.Day.Equal(day) }); i >= 0 {
		return &st.Nights[i]
	}
	return new(Night)
}

// addFiles measures how much of each night the scanned files span.
func (st *Strip) addFiles(ctx context.Context, db *database.DB) error {
	var reached time.Time
	files, err := coverage.Files(ctx, db, st.Nights[0].Day, st.end())
	for _, f := range files {
		for i := range st.Nights {
			st.Nights[i].addFile(f.First, f.Last, reached, f.Learned)
		}
		if f.Last.After(reached) {
			reached = f.Last
		}
	}
	return err
}

// addFile takes the span of a file, and how far those before it have reached.
func (n *Night) addFile(from, until, reached time.Time, learned bool) {
	if from.Before(n.End()) && !until.Before(n.Day) {
		n.Baseline = learned && (n.files == 0 || n.Baseline)
		n.files++
	}
	if from.Sub(reached) <= longestPause {
		from = reached
	}
	n.scanned += max(min(until.Sub(n.Day), coverage.Day)-max(from.Sub(n.Day), 0), 0)
}

func (st *Strip) addCollectors(ctx context.Context, db *database.DB) error {
	recorded, err := coverage.Nights(ctx, db, st.Nights[0].Day)
	for _, c := range recorded {
		n := st.find(c.Day)
		n.Collectors = append(n.Collectors, c)
	}
	return err
}

func (st *Strip) addIncidents(ctx context.Context, db *database.DB) error {
	counts, err := coverage.HighIncidents(ctx, db, st.Nights[0].Day, st.end())
	for _, c := range counts {
		st.find(c.Day).High = c.Incidents
	}
	return err
}

// judge goes by the nightly job's record where there is one, since only that knows which files there should be.
func (n *Night) judge() {
	switch {
	case n.files == 0 && !slices.ContainsFunc(n.Collectors, coverage.Night.HasData):
		n.Data, n.Detail = absent, "no data"
	case len(n.Collectors) > 0:
		n.judgeCollectors()
	case n.scanned >= coverage.Day-longestPause:
		n.Data, n.Detail = complete, "the whole day, in "+phrase.Plural(n.files, "file")
	default:
		n.Data, n.Detail = partial, fmt.Sprintf("%s of the day, in %s", phrase.Duration(n.scanned.Round(time.Second)), phrase.Plural(n.files, "file"))
	}
}

func (n *Night) judgeCollectors() {
	var details []string
	n.Data = complete
	for _, c := range n.Collectors {
		detail := fmt.Sprintf("%s: %s", c.Collector, phrase.Plural(c.OK+c.Empty, "file"))
		switch {
		case !c.Finished:
			n.Data, detail = partial, detail+", not finished"
		case c.HasGaps():
			n.Data, detail = partial, fmt.Sprintf("%s, %d missing, %d damaged", detail, c.Missing, c.Damaged)
		}
		details = append(details, detail)
	}
	n.Detail = strings.Join(details, "; ")
}
