// Package web shows a database, and any routes loaded beside it, as pages and
// as JSON. Each view is one Go value, which a template or the JSON encoder
// writes out. Nothing here writes to the database, and no page has a script.
package web

import (
	"html/template"
	"net/http"

	"github.com/bgpscope/bgpscope/internal/present/report"
)

// Site is the views of some sources. It is safe for concurrent use.
type Site struct {
	*report.Reader

	pages       map[string]*template.Template
	simulations slots
	profiles    profileCache
	answers     tally
}

// New returns the site of what reader reads.
func New(reader *report.Reader) *Site {
	return &Site{Reader: reader, pages: parsePages(&reader.Sources), simulations: make(slots, maxSimulations)}
}

const apiRoot = "/api/v1"

// Handler returns the site, for those whom access lets in.
func (s *Site) Handler(access Access) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", page(s, "incidents", s.front))
	mux.Handle("GET "+apiRoot+"/incidents", api(s, s.incidents))
	mux.Handle("GET "+apiRoot+"/nights", api(s, s.nights))
	both(s, mux, "/incidents/{id}", "incident", s.incident)
	both(s, mux, "/prefixes/{prefix...}", "prefix", s.prefix)
	both(s, mux, "/as/{asn}", "as", s.as)
	mux.Handle("GET /simulate/hijack", page(s, "hijack", formOf(s.hijack)))
	mux.Handle("GET "+apiRoot+"/simulate/hijack", api(s, s.hijack))
	mux.Handle("GET /whatif", page(s, "whatif", formOf(s.whatIf)))
	mux.Handle("GET "+apiRoot+"/whatif", api(s, s.whatIf))
	mux.HandleFunc("GET /search", s.search)
	mux.HandleFunc("GET /metrics", s.metrics)
	mux.HandleFunc("GET "+healthPath, s.health)
	mux.HandleFunc("GET /", func(w http.ResponseWriter, r *http.Request) {
		s.fail(w, r, refuse(http.StatusNotFound, "there is no such page"))
	})
	return s.answers.count(s.guard(access, mux))
}

// A view answers one kind of request.
type view[T any] func(*http.Request) (T, error)

func both[T any](s *Site, mux *http.ServeMux, pattern, template string, v view[T]) {
	mux.Handle("GET "+pattern, page(s, template, v))
	mux.Handle("GET "+apiRoot+pattern, api(s, v))
}
