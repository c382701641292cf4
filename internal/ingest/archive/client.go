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
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Manners is how hard a [Client] tries.
type Manners struct {
	Parallel int           `yaml:"parallel"` // downloads at once
	Timeout  time.Duration `yaml:"timeout"`  // of silence
	Attempts int           `yaml:"attempts"` // in a row that bring nothing
	BackOff  time.Duration `yaml:"back-off"` // the first wait; each is twice the last
}

// DefaultManners suit the public archives.
var DefaultManners = Manners{Parallel: 4, Timeout: 30 * time.Second, Attempts: 4, BackOff: time.Second}

const (
	maxWait         = 2 * time.Minute // between attempts, whatever a server asks for
	maxTransferTime = time.Hour       // of one attempt, against a trickle
	maxResumptions  = 100
	// After so many requests in a row have failed for good, an archive is taken
	// to be down. Until it answers again, each gets one short attempt.
	outageAfter = 8
)

var errNotURL = errors.New("this is not a URL; write one that starts with https:// or http://")

// Client talks to the archives, through the environment's proxies. It serves
// one run, and one goroutine: it asks for each listing only once.
type Client struct {
	mirrors  Mirrors
	manners  Manners
	cache    *Cache
	http     *http.Client
	listings map[string]listing
	failures map[Collector]*atomic.Int32
}

// NewClient returns a client that downloads into cache.
func NewClient(cache *Cache, mirrors Mirrors, manners Manners) *Client {
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, MaxIdleConnsPerHost: manners.Parallel, IdleConnTimeout: 30 * time.Second}
	return &Client{
		mirrors: mirrors, manners: manners, cache: cache, http: &http.Client{Transport: transport},
		listings: map[string]listing{}, failures: map[Collector]*atomic.Int32{},
	}
}

// Close drops the idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// A statusError is an answer that was not the one hoped for.
type statusError struct {
	code       int
	retryAfter time.Duration
}

func (e *statusError) Error() string {
	return fmt.Sprintf("the server answers %d %s", e.code, http.StatusText(e.code))
}

func refusal(response *http.Response) error {
	return &statusError{response.StatusCode, httpclient.RetryAfter(response.Header, time.Now())}
}

func isNotFound(err error) bool {
	status, ok := errors.AsType[*statusError](err)
	return ok && status.code == http.StatusNotFound
}

// A finalError is one that another attempt would meet again.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

func isTransient(err error) bool {
	if status, ok := errors.AsType[*statusError](err); ok {
		return status.code >= 500 || status.code == http.StatusTooManyRequests || status.code == http.StatusRequestTimeout
	}
	_, final := errors.AsType[finalError](err)
	return err != nil && !final && !isLocal(err)
}

// An attempt that has advanced, though it failed, does not count against the limit.
type attempt func(timeout time.Duration) (advanced bool, err error)

func (m Manners) retry(ctx context.Context, try attempt) error {
	for failed, resumed := 0, 0; ; {
		advanced, err := try(m.Timeout)
		if !isTransient(err) {
			return err
		}
		if failed++; advanced && resumed < maxResumptions {
			failed, resumed = 0, resumed+1
		}
		if failed >= m.Attempts {
			return err
		}
		wait := min(m.BackOff, maxWait) << min(max(failed-1, 0), 16)
		if status, ok := errors.AsType[*statusError](err); ok {
			wait = max(wait, status.retryAfter)
		}
		if err := httpclient.Sleep(ctx, min(wait, maxWait)); err != nil {
			return err
		}
	}
}

// retryUnlessDown keeps a dead archive from costing every file all its time-outs.
func (m Manners) retryUnlessDown(ctx context.Context, failures *atomic.Int32, try attempt) error {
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

// get hands the response to use, and gives up when the server is silent for timeout.
func (c *Client) get(ctx context.Context, u *url.URL, header http.Header, timeout time.Duration, use func(*http.Response) error) error {
	ctx, stop := context.WithTimeoutCause(ctx, maxTransferTime, errors.New("the transfer takes more than an hour"))
	defer stop()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(timeout, func() { cancel(fmt.Errorf("the server is silent for %s", phrase.Duration(timeout))) })
	defer watchdog.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
	if err != nil {
		return finalError{errNotURL}
	}
	request.Header = header
	request.Header.Set("User-Agent", httpclient.UserAgent())
	response, err := c.http.Do(request)
	if err == nil {
		defer response.Body.Close()
		response.Body = watchedBody{response.Body, watchdog, timeout}
		err = use(response)
	}
	return explainTransfer(ctx, err)
}

func explainTransfer(ctx context.Context, err error) error {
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

// A watchedBody runs the watchdog only while it waits, since a slow disk is not the server's silence.
type watchedBody struct {
	io.ReadCloser
	watchdog *time.Timer
	timeout  time.Duration
}

func (b watchedBody) Read(p []byte) (int, error) {
	b.watchdog.Reset(b.timeout)
	defer b.watchdog.Stop()
	return b.ReadCloser.Read(p)
}

// copyAtMost is [io.Copy] for a sender that might never end.
func copyAtMost(to io.Writer, from io.Reader, limit int64) error {
	n, err := io.Copy(to, io.LimitReader(from, limit+1))
	if n > limit {
		return finalError{fmt.Errorf("the server sends more than %s", phrase.Size(limit))}
	}
	return err
}
