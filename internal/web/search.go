package web

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// search leads to the page of whatever was typed.
func (s *Site) search(w http.ResponseWriter, r *http.Request) {
	target, err := s.pageOf(strings.TrimSpace(r.URL.Query().Get("q")))
	if err != nil {
		s.fail(w, r, err)
		return
	}
	http.Redirect(w, r, target, http.StatusSeeOther)
}

func (s *Site) pageOf(text string) (string, error) {
	if text == "" {
		return "/", nil
	}
	if id, err := strconv.ParseUint(text[1:], 10, 63); err == nil && text[0] == '#' {
		return "/incidents/" + strconv.FormatUint(id, 10), nil
	}
	if asn, err := bgp.ParseASN(text); err == nil {
		return "/as/" + number(asn), nil
	}
	if prefix, err := bgp.ParsePrefix(text); err == nil {
		return "/prefixes/" + prefix.String(), nil
	}
	found, advice := s.Search(text), "write AS64500, 192.0.2.0/24, #1 or a part of a name"
	switch {
	case len(found) == 1, len(found) > 1 && found[0].Exact && !found[1].Exact:
		return "/as/" + number(found[0].ASN), nil
	case len(found) > 1:
		return "/ases?" + url.Values{"name": {text}}.Encode(), nil
	case s.Names == nil && s.Orgs == nil:
		advice = "write AS64500, 192.0.2.0/24 or #1, or start bgpscope serve with --names to search by name"
	}
	return "", refuse(http.StatusBadRequest, "%s is not an AS, a prefix, an address or an incident; %s", textfile.Quote(text), advice)
}

// An asesView is one page of the ASes that go by a name.
type asesView struct {
	Name string            `json:"name"`
	ASes []narrative.Match `json:"ases"`
	Page report.Paging     `json:"page"`
}

func (s *Site) ases(r *http.Request) (v asesView, _ error) {
	p := paramsOf(r)
	param(p, "name", &v.Name, parseText)
	page := p.paging()
	if err := p.done(); err != nil {
		return v, err
	}
	if v.Name == "" {
		return v, refuse(http.StatusBadRequest, "give a part of a name, as in ?name=example")
	}
	v.ASes, v.Page = report.PageOf(s.Search(v.Name), page)
	return v, nil
}
