// Package report gathers what the pages about incidents show, and writes a night's
// report as one HTML file. The web server builds on its views and templates.
package report

import (
	"context"
	_ "embed"
	"html/template"
	"net/url"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
)

//go:embed report.html
var reportTemplate string

// These keep a report small enough for e-mail.
const (
	reportRows     = 200
	reportStories  = 20
	reportPrefixes = 20
	reportFolded   = 500
)

// A document is a list of incidents, followed by the pages of the most severe.
type document struct {
	Title   string
	Night   *Night // that it is about, if any
	Floor   anomaly.Severity
	Strip   *Strip
	List    *List
	Stories []*Incident
	Filter  string // that chooses the same incidents on the server
}

// Report returns one HTML file about the incidents of a day in UTC or, for the
// zero time, of the last whole night. It includes those that began earlier and had not ended.
func (r *Reader) Report(ctx context.Context, day time.Time, floor anomaly.Severity) (_ []byte, err error) {
	if day.IsZero() {
		if day, err = r.LastNight(ctx); err != nil {
			return nil, err
		}
	}
	day = day.UTC().Truncate(coverage.Day)
	doc := document{Title: "The night of " + day.Format("2 January 2006"), Floor: floor}
	if day.IsZero() {
		doc.Title = "No night has been scanned"
	}
	q := scandb.Query{ActiveSince: day, Until: day.Add(coverage.Day), MinSeverity: floor}
	doc.Filter = url.Values{"since": {day.Format(time.DateOnly)}, "until": {q.Until.Format(time.DateOnly)}, "min-severity": {floor.String()}}.Encode()
	if doc.Strip, err = r.Nights(ctx, q.Until); err != nil {
		return nil, err
	}
	if doc.Night = doc.Strip.find(day); doc.Night.Data == "" {
		doc.Night.judge()
	}
	return r.writeReport(ctx, doc, q)
}

// Digest returns the report on the incidents of an e-mail digest.
func Digest(ctx context.Context, sources Sources, ids []int64) ([]byte, error) {
	r, err := Open(ctx, sources)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	doc := document{Title: "The incidents of this digest"}
	if doc.Strip, err = r.Nights(ctx, time.Time{}); err != nil {
		return nil, err
	}
	return r.writeReport(ctx, doc, scandb.Query{IDs: append([]int64{}, ids...)})
}

func (r *Reader) writeReport(ctx context.Context, doc document, q scandb.Query) (_ []byte, err error) {
	q.MaxPrefixes, q.WatchedFirst = 1, true
	if doc.List, err = r.List(ctx, q, Paging{Limit: reportRows}); err != nil {
		return nil, err
	}
	l := links{map[int64]bool{}, r.WebURL}
	for _, i := range doc.List.Incidents[:min(len(doc.List.Incidents), reportStories)] {
		story, err := r.Incident(ctx, i.ID, "", Paging{Limit: reportPrefixes + reportFolded})
		if err != nil {
			return nil, err
		}
		story.fold(l)
		doc.Stories, l.inFile[i.ID] = append(doc.Stories, story), true
	}
	return Render(template.Must(Layout(&r.Sources, l.inFile).Parse(reportTemplate)), doc)
}
