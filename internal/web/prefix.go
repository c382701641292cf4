package web

import (
	"cmp"
	"html/template"
	"net/http"
	"net/netip"
	"net/url"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/policy"
	"github.com/bgpscope/bgpscope/store"
)

// A prefixView is a prefix's history and incidents and, with a RIB, the candidate routes to it.
type prefixView struct {
	Prefix  netip.Prefix     `json:"prefix"`
	History []anomaly.Origin `json:"history"`
	Page    report.Paging    `json:"page"`
	// Inside says that the history takes in the longer prefixes too.
	Inside bool `json:"history_has_longer_prefixes"`

	Routed     netip.Prefix             `json:"longest_match,omitzero"`
	Candidates []selection.CandidateRow `json:"candidates,omitempty"`
	Notes      []string                 `json:"notes,omitempty"`

	Related *report.List  `json:"related"`
	Picture template.HTML `json:"-"`
}

func (s *Site) prefix(r *http.Request) (*prefixView, error) {
	page, err := pagingOf(r)
	if err != nil {
		return nil, err
	}
	prefix, err := bgp.ParsePrefix(r.PathValue("prefix"))
	if err != nil {
		return nil, badRequest(err)
	}
	v := &prefixView{Prefix: prefix, Inside: isSmall(prefix)}
	scope := store.Covering
	if v.Inside {
		scope |= store.Covered
	}
	history, err := s.Store.History(r.Context(), prefix, scope)
	if err != nil {
		return nil, err
	}
	// A default route covers everything, and so says nothing of this prefix.
	history = slices.DeleteFunc(history, func(o anomaly.Origin) bool { return o.Prefix.Bits() == 0 && o.Prefix != prefix })
	v.History, v.Page = report.PageOf(history, page)
	v.addCandidates(s)
	subject := nearest(prefix, history)
	if v.Related, err = s.related(r, scandb.Query{Prefix: subject}, url.Values{"prefix": {subject.String()}}); err != nil {
		return nil, err
	}
	v.Picture = s.drawHistory(v)
	return v, nil
}

// isSmall reports whether the prefixes inside p are few enough to look up.
func isSmall(p netip.Prefix) bool { return p.Bits() >= 24 || p.Addr().Is4() && p.Bits() >= 12 }

// nearest returns p or, for an address, the longest prefix over it that incidents or routes have had.
func nearest(p netip.Prefix, history []anomaly.Origin) netip.Prefix {
	if !p.IsSingleIP() || len(history) == 0 {
		return p
	}
	return slices.MaxFunc(history, func(a, b anomaly.Origin) int { return cmp.Compare(a.Prefix.Bits(), b.Prefix.Bits()) }).Prefix
}

func (v *prefixView) addCandidates(s *Site) {
	if s.RIB == nil {
		return
	}
	if routed, found := s.RIB.LongestMatch(v.Prefix); found {
		router := selection.NewRouter(selection.Config{Relationships: (*policy.Relationships)(s.Graph), RPKI: s.RPKI})
		explanation := router.Explain(s.RIB.AppendRoutes(nil, routed))
		v.Routed, v.Candidates, v.Notes = routed, explanation.Candidates, explanation.Notes
	}
}

const drawnOrigins = 12

func (s *Site) drawHistory(v *prefixView) template.HTML {
	var spans []chart.Span
	for _, o := range v.History[:min(len(v.History), drawnOrigins)] {
		span := chart.Span{Title: o.Prefix.String(), Detail: s.Label(o.ASN), Role: chart.Victim, First: o.FirstSeen, Last: o.LastSeen}
		if slices.ContainsFunc(v.Related.Incidents, func(i scandb.Alert) bool { return i.Suspect == o.ASN && i.Severity > anomaly.Info }) {
			span.Role, span.Detail = chart.Suspect, span.Detail+", suspect"
		}
		spans = append(spans, span)
	}
	if spans == nil {
		return ""
	}
	return chart.Spans("When each origin announced each prefix", spans)
}
