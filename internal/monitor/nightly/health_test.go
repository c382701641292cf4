package nightly

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

func (r *rig) expectHealthy(want bool) {
	r.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	metrics, err := os.ReadFile(r.job.Metrics)
	if success := strings.Contains(string(metrics), "\nbgpscope_last_run_success 1\n"); err != nil || success != want || (r.pings > 0) != want {
		r.Errorf("success is %v after %d heartbeats (%v), want %v", success, r.pings, err, want)
	}
	r.pings = 0
}

func TestANightWithoutDataIsNotHealthy(t *testing.T) {
	r := newRig(t, rv, "metrics: job.prom")
	r.run("02-24 missing 0 0 96 0")
	r.expectHealthy(false)

	r.job.RetryGaps = 0
	r.run() // nothing is left to try, and nothing has come
	r.expectHealthy(false)

	r.job.RetryGaps, r.now = 7*day, r.now.Add(day)
	r.putQuietDay(rv, sampleDay)
	r.run("02-24 ok 0 96 0 0", "02-25 missing 0 0 96 0")
	r.expectHealthy(false)

	r.now = r.now.Add(day)
	r.putQuietDay(rv, sampleDay.Add(2*day))
	r.run("02-25 missing 0 0 96 0", "02-26 ok 0 96 0 0")
	r.expectHealthy(true)
}

func TestAtItsDeadlineARunReportsWhatItHas(t *testing.T) {
	r := newRig(t, rv, "metrics: job.prom\nretry-gaps: 0")
	r.putQuietDay(rv, sampleDay.Add(-day))
	r.runDate(sampleDay.Add(-day), "02-23 ok 0 96 0 0")
	r.expectHealthy(true)
	r.archive.PutSample(t, rv)
	r.putQuietDay(rv, sampleDay.Add(day))
	r.archive.Fail(archivetest.Path(rv, "updates.20080224.2345.gz"), archivetest.After(1, func(request *http.Request) {
		r.deadline.Load().Reset(0)
		<-request.Context().Done()
	}))
	r.job.Downloads.Parallel, r.job.Downloads.Timeout, r.now = 1, time.Hour, r.now.Add(day)

	if report := r.run("02-24 ok 13 82 1 0"); report.Gaps != 2 {
		t.Errorf("%d gaps, with the warnings %q", report.Gaps, r.warnings)
	}
	r.expectTold("[AS17557, updates missing 02-24T23:45+15, updates missing 02-25T00:00+1440]")
	r.expectHealthy(false)

	r.run("02-24 ok 13 83 0 0", "02-25 ok 0 96 0 0")
	r.expectHealthy(true)
}

func TestARIBOfRISIsNoGapUntilItIsDue(t *testing.T) {
	r := newRig(t, "rrc00", "")
	r.archive.PutEmptyUpdates("rrc00", sampleDay)
	for _, c := range []struct {
		after time.Duration
		row   string
		gaps  int
	}{{2 * time.Hour, "02-24 pending 0 12 0 0", 0}, {3 * time.Hour, "02-24 missing 0 24 0 0", 1}} {
		r.now = sampleDay.Add(c.after)
		if report := r.runDate(sampleDay, c.row); report.Gaps != c.gaps {
			t.Errorf("after %v the job has %d gaps", c.after, report.Gaps)
		}
		gaps := 0
		order := Order{Period: Published(DayOf(sampleDay), r.now), RIBs: FirstRIBs, Now: r.now}
		if _, err := Fetch(t.Context(), r.job, order, func(string) { gaps++ }); err != nil || gaps != c.gaps {
			t.Errorf("after %v fetch has %d gaps: %v", c.after, gaps, err)
		}
	}
}
