package web

import (
	"context"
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
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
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
	Origins    []bgp.ASN                `json:"origin_asns,omitempty"` // of the longest match
	ROAs       []rpki.VRP               `json:"-"`                     // that cover the prefix
	Candidates []selection.CandidateRow `json:"candidates,omitempty"`
	Notes      []string                 `json:"notes,omitempty"`
	Warnings   []string                 `json:"warnings,omitempty"`
	Longer     []routedPrefix           `json:"-"` // the loaded prefixes inside it

	Related *report.List  `json:"related"`
	Picture template.HTML `json:"-"`
}

func (s *Site) prefix(r *http.Request) (*prefixView, error) {
	page, err := pagingOf(r, "inside", "notes")
	if err != nil {
		return nil, err
	}
	prefix, err := bgp.ParsePrefix(r.PathValue("prefix"))
	if err != nil {
		return nil, badRequest(err)
	}
	v := &prefixView{Prefix: prefix, Inside: isSmall(prefix)}
	history, err := s.history(r.Context(), prefix, v.Inside)
	if err != nil {
		return nil, err
	}
	v.History, v.Page = report.PageOf(history, page)
	if v.addCandidates(s); s.RPKI != nil {
		v.ROAs = s.RPKI.Covering(prefix)
	}
	if v.Related, err = s.related(r, scandb.Query{Overlaps: prefix}, url.Values{"prefix": {prefix.String()}}); err != nil {
		return nil, err
	}
	v.Picture = s.drawHistory(v)
	return v, nil
}

func (s *Site) history(ctx context.Context, prefix netip.Prefix, inside bool) ([]anomaly.Origin, error) {
	if s.Store == nil {
		return nil, nil
	}
	scope := store.Covering
	if inside {
		scope |= store.Covered
	}
	history, err := s.Store.History(ctx, prefix, scope)
	// A default route covers everything, and so says nothing of this prefix.
	return slices.DeleteFunc(history, func(o anomaly.Origin) bool { return o.Prefix.Bits() == 0 && o.Prefix != prefix }), err
}

// isSmall reports whether the prefixes inside p are few enough to look up.
func isSmall(p netip.Prefix) bool { return p.Bits() >= 24 || p.Addr().Is4() && p.Bits() >= 12 }

func (v *prefixView) addCandidates(s *Site) {
	if s.RIB == nil {
		return
	}
	v.Warnings = s.RPKIWarnings(s.RoutesTime())
	if v.Inside {
		for prefix := range s.RIB.Covered(v.Prefix) {
			if prefix != v.Prefix {
				v.Longer = append(v.Longer, s.routed(prefix))
			}
		}
	}
	if routed, found := s.RIB.LongestMatch(v.Prefix); found {
		router := selection.NewRouter(selection.Config{Relationships: (*policy.Relationships)(s.Graph), RPKI: s.RPKI, NameAll: v.Page.WantsAll("notes")})
		explanation := router.Explain(s.RIB.AppendRoutes(nil, routed))
		v.Routed, v.Origins, v.Candidates, v.Notes = routed, s.routed(routed).Origins, explanation.Candidates, explanation.Notes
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
