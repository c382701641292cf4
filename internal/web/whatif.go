package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/http"
	"strings"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/whatif"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/lpm"
)

// A whatIfView is what some changes move, with one page of the choices that change.
type whatIfView struct {
	Summary  *whatif.Summary `json:"summary"`
	Changes  []whatif.Row    `json:"changes"`
	Page     report.Paging   `json:"page"`
	Warnings []string        `json:"warnings,omitempty"`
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

func (s *Site) whatIf(r *http.Request) (*whatIfView, error) {
	if !s.CanAskWhatIf() {
		return nil, refuse(http.StatusNotFound, "asking what if needs a network and routes; start bgpscope serve with --network and MRT files, or with --configs")
	}
	p := paramsOf(r)
	q := whatif.Question{Before: s.Network, References: s.Data}
	changes, page := p.changes(), p.paging("shifts")
	param(p, "router", &q.Router, parseText)
	err := p.done()
	if err != nil {
		return nil, err
	}
	if len(changes) == 0 {
		return nil, refuse(http.StatusBadRequest, "give at least one change")
	}
	if q.After, err = s.Network.With(changes...); err != nil {
		return nil, badRequest(err)
	}
	q.Limit = page.Offset + page.Limit
	return simulated(s, func() (*whatIfView, error) {
		rows := &rowsFrom{offset: page.Offset}
		summary, err := whatif.Run(r.Context(), q, snapshot.RIB{RIB: cmp.Or(s.RIB, lpm.NewRIB())}, rows)
		if err != nil {
			return nil, badRequest(err)
		}
		return &whatIfView{summary, append([]whatif.Row{}, rows.kept...), page.Of(summary.Changes), append(s.RPKIWarnings(s.RoutesTime()), summary.Warnings...)}, nil
	})
}

// rowsFrom keeps the rows from an offset on.
type rowsFrom struct {
	offset, seen int
	kept         whatif.RowList
}

func (r *rowsFrom) Reset() { r.seen, r.kept = 0, nil }

func (r *rowsFrom) Write(row whatif.Row) error {
	if r.seen++; r.seen <= r.offset {
		return nil
	}
	return r.kept.Write(row)
}

// Picture draws how many prefixes go by each neighbour, before and after.
func (v *whatIfView) Picture() template.HTML {
	var rows []chart.BarRow
	all := float64(max(v.Summary.Prefixes, 1))
	for _, n := range v.Summary.Neighbors {
		rows = append(rows, chart.BarRow{
			Title: n.Name, Detail: fmt.Sprintf("%v · %s → %s", n.ASN, phrase.Count(n.Prefixes.Before), phrase.Plural(n.Prefixes.After, "prefix")),
			Bars: []chart.Bar{{To: float64(n.Prefixes.Before) / all, Role: chart.Bystander}, {To: float64(n.Prefixes.After) / all, Role: chart.Victim}},
		})
	}
	return chart.Bars("Prefixes by neighbour, before and after", rows)
}
