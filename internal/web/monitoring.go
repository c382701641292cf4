package web

import (
	"maps"
	"net/http"
	"strconv"
	"sync"

	"github.com/bgpscope/bgpscope/internal/present/alerts"
)

const healthPath = "/healthz"

// health needs no token, and so gives no detail.
func (s *Site) health(w http.ResponseWriter, r *http.Request) {
	if _, err := s.Store.Latest(r.Context()); err != nil {
		write(w, http.StatusServiceUnavailable, plainText, []byte("the database cannot be read\n"))
		return
	}
	write(w, http.StatusOK, plainText, []byte("ok\n"))
}

func (s *Site) metrics(w http.ResponseWriter, r *http.Request) {
	var page alerts.Metrics
	if err := page.AddStore(r.Context(), s.Store); err != nil {
		s.fail(w, r, err)
		return
	}
	page.Gauge("simulations_running", "Simulations and AS profiles being worked out.", float64(len(s.simulations)))
	page.Counters("http_requests_total", "Requests answered.", "code", s.answers.snapshot())
	write(w, http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", []byte(page.String()))
}

// A tally counts answers by status.
type tally struct {
	mu       sync.Mutex
	byStatus map[string]int
}

func (t *tally) count(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(countingWriter{w, t}, r) }
}

func (t *tally) add(status int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byStatus == nil {
		t.byStatus = map[string]int{}
	}
	t.byStatus[strconv.Itoa(status)]++
}

func (t *tally) snapshot() map[string]int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return maps.Clone(t.byStatus)
}

type countingWriter struct {
	http.ResponseWriter
	tally *tally
}

func (w countingWriter) WriteHeader(status int) {
	w.tally.add(status)
	w.ResponseWriter.WriteHeader(status)
}
