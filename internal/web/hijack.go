package web

import (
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

var (
	answers = []simulate.Answer{simulate.NoAnswer, simulate.SamePrefix, simulate.LongerPrefix}
	roas    = []simulate.ROA{simulate.StrictROA, simulate.LooseROA, simulate.NoROA}
)

// A hijackView is the outcome of a simulated hijack, with one page of the ASes, the largest first.
type hijackView struct {
	Victim      bgp.ASN             `json:"victim_asn"`
	Attacker    bgp.ASN             `json:"attacker_asn"`
	Type        simulate.HijackType `json:"type"`
	Captured    int                 `json:"captured"`
	CapturedMin int                 `json:"captured_min"`
	CapturedMax int                 `json:"captured_max"`
	Safe        int                 `json:"safe"`
	Unreachable int                 `json:"unreachable"`
	Fates       []simulate.ASFate   `json:"fates"`
	Page        report.Paging       `json:"page"`

	Share         simulate.Share `json:"-"`
	Bars, Picture template.HTML  `json:"-"`
}

func (p *params) hijack() simulate.Hijack {
	h := simulate.Hijack{Type: simulate.Exact}
	param(p, "victim", &h.Victim, bgp.ParseASN)
	param(p, "attacker", &h.Attacker, bgp.ParseASN)
	param(p, "type", &h.Type, oneOf(simulate.HijackTypes()...))
	param(p, "answer", &h.Answer, oneOf(answers...))
	param(p, "roa", &h.ROA, oneOf(roas...))
	param(p, "rov", &h.Defenses.ROV, simulate.ParseAdopters)
	param(p, "aspa", &h.Defenses.ASPA, simulate.ParseAdopters)
	return h
}

func (s *Site) hijack(r *http.Request) (*hijackView, error) {
	if s.Graph == nil {
		return nil, refuse(http.StatusNotFound, "simulating a hijack needs a graph; start bgpscope serve with --relationships")
	}
	p := paramsOf(r)
	h, page := p.hijack(), p.paging()
	if err := p.done(); err != nil {
		return nil, err
	}
	if h.Victim == 0 || h.Attacker == 0 {
		return nil, refuse(http.StatusBadRequest, "give the AS of the victim and that of the attacker")
	}
	return simulated(s, func() (*hijackView, error) {
		capture, err := h.Run(internet.Model{Graph: s.Graph})
		if err != nil {
			return nil, badRequest(err)
		}
		share, page := capture.Captured, page.Of(capture.Captured.Of)
		v := &hijackView{
			Victim: h.Victim, Attacker: h.Attacker, Type: h.Type, Share: share, Page: page,
			Captured: share.Count, CapturedMin: share.Min, CapturedMax: share.Max, Safe: capture.Safe, Unreachable: capture.Unreachable,
		}
		v.Fates, _ = report.PageOf(capture.Largest(page.Last()), page)
		v.Bars, v.Picture = v.drawShares(), s.drawFates(h, capture.Largest(drawnASes))
		return v, nil
	})
}

func (v *hijackView) drawShares() template.HTML {
	row := func(title string, count int, role chart.Role) chart.BarRow {
		return chart.BarRow{
			Title: title, Detail: phrase.Plural(count, "AS") + ", " + phrase.Percent(count, v.Share.Of),
			Bars: []chart.Bar{{To: float64(count) / float64(max(v.Share.Of, 1)), Role: role}},
		}
	}
	return chart.Bars("Where the ASes send their traffic", []chart.BarRow{
		row("Captured", v.Captured, chart.Suspect), row("Safe", v.Safe, chart.Victim), row("Without a route", v.Unreachable, chart.Bystander),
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
