package web

import (
	"net/http"
	"strconv"
	"sync/atomic"

	"github.com/bgpscope/bgpscope/internal/present/alerts"
)

const healthPath = "/healthz"

// health needs no token, and so gives no detail.
func (s *Site) health(w http.ResponseWriter, r *http.Request) {
	if s.Store != nil {
		if _, err := s.Store.Latest(r.Context()); err != nil {
			write(w, http.StatusServiceUnavailable, plainText, []byte("the database cannot be read\n"))
			return
		}
	}
	write(w, http.StatusOK, plainText, []byte("ok\n"))
}

func (s *Site) metrics(w http.ResponseWriter, r *http.Request) {
	var page alerts.Metrics
	if s.Store != nil {
		if err := page.AddStore(r.Context(), s.Store); err != nil {
			s.fail(w, r, err)
			return
		}
	}
	page.Gauge("simulations_running", "Simulations and AS profiles being worked out.", float64(len(s.simulations)))
	page.Counters("http_requests_total", "Requests answered.", "code", s.answers.snapshot())
	write(w, http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", []byte(page.String()))
}

// A tally counts answers by status, which has three digits.
type tally [1000]atomic.Int64

func (t *tally) snapshot() map[string]int {
	byStatus := map[string]int{}
	for status := range t {
		if n := t[status].Load(); n > 0 {
			byStatus[strconv.Itoa(status)] = int(n)
		}
	}
	return byStatus
}

type countingWriter struct {
	http.ResponseWriter
	tally *tally
}

func (w countingWriter) WriteHeader(status int) {
	w.tally[status].Add(1)
	w.ResponseWriter.WriteHeader(status)
}
