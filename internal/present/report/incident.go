package report

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/advice"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
)

// ErrNoIncident says that the database has no incident of the ID that was asked for.
var ErrNoIncident = errors.New("there is no incident")

// A List is one page of the incidents that a query chooses.
type List struct {
	Incidents  []scandb.Alert           `json:"incidents"`
	BySeverity map[anomaly.Severity]int `json:"by_severity"`
	Page       Paging                   `json:"page"`
}

// List returns a page of the incidents that q chooses.
func (r *Reader) List(ctx context.Context, q scandb.Query, page Paging) (*List, error) {
	q.Limit, q.Offset = page.Limit, page.Offset
	incidents, err := r.tables().Alerts(ctx, q)
	if err != nil {
		return nil, err
	}
	counts, err := r.tables().Count(ctx, q)
	total := 0
	for _, n := range counts {
		total += n
	}
	return &List{append([]scandb.Alert{}, incidents...), counts, page.Of(total)}, err
}

// An Incident is one incident with its story, and one page of its prefixes.
type Incident struct {
	scandb.Alert
	Headline  string        `json:"headline"`
	Lead      string        `json:"lead,omitzero"`
	NextSteps []advice.Step `json:"next_steps,omitempty"`
	Impact    impact.Impact `json:"impact,omitzero"`
	Page      Paging        `json:"page"`

	Course *narrative.Course `json:"-"`
	Paths  *narrative.Paths  `json:"-"`
}

// Introduction returns the paragraphs under the headline.
func (v *Incident) Introduction() []string { return narrative.Introduction(v.Incident) }

// Incident returns an incident with a page of its prefixes.
func (r *Reader) Incident(ctx context.Context, id int64, page Paging) (*Incident, error) {
	found, err := r.tables().Alerts(ctx, scandb.Query{IDs: []int64{id}, Stories: true, MaxPrefixes: reportPrefixes})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%w %d; it may have been pruned", ErrNoIncident, id)
	}
	// A prefix has a row for each origin, so there may be more rows than the incident has prefixes.
	rows, err := scandb.CountAffected(ctx, r.db, id)
	if err != nil {
		return nil, err
	}
	latest, err := r.Store.Latest(ctx)
	if err != nil {
		return nil, err
	}
	i := found[0].Incident
	v := &Incident{Alert: found[0], Lead: advice.Lead(found[0]), NextSteps: advice.Steps(found[0], r.Data), Headline: r.Headline(i), Page: page.Of(rows), Course: r.Course(i, latest), Paths: r.Paths(i)}
	if v.Prefixes, err = r.tables().PrefixPage(ctx, v.Alert, page.Limit, page.Offset); err != nil {
		return nil, err
	}
	v.Impact, err = impact.Assess(v.Incident, r.Data, r.Network)
	return v, err
}

// Paging is which part of a list an answer holds.
type Paging struct {
	Total    int    `json:"total"`
	Offset   int    `json:"offset"`
	Limit    int    `json:"limit"`
	Previous string `json:"previous,omitempty"`
	Next     string `json:"next,omitempty"`

	URL url.URL `json:"-"` // of the list, for the links to other pages
}

// Of returns the paging of a list of that length.
func (p Paging) Of(total int) Paging {
	p.Total = total
	if p.Offset > 0 {
		p.Previous = p.link(max(min(p.Offset, total)-p.Limit, 0))
	}
	if p.Last() < total {
		p.Next = p.link(p.Last())
	}
	return p
}

func (p Paging) link(offset int) string {
	query := p.URL.Query()
	query.Set("offset", strconv.Itoa(offset))
	return p.URL.EscapedPath() + "?" + query.Encode()
}

// First returns the position of the first row, counted from 1.
func (p Paging) First() int { return min(p.Offset+1, p.Total) }

// Last returns the position of the last row.
func (p Paging) Last() int { return min(p.Offset+p.Limit, p.Total) }

// PageOf returns the rows of a list that p chooses, never nil.
func PageOf[T any](list []T, p Paging) ([]T, Paging) {
	p = p.Of(len(list))
	return append([]T{}, list[min(p.Offset, len(list)):p.Last()]...), p
}
