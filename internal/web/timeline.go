package web

import (
	"html/template"
	"net/http"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/timeline"
	"github.com/bgpscope/bgpscope/internal/present/report"
)

// minTimelineBits keeps one request from tracing a whole table.
const minTimelineBits = 8

// A timelineView is what became of a prefix in the loaded files, with one page of the steps.
type timelineView struct {
	Prefix netip.Prefix    `json:"prefix"`
	Steps  []timeline.Step `json:"steps"`
	Page   report.Paging   `json:"page"`

	Picture template.HTML `json:"-"`
	Notes   []string      `json:"-"` // one for each mark in the picture
	Footer  string        `json:"-"`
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
			v.Picture, v.Notes, v.Footer = figure.HTML(), figure.Notes, figure.Footer
		}
		return v, nil
	})
}
