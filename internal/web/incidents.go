package web

import (
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// listedPrefixes is how many of an incident's prefixes its row in a list of the API holds.
const listedPrefixes = 1000

// filter reads the filters, which are named as the flags of the alerts command.
func (p *params) filter() (q scandb.Query) {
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
	param(p, "asn", &q.ASN, alerts.ParseInvolvedASN)
	param(p, "prefix", &q.Overlaps, bgp.ParsePrefix)
	param(p, "since", &q.ActiveSince, parseTime)
	param(p, "until", &q.Until, parseTime)
	param(p, "unacked", &q.Unacked, parseSwitch)
	param(p, "watched", &q.Watched, parseSwitch)
	for group := range strings.SplitSeq(strings.Join(p.all("group"), ","), ",") {
		if group = strings.TrimSpace(group); group != "" {
			q.Groups = append(q.Groups, group)
		}
	}
	return q
}

func (s *Site) incidents(r *http.Request) (*report.List, error) {
	return s.filtered(r, listedPrefixes)
}

func (s *Site) filtered(r *http.Request, prefixes int) (*report.List, error) {
	p := paramsOf(r)
	q, page := p.filter(), p.paging()
	if err := p.done(); err != nil {
		return nil, err
	}
	q.MaxPrefixes, q.WatchedFirst = prefixes, !isAPI(r)
	return s.List(r.Context(), q, page)
}

// relatedIncidents is how many incidents the page of a prefix or an AS shows.
const relatedIncidents = 20

// related returns the most severe incidents that q chooses, each with one prefix. filter says the same as q.
func (s *Site) related(r *http.Request, q scandb.Query, filter url.Values) (*report.List, error) {
	list := url.URL{Path: "/", RawQuery: filter.Encode()}
	if isAPI(r) {
		list.Path = apiRoot + "/incidents"
	}
	q.MaxPrefixes, q.WatchedFirst = 1, !isAPI(r)
	return s.List(r.Context(), q, report.Paging{Limit: relatedIncidents, URL: list})
}

func (s *Site) nights(r *http.Request) (*report.Strip, error) {
	var until time.Time
	p := paramsOf(r)
	param(p, "until", &until, parseTime)
	if err := p.done(); err != nil {
		return nil, err
	}
	return s.Nights(r.Context(), until)
}

func (s *Site) incident(r *http.Request) (*report.Incident, error) {
	var search string
	p := paramsOf(r)
	param(p, "q", &search, parseText)
	page := p.paging("victims", "related")
	if err := p.done(); err != nil {
		return nil, err
	}
	if !isAPI(r) {
		page.URL.Fragment = "prefixes"
	}
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return nil, refuse(http.StatusNotFound, "%s is not an incident's ID", textfile.Quote(r.PathValue("id")))
	}
	incident, err := s.Incident(r.Context(), id, search, page)
	if errors.Is(err, report.ErrNoIncident) {
		return nil, refuse(http.StatusNotFound, "%v", err)
	}
	return incident, err
}
