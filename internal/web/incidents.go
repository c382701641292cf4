package web

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/store"
)

// listedPrefixes is how many of an incident's prefixes its row in a list of the API holds.
const listedPrefixes = 1000

// An incidentList is one page of the incidents that a query chooses.
type incidentList struct {
	Incidents  []anomaly.Incident       `json:"incidents"`
	BySeverity map[anomaly.Severity]int `json:"by_severity"`
	Page       paging                   `json:"page"`
}

// filter reads the filters, which are named as the flags of the alerts command.
func (p *params) filter() (q store.Query) {
	param(p, "min-severity", &q.MinSeverity, func(s string) (severity anomaly.Severity, err error) {
		err = severity.UnmarshalText([]byte(s))
		return severity, err
	})
	for word := range strings.FieldsFuncSeq(strings.Join(p.all("kind"), ","), func(r rune) bool { return r == ',' }) {
		kind, err := spelling.Choose(word, anomaly.Kinds()...)
		if q.Kinds = append(q.Kinds, kind); err != nil {
			p.complain("kind", err)
		}
	}
	param(p, "state", &q.State, oneOf(anomaly.Open, anomaly.Ended))
	param(p, "asn", &q.ASN, alerts.ParseParty)
	param(p, "prefix", &q.Prefix, bgp.ParsePrefix)
	param(p, "since", &q.Since, parseTime)
	param(p, "until", &q.Until, parseTime)
	param(p, "unacked", &q.Unacked, parseSwitch)
	return q
}

func (s *Site) incidents(r *http.Request) (*incidentList, error) {
	return s.filtered(r, listedPrefixes)
}

func (s *Site) filtered(r *http.Request, prefixes int) (*incidentList, error) {
	p := paramsOf(r)
	q, page := p.filter(), p.paging()
	if err := p.done(); err != nil {
		return nil, err
	}
	q.MaxPrefixes = prefixes
	return s.list(r.Context(), q, page)
}

func (s *Site) list(ctx context.Context, q store.Query, page paging) (*incidentList, error) {
	q.Limit, q.Offset = page.Limit, page.Offset
	incidents, err := s.store.Incidents(ctx, q)
	if err != nil {
		return nil, err
	}
	counts, err := s.store.Count(ctx, q)
	total := 0
	for _, n := range counts {
		total += n
	}
	return &incidentList{append([]anomaly.Incident{}, incidents...), counts, page.of(total)}, err
}

// relatedIncidents is how many incidents the page of a prefix or an AS shows.
const relatedIncidents = 20

// related returns the gravest incidents that q chooses, each with one prefix. filter says the same as q.
func (s *Site) related(r *http.Request, q store.Query, filter url.Values) (*incidentList, error) {
	list := url.URL{Path: "/", RawQuery: filter.Encode()}
	if isAPI(r) {
		list.Path = apiRoot + "/incidents"
	}
	q.MaxPrefixes = 1
	return s.list(r.Context(), q, paging{Limit: relatedIncidents, url: list})
}

// A frontPage is the list under its filters and the strip of nights.
type frontPage struct {
	form[incidentList]
	Strip *strip
}

func (s *Site) front(r *http.Request) (f frontPage, err error) {
	f.Typed = r.URL.Query()
	if f.Answer, err = s.filtered(r, 1); err != nil {
		if f.Answer, f.Complaint = nil, asRefusal(err); f.Complaint.Status != http.StatusBadRequest {
			return f, err
		}
	}
	f.Strip, err = s.stripAround(r.Context(), paramsOf(r).filter().Until)
	return f, err
}
