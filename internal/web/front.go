package web

import (
	"maps"
	"net/http"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/present/report"
)

// A frontPage is the list under its filters and the strip of nights.
type frontPage struct {
	form[report.List]
	Strip *report.Strip
	Night time.Time // that it shows because no filter was given
}

// LinkToAllDates returns the address of the same filters for any time.
func (f frontPage) LinkToAllDates() string {
	query := maps.Clone(f.Typed)
	query.Set("since", "")
	query.Del("until")
	return "/?" + query.Encode()
}

func (s *Site) front(r *http.Request) (f frontPage, err error) {
	if r.URL.RawQuery == "" {
		if f.Night, err = s.LastNight(r.Context()); err != nil {
			return f, err
		}
	}
	if !f.Night.IsZero() { // as a filter, it stands in the form and in the links to further pages
		r = r.Clone(r.Context())
		r.URL.RawQuery = "since=" + f.Night.Format(time.DateOnly)
	}
	f.Typed = r.URL.Query()
	if f.Answer, err = s.filtered(r, 1); err != nil {
		if f.Answer, f.Complaint = nil, asRefusal(err); f.Complaint.Status != http.StatusBadRequest {
			return f, err
		}
	}
	f.Strip, err = s.Nights(r.Context(), paramsOf(r).filter().Until)
	return f, err
}

// A routesPage stands in front where there is no database. It has one page of the loaded prefixes.
type routesPage struct {
	Rows []routedPrefix
	Page report.Paging
}

type routedPrefix struct {
	Prefix  netip.Prefix
	Origins []bgp.ASN
	Routes  int
}

func (s *Site) routes(r *http.Request) (v routesPage, err error) {
	if v.Page, err = pagingOf(r); err != nil || s.RIB == nil {
		return v, err
	}
	total := 0
	for prefix := range s.RIB.Prefixes() {
		if total++; total > v.Page.Offset && len(v.Rows) < v.Page.Limit {
			v.Rows = append(v.Rows, s.routed(prefix))
		}
	}
	v.Page = v.Page.Of(total)
	return v, nil
}

func (s *Site) routed(prefix netip.Prefix) routedPrefix {
	routes := s.RIB.AppendRoutes(nil, prefix)
	row := routedPrefix{Prefix: prefix, Routes: len(routes)}
	for _, route := range routes {
		if origin, known := route.Path.Origin(); known && !slices.Contains(row.Origins, origin) {
			row.Origins = append(row.Origins, origin)
		}
	}
	return row
}
