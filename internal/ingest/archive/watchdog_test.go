package archive

import (
	"context"
	"io"
	"path"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

func TestATransferMustKeepItsRate(t *testing.T) {
	for _, c := range []struct {
		perSecond int
		want      string
	}{{13, ""}, {9, "sends less than 100 B in 10s"}, {0, "is silent for 10s"}} {
		synctest.Test(t, func(t *testing.T) {
			from, to := io.Pipe()
			ctx, cancel := context.WithCancelCause(t.Context())
			context.AfterFunc(ctx, func() { to.CloseWithError(context.Cause(ctx)) })
			go func() {
				for range 60 {
					time.Sleep(time.Second)
					_, _ = to.Write(make([]byte, c.perSecond))
				}
				to.Close()
			}()
			_, err := io.Copy(io.Discard, watchedBody{from, startWatchdog(10*time.Second, 100, cancel)})
			if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("%d bytes a second give %v, want %q", c.perSecond, err, c.want)
			}
			time.Sleep(time.Minute) // for the sender to end
		})
	}
}

func TestADripIsNoProgress(t *testing.T) {
	drip := archivetest.Always(archivetest.Drip(20 * time.Millisecond))
	trial := newTrial(t, noise(1), drip...)
	trial.client.limits = Limits{Parallel: 1, Timeout: 100 * time.Millisecond, MinRate: 10 << 10, Attempts: 2}
	if d, requests := trial.fetch(), len(trial.server.Requests()); d.Err == nil || requests > 2 {
		t.Errorf("a file that drips gives %v after %d requests", d.Err, requests)
	}
	trial.server.Fail(path.Dir(onePath)+"/", drip...)
	clear(trial.client.listings)
	if _, err := trial.client.List(t.Context(), "rrc00", Updates, days("2008-02-24", 1)); err == nil {
		t.Error("a listing that drips is waited for")
	}
}
