// Package report gathers what the pages about incidents show, and writes a night's
// report as one HTML file. The web server builds on its views and templates.
package report

import (
	"context"
	_ "embed"
	"errors"
	"html/template"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/store"
)

//go:embed report.html
var reportTemplate string

// These keep a report small enough for e-mail.
const (
	reportRows     = 200
	reportStories  = 20
	reportPrefixes = 20
)

// A document is a list of incidents, followed by the pages of the most severe.
type document struct {
	Title   string
	Night   *Night // that it is about, if any
	Floor   anomaly.Severity
	Strip   *Strip
	List    *List
	Stories []*Incident
}

// Report returns one HTML file about the incidents of a day in UTC or, for the
// zero time, of the last day that has data. It includes those that began earlier and were still seen.
func (r *Reader) Report(ctx context.Context, day time.Time, floor anomaly.Severity) (_ []byte, err error) {
	if day.IsZero() {
		if day, err = r.Store.Latest(ctx); err != nil {
			return nil, err
		}
	}
	day = day.UTC().Truncate(coverage.Day)
	doc := document{Title: "The night of " + day.Format("2 January 2006"), Floor: floor}
	if day.IsZero() {
		doc.Title = "No night has been scanned"
	}
	q := scandb.Query{Since: day, Until: day.Add(coverage.Day), MinSeverity: floor}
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
	q.MaxPrefixes = 1
	if doc.List, err = r.List(ctx, q, Paging{Limit: reportRows}); err != nil {
		return nil, err
	}
	included := map[int64]bool{}
	for _, i := range doc.List.Incidents[:min(len(doc.List.Incidents), reportStories)] {
		story, err := r.Incident(ctx, i.ID, Paging{Limit: reportPrefixes})
		if err != nil {
			return nil, err
		}
		doc.Stories, included[i.ID] = append(doc.Stories, story), true
	}
	return Render(template.Must(Layout(&r.Sources, included).Parse(reportTemplate)), doc)
}

// Sources is what a report or a site shows. All but DB may be left out.
type Sources struct {
	DB string // the database's path
	narrative.Narrator
	Network *network.Network
	RIB     *lpm.RIB
}

// Reader gives the views of some sources. It is safe for concurrent use.
type Reader struct {
	Sources
	Store *store.Store
	db    *database.DB
}

// Open opens the database for reading.
func Open(ctx context.Context, sources Sources) (_ *Reader, err error) {
	r := &Reader{Sources: sources}
	if r.Store, err = store.Open(ctx, r.DB, store.ReadOnly); err != nil {
		return nil, err
	}
	if r.db, err = database.Open(ctx, r.DB, database.ReadOnly); err != nil {
		return nil, errors.Join(err, r.Store.Close())
	}
	return r, nil
}

func (r *Reader) tables() *scandb.Store { return (*scandb.Store)(r.Store) }

// Close closes the database.
func (r *Reader) Close() error { return errors.Join(r.Store.Close(), r.db.Close()) }
