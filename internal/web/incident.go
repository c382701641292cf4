package web

import (
	"context"
	"net/http"
	"strconv"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/store"
)

// An incidentView is one incident with its story, and one page of its prefixes.
type incidentView struct {
	anomaly.Incident
	Headline string        `json:"headline"`
	Impact   impact.Impact `json:"impact,omitzero"`
	Page     paging        `json:"page"`

	Course *narrative.Course `json:"-"`
	Paths  *narrative.Paths  `json:"-"`
}

// Lead returns the paragraphs under the headline.
func (v *incidentView) Lead() []string { return narrative.Lead(v.Incident) }

func (s *Site) incident(r *http.Request) (*incidentView, error) {
	p := paramsOf(r)
	page := p.paging()
	if err := p.done(); err != nil {
		return nil, err
	}
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return nil, refuse(http.StatusNotFound, "%s is not an incident's ID", textfile.Quote(r.PathValue("id")))
	}
	return s.tell(r.Context(), id, page)
}

func (s *Site) tell(ctx context.Context, id int64, page paging) (*incidentView, error) {
	found, err := s.store.Incidents(ctx, store.Query{IDs: []int64{id}, Stories: true, MaxPrefixes: page.Limit, PrefixOffset: page.Offset})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, refuse(http.StatusNotFound, "there is no incident %d; it may have been pruned", id)
	}
	// A prefix has a row for each origin, so there may be more rows than the incident has prefixes.
	var rows int
	if err := s.db.QueryRowContext(ctx, `SELECT count(*) FROM incident_prefixes WHERE incident_id = ?`, id).Scan(&rows); err != nil {
		return nil, s.db.Explain(err)
	}
	latest, err := s.store.Latest(ctx)
	if err != nil {
		return nil, err
	}
	i := found[0]
	v := &incidentView{Incident: i, Headline: s.Headline(i), Page: page.of(rows), Course: s.Course(i, latest), Paths: s.Paths(i)}
	v.Impact, err = impact.Assess(i, impact.References{Graph: s.Graph, Network: s.Network, RPKI: s.RPKI})
	return v, err
}
