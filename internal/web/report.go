package web

import (
	"context"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/store"
)

// These keep a report small enough for e-mail.
const (
	reportRows     = 200
	reportStories  = 20
	reportPrefixes = 20
)

// A report is a list of incidents, followed by the pages of the gravest.
type report struct {
	Title   string
	Night   *night // that it is about, if any
	Floor   anomaly.Severity
	Strip   *strip
	List    *incidentList
	Stories []*incidentView
}

// Report returns one HTML file about the incidents of a day in UTC or, for the
// zero time, of the last day that has data. It includes those that began earlier and were still seen.
func (s *Site) Report(ctx context.Context, day time.Time, floor anomaly.Severity) (_ []byte, err error) {
	if day.IsZero() {
		if day, err = s.store.Latest(ctx); err != nil {
			return nil, err
		}
	}
	day = day.UTC().Truncate(coverage.Day)
	r := report{Title: "The night of " + day.Format("2 January 2006"), Floor: floor}
	if day.IsZero() {
		r.Title = "No night has been scanned"
	}
	q := store.Query{Since: day, Until: day.Add(coverage.Day), MinSeverity: floor}
	if r.Strip, err = s.stripAround(ctx, q.Until); err != nil {
		return nil, err
	}
	if r.Night = r.Strip.find(day); r.Night.Data == "" {
		r.Night.judge()
	}
	return s.writeReport(ctx, r, q)
}

// Digest returns the report on the incidents of an e-mail digest.
func Digest(ctx context.Context, sources Sources, ids []int64) ([]byte, error) {
	s, err := Open(ctx, sources)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	r := report{Title: "The incidents of this digest"}
	if r.Strip, err = s.stripAround(ctx, time.Time{}); err != nil {
		return nil, err
	}
	return s.writeReport(ctx, r, store.Query{IDs: append([]int64{}, ids...)})
}

func (s *Site) writeReport(ctx context.Context, r report, q store.Query) (_ []byte, err error) {
	q.MaxPrefixes = 1
	if r.List, err = s.list(ctx, q, paging{Limit: reportRows}); err != nil {
		return nil, err
	}
	told := map[int64]bool{}
	for _, i := range r.List.Incidents[:min(len(r.List.Incidents), reportStories)] {
		story, err := s.tell(ctx, i.ID, paging{Limit: reportPrefixes})
		if err != nil {
			return nil, err
		}
		r.Stories, told[i.ID] = append(r.Stories, story), true
	}
	return newRenderer(s, fileLinks(told)).render("report", r)
}
