package web

import (
	"html/template"
	"net/http"
	"net/netip"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/timeline"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// minTimelineBits keeps one request from tracing a whole table.
const minTimelineBits = 8

// A timelineView is what became of a prefix in the loaded files, with one page of the steps.
type timelineView struct {
	Prefix netip.Prefix    `json:"prefix"`
	Steps  []timeline.Step `json:"steps"`
	Page   report.Paging   `json:"page"`

	Picture template.HTML      `json:"-"`
	Moments []narrative.Moment `json:"-"` // one for each mark in the picture
	Footer  string             `json:"-"`
}

func (s *Site) timeline(r *http.Request) (*timelineView, error) {
	if !s.CanReadAgain() {
		return nil, refuse(http.StatusNotFound, "a timeline reads the routes again; give bgpscope serve MRT files, and no pipe")
	}
	prefix, err := bgp.ParsePrefix(r.PathValue("prefix"))
	if err != nil {
		return nil, badRequest(err)
	}
	opts, source, p := timeline.Options{Prefix: prefix}, s.Routes, paramsOf(r)
	param(p, "since", &opts.Since, parseTime)
	param(p, "until", &source.At, parseTime)
	param(p, "owner", &opts.Owners, func(s string) ([]bgp.ASN, error) {
		asn, err := bgp.ParseASN(s)
		return []bgp.ASN{asn}, err
	})
	page := p.paging()
	if err := p.done(); err != nil {
		return nil, err
	}
	if prefix.Bits() < minTimelineBits {
		return nil, refuse(http.StatusBadRequest, "%v holds too much for a page; ask 'bgpscope timeline'", prefix)
	}
	return simulated(s, func() (*timelineView, error) {
		t, err := timeline.Trace(r.Context(), source, opts)
		if err != nil {
			return nil, badRequest(err)
		}
		v := &timelineView{Prefix: prefix}
		if v.Steps, v.Page = report.PageOf(t.Steps, page); len(t.Steps) > 0 {
			figure := t.Chart(s.Names)
			v.Picture, v.Footer = figure.HTML(), figure.Footer
			for i, at := range figure.Marks {
				v.Moments = append(v.Moments, narrative.Moment{Time: at, Text: strings.TrimPrefix(figure.Notes[i], phrase.Time(at))})
			}
		}
		return v, nil
	})
}
