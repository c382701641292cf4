package live

import (
	"context"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/bmp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
)

// routers is the operator's own routers, which send BMP.
type routers struct {
	station *bmp.Station // nil if the job has none
	batches chan *mrt.Batch
	used    chan struct{}

	missingSince time.Time
	missingTold  bool
}

func (m *monitor) listen(ctx context.Context) (err error) {
	m.routers = routers{batches: make(chan *mrt.Batch), used: make(chan struct{})}
	if m.routers.station, err = bmp.Listen(ctx, *m.BMP); err == nil {
		m.log.printf("listening for BMP on %s", m.routers.station.Addr())
	}
	return err
}

// serveRouters lends each batch to the goroutine that consumes messages.
func (m *monitor) serveRouters(ctx context.Context) {
	m.routers.station.Serve(ctx, func(b *mrt.Batch) {
		select {
		case m.routers.batches <- b:
			<-m.routers.used
		case <-ctx.Done():
		}
	}, func(router netip.Addr, what error) { m.log.reject(fmt.Errorf("BMP from %s: %w", router, what)) })
}

// takeBatch dates events by their arrival, since a router dates a route by when it learned it.
func (m *monitor) takeBatch(b *mrt.Batch) {
	now := time.Now().UTC()
	for i := range b.Events {
		e := &b.Events[i]
		if e.Time = now; e.VRF != "" || e.Local {
			continue
		}
		if e.Kind == mrt.StateChange && e.NewState == mrt.Established {
			m.forgetSession(*e)
		}
		m.observe(e)
	}
	m.messages++
	m.routers.used <- struct{}{}
}

// forgetSession drops what an earlier connection said of a session, whose whole table is about to come again.
func (m *monitor) forgetSession(e mrt.Event) {
	router, _, _ := strings.Cut(e.Collector, "/")
	e.OldState, e.NewState = mrt.Established, mrt.Idle
	for _, e.Collector = range []string{e.Collector, router + bmp.PostPolicy} {
		m.scanner.Observe(&e)
	}
}

func (r *routers) complete() bool {
	if r.station == nil {
		return true
	}
	_, complete := r.station.Missing()
	return complete
}

// noticeMissingRouters tells of a gap by the connections, since BMP has no keepalives.
func (m *monitor) noticeMissingRouters(ctx context.Context) error {
	r := &m.routers
	missing, complete := r.station.Missing()
	switch {
	case complete:
		r.missingSince, r.missingTold = time.Time{}, false
	case r.missingSince.IsZero():
		r.missingSince = time.Now()
	case !r.missingTold && time.Since(r.missingSince) >= m.pace.outage:
		r.missingTold = true
		reason := "no router is connected"
		if len(missing) > 0 {
			reason = "there is no connection from " + phrase.List(missing, 10)
		}
		return m.recordGap(ctx, "bmp", r.missingSince, time.Now(), reason)
	}
	return nil
}
