package web

import (
	"context"
	"html/template"
	"net/http"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// drawnASes is how many of the largest ASes the graph of a hijack follows.
const drawnASes = 100

// An outcome is what a scenario comes to. Where a share was drawn, all but its spread is of the median draw.
type outcome struct {
	Victim      bgp.ASN             `json:"victim_asn"`
	Attacker    bgp.ASN             `json:"attacker_asn"`
	Type        simulate.HijackType `json:"type"`
	Captured    int                 `json:"captured"`
	CapturedMin int                 `json:"captured_min"`
	CapturedMax int                 `json:"captured_max"`
	Safe        int                 `json:"safe"`
	Unreachable int                 `json:"unreachable"`
	*simulate.Spread

	Share       simulate.Share `json:"-"`
	Differences []string       `json:"-"` // from the one beside it
	capture     *simulate.Capture
}

func (s *Site) simulate(ctx context.Context, c scenario) (*outcome, error) {
	if c.Victim == 0 || c.Attacker == 0 {
		return nil, refuse(http.StatusBadRequest, "give the AS of the victim and that of the attacker")
	}
	capture, err := c.draws.Run(ctx, internet.Model{Graph: s.Graph}, c.Hijack)
	if err != nil {
		return nil, badRequest(err)
	}
	share := capture.Captured
	return &outcome{
		Victim: c.Victim, Attacker: c.Attacker, Type: c.Type, Share: share, Spread: capture.Spread, capture: capture,
		Captured: share.Count, CapturedMin: share.Min, CapturedMax: share.Max, Safe: capture.Safe, Unreachable: capture.Unreachable,
	}, nil
}

// A hijackView is the outcome of a simulated hijack, with one page of the ASes, the largest first.
type hijackView struct {
	outcome
	Before   *outcome          `json:"before,omitempty"`
	Fates    []simulate.ASFate `json:"fates"`
	Page     report.Paging     `json:"page"`
	Warnings []string          `json:"warnings,omitempty"`

	Scenario scenario      `json:"-"`
	Picture  template.HTML `json:"-"`
}

func (s *Site) hijack(r *http.Request) (*hijackView, error) {
	if s.Graph == nil {
		return nil, refuse(http.StatusNotFound, "simulating a hijack needs a graph; start bgpscope serve with --relationships")
	}
	var before *scenario
	p := paramsOf(r)
	c, page := p.scenario(), p.paging()
	param(p, "before", &before, parseScenario)
	if err := p.done(); err != nil {
		return nil, err
	}
	v := &hijackView{Scenario: c, Warnings: c.doubts()}
	if len(v.Warnings) > 0 && !isAPI(r) { // a person can be asked, while a program means the AS
		return nil, refuse(http.StatusBadRequest, "%s", v.Warnings[0])
	}
	return simulated(s, func() (*hijackView, error) {
		now, err := s.simulate(r.Context(), c)
		if err != nil {
			return nil, err
		}
		v.outcome, v.Page, v.Picture = *now, page.Of(now.Share.Of), s.drawFates(c.Hijack, now.capture.Largest(drawnASes))
		v.Fates, _ = report.PageOf(now.capture.Largest(v.Page.Last()), v.Page)
		if before == nil || before.differences(c) == nil {
			return v, nil
		}
		if v.Before, err = s.simulate(r.Context(), *before); err != nil {
			return nil, err
		}
		v.Before.Differences, v.Differences = before.differences(c), c.differences(*before)
		return v, nil
	})
}

// Bars draws where the ASes send their traffic.
func (o *outcome) Bars() template.HTML {
	part := func(count int) float64 { return float64(count) / float64(max(o.Share.Of, 1)) }
	row := func(title string, count int, role chart.Role) chart.BarRow {
		return chart.BarRow{Title: title, Detail: phrase.Plural(count, "AS") + ", " + phrase.Percent(count, o.Share.Of), Bars: []chart.Bar{{To: part(count), Role: role}}}
	}
	return chart.Bars("Where the ASes send their traffic", []chart.BarRow{
		row("Captured", o.Captured, chart.Suspect), row("Safe", o.Safe, chart.Victim), row("Without a route", o.Unreachable, chart.Bystander),
	})
}

func (s *Site) drawFates(h simulate.Hijack, fates []simulate.ASFate) template.HTML {
	g := chart.Graph{
		Description: "Where the packets of the largest ASes go", Unit: "AS", Name: s.Name, Always: []bgp.ASN{h.Attacker, h.Victim},
		Roles: map[bgp.ASN]chart.Role{h.Attacker: chart.Suspect, h.Victim: chart.Victim},
	}
	for _, f := range fates {
		if f.Fate != simulate.Unreachable {
			g.Paths = append(g.Paths, chart.Path{Hops: f.Path.AppendHops(nil), Bad: f.Fate == simulate.Captured})
		}
	}
	return chart.Graphs(g)[0]
}
