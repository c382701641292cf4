package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/store"
)

var epoch = time.Date(2008, 2, 24, 18, 0, 0, 0, time.UTC)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func parse(yaml string) (list Destinations, err error) {
	err = yamlfile.DecodeYAML([]byte(yaml), "job.yaml", &list)
	return list, err
}

// A rig is a database that is being scanned into, and its outbox.
type rig struct {
	*Outbox
	t        *testing.T
	path     string
	scanner  *store.Store
	now      time.Time // the data's
	warnings []string

	mu    sync.Mutex
	slept []time.Duration
}

func newRig(t *testing.T, yaml string, args ...any) *rig {
	t.Helper()
	r := &rig{t: t, path: filepath.Join(t.TempDir(), "test.db"), now: epoch}
	var err error
	r.scanner, err = store.Open(t.Context(), r.path, store.Create)
	must(t, err)
	must(t, r.scanner.Resume(t.Context(), anomaly.NewDetector(nil)))
	r.restart(yaml, args...)
	t.Cleanup(func() { r.Close(); r.scanner.Close() })
	return r
}

// restart opens the outbox as the next run would. Its waits are noted, and take no time.
func (r *rig) restart(yaml string, args ...any) {
	r.t.Helper()
	if r.Outbox != nil {
		r.Close()
	}
	list, err := parse(fmt.Sprintf(yaml, args...))
	must(r.t, err)
	r.Outbox, err = Open(r.t.Context(), r.path, list, Options{Warn: func(text string) { r.warnings = append(r.warnings, text) }})
	must(r.t, err)
	r.sleep = func(ctx context.Context, d time.Duration) error {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.slept = append(r.slept, d)
		return ctx.Err()
	}
}

func (r *rig) incident(id int64, severity anomaly.Severity, state anomaly.State, groups ...string) anomaly.Incident {
	i := anomaly.Incident{
		ID: id, Kind: anomaly.MoreSpecific, Severity: severity, Score: 10 * int(severity), State: state, Summary: "AS17557 announces a part of AS36561's prefix.",
		Suspect: 17557, Victims: []bgp.ASN{36561}, FirstSeen: epoch.Add(-time.Hour), LastSeen: r.now, Peers: 42, PrefixCount: 1,
		Prefixes: []anomaly.Affected{{Prefix: netip.MustParsePrefix("208.65.153.0/24"), Origin: 17557, Victims: []bgp.ASN{36561}, State: state, FirstSeen: epoch, LastSeen: r.now}},
		Evidence: []anomaly.Evidence{{Name: "conflict", Weight: 30, Text: "The origin is new."}},
	}
	if groups != nil {
		i.Rules = []anomaly.Rule{{Subject: "208.65.152.0/22", Groups: groups}}
	}
	return i
}

func (r *rig) commit(incidents ...anomaly.Incident) {
	r.t.Helper()
	must(r.t, r.scanner.Commit(r.t.Context(), nil, &anomaly.Changes{Incidents: incidents, Origins: slices.Values([]anomaly.Origin{}), Latest: r.now}))
}

func (r *rig) set(id int64, severity anomaly.Severity, state anomaly.State, groups ...string) {
	r.t.Helper()
	r.commit(r.incident(id, severity, state, groups...))
}

func (r *rig) deliver() {
	r.t.Helper()
	must(r.t, r.tryDelivery())
}

func (r *rig) tryDelivery() error {
	_, err := r.Deliver(r.t.Context())
	return err
}

// expect delivers, and compares what the receiver gets with words such as "7 new".
func (r *rig) expect(at *receiver, want ...string) {
	r.t.Helper()
	r.deliver()
	requests := at.take()
	if len(requests) != min(len(want), 1) {
		r.t.Errorf("%d requests for %q", len(requests), want)
	}
	equal(r.t, "news", newsIn(r.t, requests), want)
}

type request struct {
	method, path string
	header       http.Header
	body         []byte
}

// A receiver is a web server that gives the answers queued for it, and then 200.
type receiver struct {
	*httptest.Server
	mu       sync.Mutex
	answers  []http.HandlerFunc
	requests []request
}

func newReceiver(t *testing.T) *receiver {
	r := &receiver{}
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, in *http.Request) {
		body, _ := io.ReadAll(in.Body)
		r.mu.Lock()
		defer r.mu.Unlock()
		r.requests = append(r.requests, request{in.Method, in.URL.Path, in.Header, body})
		if len(r.answers) > 0 {
			answer := r.answers[0]
			r.answers = r.answers[1:]
			answer(w, in)
		}
	}))
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) queue(answers ...http.HandlerFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answers = answers
}

func (r *receiver) take() (requests []request) {
	r.mu.Lock()
	defer r.mu.Unlock()
	requests, r.requests = r.requests, nil
	return requests
}

// status answers as web frameworks do, by quoting the request.
func status(code int, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, in *http.Request) {
		if header != nil {
			w.Header().Set(header[0], header[1])
		}
		http.Error(w, "cannot POST "+in.URL.String()+" as "+in.Header.Get("Authorization"), code)
	}
}

type posted struct {
	Incidents   []webhookRow
	Gaps        []Gap
	Part, Parts int
	Test        bool
}

func decode[T any](t *testing.T, body []byte) (value T) {
	t.Helper()
	must(t, json.Unmarshal(body, &value))
	return value
}

func newsIn(t *testing.T, requests []request) (news []string) {
	t.Helper()
	for _, r := range requests {
		body := decode[posted](t, r.body)
		for _, gap := range body.Gaps {
			news = append(news, fmt.Sprintf("gap %s %s-%s", gap.Collector, gap.From.Format("15:04"), gap.Until.Format("15:04")))
		}
		for _, row := range body.Incidents {
			news = append(news, fmt.Sprintf("%d %s", row.ID, row.Change))
		}
	}
	return news
}
