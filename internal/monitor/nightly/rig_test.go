package nightly

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

const (
	rv        = "route-views2"
	sampleRIB = "rib.20080224.1800.gz"
)

var sampleDay = archivetest.SampleDay

// A rig is a job with an archive, a webhook and a clock, which starts in the night after the sample.
type rig struct {
	*testing.T
	archive  *archivetest.Server
	job      *job.Job
	now      time.Time
	warnings []string
	deadline atomic.Pointer[time.Timer]

	mu      sync.Mutex
	digests []digest
	pings   int
}

type digest struct {
	Incidents []struct {
		Suspect int `json:"suspect_asn"`
	}
	Gaps []notify.Gap
}

func newRig(t *testing.T, collectors, settings string) *rig {
	t.Parallel()
	r := &rig{T: t, archive: archivetest.New(t), now: sampleDay.Add(day + 2*time.Hour)}
	hook := httptest.NewServer(r)
	t.Cleanup(hook.Close)
	var err error
	r.job, err = job.Load(testenv.File(t, "job.yaml", fmt.Sprintf(
		"collectors: [%s]\narchives: {routeviews: %q, ris: %[2]q}\ndownloads: {back-off: 0, attempts: 2}\nnotify: {webhook: %q}\nheartbeat: %[3]s\n%s",
		collectors, r.archive.URL, hook.URL, settings)))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *rig) ServeHTTP(_ http.ResponseWriter, request *http.Request) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var d digest
	if request.Method == http.MethodGet {
		r.pings++
	} else if err := json.NewDecoder(request.Body).Decode(&d); err != nil {
		r.Error(err)
	} else {
		r.digests = append(r.digests, d)
	}
}

func (r *rig) options(date time.Time) Options {
	return Options{Date: date, onDeadline: r.deadline.Store, Now: func() time.Time { return r.now }, Warn: func(text string) { r.warnings = append(r.warnings, text) }}
}

// run catches up, and compares each row's day, RIB and counts of ok, empty, missing and damaged updates.
func (r *rig) run(want ...string) *Report { r.Helper(); return r.runDate(time.Time{}, want...) }

func (r *rig) runDate(date time.Time, want ...string) *Report {
	r.Helper()
	report, err := Run(r.Context(), r.job, r.options(date))
	if err != nil {
		r.Fatal(err)
	}
	var got []string
	for _, row := range report.Rows {
		got = append(got, fmt.Sprint(row.Day[5:], " ", row.RIB, " ", row.OK, row.Empty, row.Missing, row.Damaged))
	}
	if !slices.Equal(got, want) {
		r.Fatalf("the nights are %q, want %q\n%s", got, want, strings.Join(r.warnings, "\n"))
	}
	return report
}

// expectTold compares what the webhook has heard since the last call: a digest in brackets each.
func (r *rig) expectTold(want string) {
	r.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	var got string
	for _, d := range r.digests {
		var items []string
		for _, incident := range d.Incidents {
			items = append(items, fmt.Sprint("AS", incident.Suspect))
		}
		for _, gap := range d.Gaps {
			items = append(items, fmt.Sprintf("%s %s %s+%v", gap.Kind, gap.Status, gap.From.Format("01-02T15:04"), gap.Until.Sub(gap.From).Minutes()))
		}
		got += "[" + strings.Join(items, ", ") + "]"
	}
	if r.digests = nil; got != want {
		r.Errorf("told %s\nwant %s", got, want)
	}
}

// putQuietDay publishes a day of empty updates, with a RIB of one route.
func (r *rig) putQuietDay(collector string, midnight time.Time) {
	r.archive.PutEmptyUpdates(collector, midnight)
	name := map[bool]string{false: "rib", true: "bview"}[strings.HasPrefix(collector, "rrc")] + midnight.Format(".20060102.1504.gz")
	route := fmt.Sprintf("TABLE_DUMP2|%d|B|198.51.100.9|3333|193.0.0.0/21|3333|IGP|198.51.100.9|0|0||NAG||\n", midnight.Unix())
	r.archive.Put(archivetest.Path(collector, name), archivetest.Gzip([]byte(route)))
}

func (r *rig) openStore() *store.Store {
	db, err := store.Open(r.Context(), r.job.DB, store.ReadOnly)
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(func() { db.Close() })
	return db
}

// samplePeers returns the sample's IPv4 peers.
func samplePeers(t *testing.T) (peers []bgp.Peer) {
	files, err := feed.Find([]string{filepath.Join(testenv.Root(), "fixtures", "youtube-2008", sampleRIB)}, feed.Options{})
	if err == nil {
		_, err = feed.Read(t.Context(), files, feed.Options{}, feed.Handler{Event: func(e *mrt.Event) error {
			if e.HasRoute() && e.Prefix.Addr().Is4() && !slices.Contains(peers, e.Peer) {
				peers = append(peers, e.Peer)
			}
			return nil
		}})
	}
	if err != nil {
		t.Fatal(err)
	}
	return peers
}
