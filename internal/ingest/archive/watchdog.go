package archive

import (
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A watchdog ends a transfer that has kept its reader waiting for a timeout, and has not brought a quota of bytes meanwhile.
type watchdog struct {
	timeout time.Duration
	quota   int64
	timer   *time.Timer

	waited   time.Duration // since the last quota was met
	received atomic.Int64  // likewise
}

func startWatchdog(timeout time.Duration, quota int64, cancel func(cause error)) *watchdog {
	w := &watchdog{timeout: timeout, quota: quota}
	w.timer = time.AfterFunc(timeout, func() {
		if w.received.Load() == 0 {
			cancel(fmt.Errorf("the server is silent for %s", phrase.Duration(timeout)))
		} else {
			cancel(fmt.Errorf("the server sends less than %s in %s (on a slow line, lower min-rate)", phrase.Size(quota), phrase.Duration(timeout)))
		}
	})
	return w
}

// A watchedBody runs the watchdog only while it waits, since a slow disk is not the server's fault.
type watchedBody struct {
	io.ReadCloser
	*watchdog
}

func (b watchedBody) Read(p []byte) (int, error) {
	began := time.Now()
	b.timer.Reset(b.timeout - b.waited)
	n, err := b.ReadCloser.Read(p)
	b.timer.Stop()
	if b.waited += time.Since(began); b.received.Add(int64(n)) >= b.quota {
		b.waited = 0
		b.received.Store(0)
	}
	return n, err
}
