package notify

import (
	"bytes"
	"context"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func sameMessage(t *testing.T, requests []request) {
	t.Helper()
	for _, r := range requests {
		if key := r.header.Get("Idempotency-Key"); key == "" || key != requests[0].header.Get("Idempotency-Key") || !bytes.Equal(r.body, requests[0].body) {
			t.Errorf("a retry has the key %q and the body %s", key, r.body)
		}
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want %q", err, text)
	}
}

func TestRetriesHonourRetryAfter(t *testing.T) {
	r, hook := hookRig(t)
	hook.queue(hangUp, status(429, "Retry-After", "17"), status(503))
	r.set(1, high, open)
	r.deliver()
	requests := hook.take()
	sameMessage(t, requests)
	equal(t, "attempts", len(requests), 4)
	equal(t, "waits", r.slept, []time.Duration{time.Second, 17 * time.Second, 4 * time.Second})
	r.expect(hook)
}

func TestWhatStaysUndeliveredWaitsForTheNextRun(t *testing.T) {
	for want, answers := range map[string][]http.HandlerFunc{
		"500 Internal Server Error, in 5 attempts": slices.Repeat([]http.HandlerFunc{status(500)}, 5),
		"asks to wait for 1h":                      {status(429, "Retry-After", "3600")},
		"404 Not Found; check the address":         {status(404)},
		"302 Found; put the new address":           {status(302, "Location", "/login")},
	} {
		r, hook := hookRig(t)
		hook.queue(answers...)
		r.set(1, medium, open)
		wantError(t, r.tryDelivery(), want)
		failed := hook.take()
		equal(t, "attempts", len(failed), len(answers))

		r.restart(`- webhook: %s`, hook.URL)
		r.set(1, high, open)
		r.deliver()
		later := hook.take()
		equal(t, "news", newsIn(t, later), []string{"1 new", "1 escalated"})
		sameMessage(t, append(failed, later[0]))
	}
}

func TestARunThatDiesBeforeSendingLosesNothing(t *testing.T) {
	r, hook := hookRig(t)
	r.set(1, high, open)
	_, err := r.freeze(t.Context(), r.destinations[0])
	must(t, err)
	r.restart(`- webhook: %s`, hook.URL)
	r.expect(hook, "1 new")
}

func TestAnInterruptDoesNotCutOffAnAttempt(t *testing.T) {
	r, hook := hookRig(t)
	ctx, interrupt := context.WithCancel(t.Context())
	hook.queue(func(http.ResponseWriter, *http.Request) { interrupt() })
	r.set(1, high, open)
	_, _ = r.Deliver(ctx)
	r.expect(hook, "1 new") // the one request of the interrupted run
}

func TestARefusedMessageBlocksNeitherOthersNorOtherDestinations(t *testing.T) {
	hook, other := newReceiver(t), newReceiver(t)
	r := newRig(t, "- webhook: %s\n- webhook: %s", hook.URL, other.URL)
	for id := range int64(2) {
		hook.queue(status(400))
		r.set(id+1, high, open)
		wantError(t, r.tryDelivery(), "notify discard")
	}
	equal(t, "attempts", newsIn(t, hook.take()), []string{"1 new", "1 new", "2 new"})
	equal(t, "the other", newsIn(t, other.take()), []string{"1 new", "2 new"})
	discarded, err := Discard(t.Context(), r.path)
	must(t, err)
	equal(t, "discarded", discarded, 1)
	r.expect(hook)
}

func TestSecretsReachNoErrorAndNoDatabase(t *testing.T) {
	hook, gone := newReceiver(t), newReceiver(t)
	gone.Close()
	t.Setenv("HOOK", hook.URL+"/hunter2?key=hunter2")
	t.Setenv("GONE", strings.Replace(gone.URL, "//", "//user:hunter2@", 1)+"/hunter2")
	t.Setenv("TOKEN", "hunter2\n")
	const yaml = "- {webhook: '${HOOK}', token: '${TOKEN}'}\n- slack: ${GONE}\n- alertmanager: ${GONE}"
	r := newRig(t, yaml)
	hook.queue(status(403))
	r.set(1, high, open)
	err := r.tryDelivery()
	wantError(t, err, "connection refused")
	equal(t, "token", hook.take()[0].header.Get("Authorization"), "Bearer hunter2")
	metrics := filepath.Join(filepath.Dir(r.path), "bgpscope.prom")
	must(t, r.WriteMetrics(t.Context(), metrics, Run{}))
	written := []string{err.Error()}
	for _, path := range []string{r.path, r.path + "-wal", metrics} {
		content, err := os.ReadFile(path)
		must(t, err)
		written = append(written, string(content))
	}
	if i := slices.IndexFunc(written, func(s string) bool { return strings.Contains(s, "hunter2") || strings.Contains(s, "127.0.0.1") }); i >= 0 {
		t.Errorf("a secret is in %.300q", written[i])
	}

	t.Setenv("HOOK", hook.URL+"/rotated")
	t.Setenv("GONE", newReceiver(t).URL)
	r.restart(yaml)
	r.expect(hook, "1 new")
}

func TestTry(t *testing.T) {
	hook, broken := newReceiver(t), newReceiver(t)
	broken.queue(status(503))
	list, err := parse("- {webhook: '" + hook.URL + "', groups: noc, min-severity: high}\n- slack: " + broken.URL)
	must(t, err)
	deliveries, err := Try(t.Context(), Test, list, Options{})
	must(t, err)
	must(t, deliveries[0].Err)
	equal(t, "failure", deliveries[1].Err.Error(), "slack at job.yaml:2: the server answers 503 Service Unavailable")
	if body := decode[posted](t, hook.take()[0].body); !body.Test || len(body.Incidents) != 1 {
		t.Errorf("the test alert is %+v", body)
	}
}

func TestADrillIsMarkedAsOne(t *testing.T) {
	t.Setenv("KEY", "hush")
	for _, keys := range []string{"slack: '%s'", "pagerduty: '${KEY}', url: '%s'"} {
		at := newReceiver(t)
		list, err := parse("- {" + strings.Replace(keys, "%s", at.URL, 1) + "}")
		must(t, err)
		_, err = Try(t.Context(), Drill, list, Options{})
		must(t, err)
		if body := string(at.take()[0].body); !strings.Contains(body, "bgpscope: drill") || strings.Contains(body, "notify test") {
			t.Errorf("got %s", body)
		}
	}
}

func TestHeartbeat(t *testing.T) {
	must(t, Heartbeat{}.Ping(t.Context()))
	service := newReceiver(t)
	t.Setenv("CHECK", "hunter2")
	var h Heartbeat
	must(t, yamlfile.DecodeYAML([]byte(service.URL+"/${CHECK}"), "job.yaml", &h))
	must(t, h.Ping(t.Context()))
	got := service.take()[0]
	equal(t, "request", got.method+" "+got.path, "GET /hunter2")
	service.queue(status(404))
	equal(t, "failure", h.Ping(t.Context()).Error(), "heartbeat: the server answers 404 Not Found; check the address and the credentials")
}

func TestMetrics(t *testing.T) {
	hook := newReceiver(t)
	hook.queue(status(404))
	r := newRig(t, `- {webhook: "%s", name: 'a"b'}`, hook.URL)
	r.commit(r.incident(1, high, open), r.incident(2, high, over))
	path := filepath.Join(t.TempDir(), "bgpscope.prom")
	must(t, r.WriteMetrics(t.Context(), path, Run{Start: epoch, End: epoch.Add(1500 * time.Millisecond), Failed: r.tryDelivery() != nil, Files: map[string]int{"ok": 96}, Gaps: 2}))
	text, err := os.ReadFile(path)
	must(t, err)
	equal(t, "samples", slices.DeleteFunc(strings.Split(strings.TrimSpace(string(text)), "\n"), func(line string) bool { return line[0] == '#' }), []string{
		"bgpscope_last_run_timestamp_seconds 1203876001",
		"bgpscope_last_run_duration_seconds 1.5",
		"bgpscope_last_run_success 0",
		"bgpscope_last_run_gaps 2",
		`bgpscope_last_run_files{status="ok"} 96`,
		"bgpscope_latest_event_timestamp_seconds 1203876000",
		`bgpscope_open_incidents{severity="high"} 1`,
		`bgpscope_open_incidents{severity="info"} 0`,
		`bgpscope_open_incidents{severity="low"} 0`,
		`bgpscope_open_incidents{severity="medium"} 0`,
		`bgpscope_undelivered_messages{destination="webhook-a\"b"} 1`,
	})
	wantError(t, r.WriteMetrics(t.Context(), filepath.Join(path, "x"), Run{}), "cannot write the metrics")
}

func TestJobsShareAFolderOfMetrics(t *testing.T) {
	r, _ := hookRig(t)
	folder := t.TempDir()
	for range 2 {
		for _, job := range [][3]string{
			{"a.prom", "", ""}, {"b.prom", "", `{file="b.prom"}`},
			{"c.prom", "live", `{command="live"}`}, {"d.prom", "live", `{file="d.prom",command="live"}`},
		} {
			path := filepath.Join(folder, job[0])
			must(t, r.WriteMetrics(t.Context(), path, Run{Command: job[1]}))
			if text, _ := os.ReadFile(path); !strings.Contains(string(text), "\nbgpscope_last_run_success"+job[2]+" 1\n") {
				t.Errorf("%s holds\n%s", job[0], text)
			}
		}
	}
}

func TestAScanGoesOnWhileReferencesAreLoaded(t *testing.T) {
	r, hook := hookRig(t)
	r.options.References = sync.OnceValues(func() (refdata.Data, error) {
		_, err := r.tablesOfScan().DB().Write(t.Context(), `INSERT INTO facts VALUES ('written meanwhile', 1)`)
		return refdata.Data{}, err
	})
	r.set(1, high, open, "noc")
	r.expect(hook, "1 new")
	equal(t, "warnings", r.warnings, nil)
}
