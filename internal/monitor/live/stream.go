package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

const (
	publicURL     = "wss://ris-live.ripe.net/v1/ws/"
	maxFrameBytes = 4 << 20 // a 64 KB UPDATE of short prefixes, in hexadecimal and as text, fits several times
	dialTimeout   = 30 * time.Second
	maxRetryAfter = time.Hour
)

var client = httpclient.Following(1)

// ParseURL checks the address of the feed, and names this program in it, as RIPE asks. Without one it gives RIS Live's.
func ParseURL(written yamlfile.At[string]) (*url.URL, error) {
	u, err := url.Parse(cmp.Or(written.Value, publicURL))
	if err != nil || u.Scheme != "ws" && u.Scheme != "wss" || u.Hostname() == "" {
		return nil, written.Place.Errorf("ris-live is not a WebSocket URL; write one like %s", publicURL)
	}
	if query := u.Query(); !query.Has("client") {
		query.Set("client", "bgpscope")
		u.RawQuery = query.Encode()
	}
	return u, nil
}

// A stream keeps a connection to the feed, and passes on its sound messages.
type stream struct {
	url      *url.URL
	interest *interest
	receipts *receipts
	pace     pace
	log      *log
	calendar calendar
}

// run reconnects until ctx ends, and then closes out.
func (s *stream) run(ctx context.Context, out chan<- *message) {
	defer close(out)
	policy := retry.Policy{First: s.pace.firstBackoff, Longest: s.pace.maxBackoff, Jitter: true, Wait: func(cause error, d time.Duration) error {
		d = min(d, maxRetryAfter)
		s.log.printf("%s: %v; connecting again in %s", s.url.Host, cause, phrase.Duration(d))
		return retry.Sleep(ctx, d)
	}}
	_ = policy.Do(ctx, func() (bool, error) { // it ends only with ctx
		began := time.Now()
		err := s.connect(ctx, out)
		return time.Since(began) > 2*s.pace.silence, err // one that outlived the wait for silence has worked
	})
}

func (s *stream) connect(ctx context.Context, out chan<- *message) error {
	dialing, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	options := &websocket.DialOptions{HTTPClient: client.HTTP, HTTPHeader: httpclient.Header(), CompressionMode: websocket.CompressionContextTakeover}
	conn, response, err := websocket.Dial(dialing, s.url.String(), options) //nolint:bodyclose // the library closes it
	if err != nil && response != nil {
		err = fmt.Errorf("the server answers %d instead of opening a WebSocket", response.StatusCode)
		return &retry.Error{Err: err, After: httpclient.RetryAfter(response.Header, time.Now())}
	} else if err != nil {
		return httpclient.Cause(err)
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(maxFrameBytes)
	s.log.printf("%s: connected", s.url.Host)
	return s.receive(ctx, conn, out)
}

// errSilent says that a connection stands, but brings no message that can be used.
var errSilent = errors.New("the stream is silent")

func (s *stream) receive(ctx context.Context, conn *websocket.Conn, out chan<- *message) error {
	session, hangUp := context.WithCancelCause(context.WithoutCancel(ctx))
	defer hangUp(nil)
	defer context.AfterFunc(ctx, func() {
		time.AfterFunc(time.Second, func() { hangUp(nil) }) // if the server does not answer the goodbye
		_ = conn.Close(websocket.StatusGoingAway, "")
	})()
	s.receipts.connected()
	began := time.Now()
	var subscribing sync.WaitGroup
	subscribing.Go(func() { s.subscribe(session, conn) })
	defer func() { hangUp(nil); subscribing.Wait() }() // it must not add to the next connection's account
	watchdog := time.AfterFunc(s.pace.silence, func() { hangUp(errSilent) })
	defer watchdog.Stop()
	for {
		_, frame, err := conn.Read(session)
		if errors.Is(context.Cause(session), errSilent) {
			return fmt.Errorf("%w for %s", errSilent, phrase.Duration(s.pace.silence))
		} else if err != nil {
			return fmt.Errorf("the connection is lost: %w", httpclient.Cause(err))
		}
		if m := s.accept(frame); m != nil {
			watchdog.Stop() // waiting for the detector is no silence
			out <- m
			watchdog.Reset(s.pace.silence)
		}
		// Until then the subscriptions that were accepted are worth more than another try.
		if _, overdue := s.receipts.overdue(s.pace.resubscribe); overdue && time.Since(began) > s.pace.resubscribe {
			return errors.New("a subscription is still not acknowledged")
		}
	}
}

func (s *stream) accept(frame []byte) *message {
	m, err := parseFrame(frame, s.receipts.take)
	if m != nil {
		err = s.calendar.date(m, time.Now())
	}
	if err != nil {
		s.log.reject(err)
		return nil
	}
	return m
}

// subscribe sends the subscriptions at a pace that the server accepts, and goes on
// with those that are added later. A failure shows in the reading.
func (s *stream) subscribe(ctx context.Context, conn *websocket.Conn) {
	type request struct {
		Type string       `json:"type"`
		Data subscription `json:"data"`
	}
	for fixed, followed := s.interest.fixed, 0; ; {
		next := s.interest.followedAfter(followed)
		due := len(fixed) > 0 || len(next.Prefixes) > 0
		if len(fixed) > 0 {
			next, fixed = fixed[0], fixed[1:]
		} else {
			followed += len(next.Prefixes)
		}
		if next.Options.IncludeRaw, next.Options.Acknowledge = true, true; due {
			s.receipts.expect(next, time.Now())
		} else {
			s.receipts.caughtUp()
		}
		if due && wsjson.Write(ctx, conn, request{"ris_subscribe", next}) != nil || retry.Sleep(ctx, s.pace.subscribe) != nil {
			return
		}
	}
}
