package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Limits is how hard a [Client] tries.
type Limits struct {
	Parallel int           `yaml:"parallel"` // downloads at once
	Timeout  time.Duration `yaml:"timeout"`  // of silence
	MinRate  Size          `yaml:"min-rate"` // bytes a second, over each Timeout
	Attempts int           `yaml:"attempts"` // in a row that bring nothing
	BackOff  time.Duration `yaml:"back-off"` // the first wait; each is twice the last
}

// DefaultLimits suit the public archives.
var DefaultLimits = Limits{Parallel: 4, Timeout: 30 * time.Second, MinRate: 10 << 10, Attempts: 4, BackOff: time.Second}

// quota returns how many bytes must come in a span of time.
func (m Limits) quota(span time.Duration) int64 {
	return max(1, int64(min(float64(m.MinRate)*span.Seconds(), maxFileSize)))
}

const (
	maxWait         = 2 * time.Minute // between attempts, whatever a server asks for
	maxTransferTime = time.Hour       // of one attempt, against a trickle
	maxResumptions  = 100
	// After so many requests in a row have failed for good, an archive is taken
	// to be down. Until it answers again, each gets one short attempt.
	outageAfter = 8
)

// Client talks to the archives. It serves one run,
// and one goroutine: it asks for each listing only once.
type Client struct {
	// ListsCache has List give the cache's files for a month that the archive does not list.
	ListsCache bool

	mirrors  Mirrors
	limits   Limits
	cache    *Cache
	http     httpclient.Client
	listings map[string]listing
	failures map[Collector]*atomic.Int32
}

// NewClient returns a client that downloads into cache.
func NewClient(cache *Cache, mirrors Mirrors, limits Limits) *Client {
	return &Client{
		mirrors: mirrors, limits: limits, cache: cache, http: httpclient.Following(limits.Parallel),
		listings: map[string]listing{}, failures: map[Collector]*atomic.Int32{},
	}
}

// Close drops the idle connections.
func (c *Client) Close() { c.http.HTTP.CloseIdleConnections() }

func isNotFound(err error) bool { return errors.Is(err, httpclient.StatusError(http.StatusNotFound)) }

func isTransient(err error) bool { return retry.IsTransient(err) && !isLocal(err) }

// An attempt that has advanced at the least rate, though it failed, does not count against the limit.
type attempt func(timeout time.Duration) (advanced bool, err error)

func (m Limits) retry(ctx context.Context, try attempt) error {
	policy := retry.Policy{Attempts: m.Attempts, First: m.BackOff, Longest: maxWait, Wait: func(cause error, d time.Duration) error {
		if isLocal(cause) {
			return cause
		}
		_ = retry.Sleep(ctx, min(d, maxWait))
		return context.Cause(ctx)
	}}
	resumed := 0
	return policy.Do(ctx, func() (bool, error) {
		advanced, err := try(m.Timeout)
		if advanced {
			resumed++
		}
		return advanced && resumed <= maxResumptions, err
	})
}

// retryUnlessDown keeps a dead archive from costing every file all its time-outs.
func (m Limits) retryUnlessDown(ctx context.Context, failures *atomic.Int32, try attempt) error {
	if failures.Load() >= outageAfter {
		m.Attempts, m.Timeout = 1, m.Timeout/4
	}
	err := m.retry(ctx, try)
	if isTransient(err) {
		failures.Add(1)
	} else {
		failures.Store(0)
	}
	return err
}

func (c *Client) failuresOf(collector Collector) *atomic.Int32 {
	if c.failures[collector] == nil {
		c.failures[collector] = new(atomic.Int32)
	}
	return c.failures[collector]
}

// get hands the response to use, and gives up when the server has not sent its quota within timeout.
func (c *Client) get(ctx context.Context, u *url.URL, header http.Header, timeout time.Duration, use func(*http.Response) error) error {
	ctx, stop := context.WithTimeoutCause(ctx, maxTransferTime, errors.New("the transfer takes more than an hour"))
	defer stop()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := startWatchdog(timeout, c.limits.quota(timeout), cancel)
	defer watchdog.timer.Stop()

	err := c.http.Do(ctx, http.MethodGet, u.String(), header, nil, func(response *http.Response) error {
		response.Body = watchedBody{response.Body, watchdog}
		return use(response)
	})
	switch {
	case err == nil || isLocal(err):
		return err
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return errors.New("the server breaks off the transfer")
	}
	return httpclient.Cause(err)
}

// copyAtMost is [io.Copy] for a sender that might never end.
func copyAtMost(to io.Writer, from io.Reader, limit int64) error {
	n, err := io.Copy(to, io.LimitReader(from, limit+1))
	if n > limit {
		return retry.Permanent(fmt.Errorf("the server sends more than %s", phrase.Size(limit)))
	}
	return err
}
