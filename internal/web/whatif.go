package web

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/whatif"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/lpm"
)

// A whatIfView is what some changes move, with one page of the choices that change or of
// what the neighbours hear. For a sweep it has one page of the failures instead.
type whatIfView struct {
	Summary  *whatif.Summary    `json:"summary,omitempty"`
	Changes  []whatif.Row       `json:"changes,omitzero"`
	Exports  []whatif.ExportRow `json:"exports,omitzero"`
	Failures []whatif.Failure   `json:"failures,omitzero"`
	Page     report.Paging      `json:"page"`
	Warnings []string           `json:"warnings,omitempty"`
}

// A whatIfRequest is a question, and which of its answers is wanted.
type whatIfRequest struct {
	whatif.Question
	exports, eachFailure bool
	only                 whatif.Change // of the routers' choices; zero for all
	sentTo               string        // the one neighbour whose exports are wanted, or ""
	page                 report.Paging
}

// changes reads parameters that are named as the flags of the whatif command.
func (p *params) changes() (changes []network.Change) {
	for _, kind := range network.ChangeKinds() {
		if kind.Syntax() == "" {
			var on bool
			if param(p, string(kind), &on, parseSwitch); on {
				changes = append(changes, network.Change{Kind: kind})
			}
			continue
		}
		for value := range strings.SplitSeq(strings.Join(p.all(string(kind)), ";"), ";") {
			if value = strings.TrimSpace(value); value != "" {
				changes = append(changes, network.Change{Kind: kind, Value: value})
			}
		}
	}
	return changes
}

func (s *Site) readWhatIf(p *params) (q whatIfRequest, err error) {
	q.Before, q.References = s.Network, s.Data
	changes := p.changes()
	param(p, "router", &q.Router, parseText)
	param(p, "exports", &q.exports, parseSwitch)
	param(p, "sent-to", &q.sentTo, parseText)
	param(p, "each-failure", &q.eachFailure, parseSwitch)
	param(p, "change", &q.only, oneOf(whatif.Lost, whatif.Moved, whatif.NewPath, whatif.Gained))
	if q.page = p.paging("lost", "sent", "loads", "shifts", "warnings"); p.done() != nil {
		return q, p.err
	}
	q.NameAll = q.page.WantsAll("warnings")
	if len(changes) == 0 && !q.eachFailure {
		return q, refuse(http.StatusBadRequest, "give at least one change")
	}
	if q.After, err = s.Network.With(changes...); err != nil {
		return q, badRequest(err)
	}
	return q, nil
}

func (s *Site) whatIf(r *http.Request) (*whatIfView, error) {
	if !s.CanAskWhatIf() {
		return nil, refuse(http.StatusNotFound, "asking what if needs a network and routes; start bgpscope serve with --network and MRT files, or with --configs")
	}
	q, err := s.readWhatIf(paramsOf(r))
	if err != nil {
		return nil, err
	}
	answer := q.compare
	if q.eachFailure {
		answer = q.sweep
	}
	return simulated(s, func() (*whatIfView, error) {
		v, err := answer(r.Context(), snapshot.RIB{RIB: cmp.Or(s.RIB, lpm.NewRIB())})
		if err != nil {
			return nil, badRequest(err)
		}
		v.Warnings = append(s.RPKIWarnings(s.RoutesTime()), v.Warnings...)
		return v, nil
	})
}

func (q whatIfRequest) sweep(ctx context.Context, table snapshot.Table) (*whatIfView, error) {
	sweep, err := whatif.EachFailure(ctx, q.Question, table)
	if err != nil {
		return nil, err
	}
	v := &whatIfView{Warnings: sweep.Warnings}
	v.Failures, v.Page = report.PageOf(sweep.Failures, q.page)
	return v, nil
}

func (q whatIfRequest) compare(ctx context.Context, table snapshot.Table) (*whatIfView, error) {
	choices, exports := whatif.RowList{}, whatif.ExportList{}
	rows := &window[whatif.Row]{page: q.page, next: &choices, keep: func(row whatif.Row) bool { return q.only == "" || row.Change == q.only }}
	sent := &window[whatif.ExportRow]{page: q.page, next: &exports, keep: func(row whatif.ExportRow) bool { return q.sentTo == "" || row.Neighbor == q.sentTo }}
	if q.exports {
		q.Exports = sent
	}
	unfiltered := q.only == "" && q.sentTo == ""
	if unfiltered { // the summary then knows how many rows there are
		q.Limit = q.page.Offset + q.page.Limit
	}
	summary, err := whatif.Run(ctx, q.Question, table, rows)
	if err != nil {
		return nil, err
	}
	v := &whatIfView{Summary: summary, Warnings: summary.Warnings}
	total, seen := summary.Changes, rows.seen
	if q.exports {
		v.Exports = append([]whatif.ExportRow{}, exports...)
		total, seen = summary.ExportRows(whatif.Withdrawn)+summary.ExportRows(whatif.Announced)+summary.ExportRows(whatif.Changed), sent.seen
	} else {
		v.Changes = append([]whatif.Row{}, choices...)
	}
	if !unfiltered {
		total = seen
	}
	v.Page = q.page.Of(total)
	return v, nil
}

// A window counts the rows that keep picks, and passes on those of one page.
type window[R any] struct {
	page report.Paging
	keep func(R) bool
	next whatif.Sink[R]
	seen int
}

func (w *window[R]) Reset() {
	w.seen = 0
	w.next.Reset()
}

func (w *window[R]) Write(row R) error {
	if !w.keep(row) {
		return nil
	}
	if w.seen++; w.seen <= w.page.Offset || w.seen > w.page.Offset+w.page.Limit {
		return nil
	}
	return w.next.Write(row)
}
