// Package web shows a database, and any routes loaded beside it, as pages and
// as JSON. Each view is one Go value, which a template or the JSON encoder
// writes out. Nothing here writes to the database, and no page has a script.
package web

import (
	"context"
	"errors"
	"html/template"
	"net"
	"net/http"
	"time"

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
	if s.Store == nil {
		mux.Handle("GET /{$}", page(s, "routes", s.routes))
	} else {
		mux.Handle("GET /{$}", page(s, "incidents", s.front))
	}
	mux.Handle("GET "+apiRoot+"/incidents", api(s, s.incidents))
	mux.Handle("GET "+apiRoot+"/nights", api(s, s.nights))
	both(s, mux, "/incidents/{id}", "incident", s.incident)
	both(s, mux, "/prefixes/{prefix...}", "prefix", s.prefix)
	both(s, mux, "/timeline/{prefix...}", "timeline", s.timeline)
	both(s, mux, "/as/{asn}", "as", s.as)
	both(s, mux, "/ases", "ases", s.ases)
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
	guarded := s.guard(access, mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { guarded(countingWriter{w, &s.answers}, r) })
}

// A view answers one kind of request.
type view[T any] func(*http.Request) (T, error)

func both[T any](s *Site, mux *http.ServeMux, pattern, template string, v view[T]) {
	mux.Handle("GET "+pattern, page(s, template, v))
	mux.Handle("GET "+apiRoot+pattern, api(s, v))
}

// Serve answers on a listener until ctx is done.
func (s *Site) Serve(ctx context.Context, listener net.Listener, access Access) error {
	server := &http.Server{
		Handler:           s.Handler(access),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       10 * time.Second,
		WriteTimeout:      answerTimeout + 30*time.Second,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    16 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}
