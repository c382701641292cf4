package notify

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	firstBackoff   = time.Second
	maxWaiting     = 3 * time.Minute // for one message in one run
	attemptTimeout = 30 * time.Second
	attemptGrace   = 2 * time.Second
)

// An outlook says what may come of trying again.
type outlook int

const (
	passing    outlook = iota // it may work in a moment
	lasting                   // somebody has to mend the destination or the job file
	badMessage                // the destination refuses this message, but may take others
)

// A failure is an attempt that failed in a known way.
type failure struct {
	error
	outlook    outlook
	retryAfter time.Duration
}

func (f *failure) Unwrap() error { return f.error }

// asFailure takes an error of no known kind, as the network's are, for a passing one.
func asFailure(err error) *failure {
	if f, known := errors.AsType[*failure](err); known {
		return f
	}
	return &failure{error: err}
}

// patience is how hard a message is tried within one run.
type patience struct {
	attempts int
	sleep    func(context.Context, time.Duration) error
}

var usualPatience = patience{attempts: 5, sleep: httpclient.Sleep}

// retry makes attempts until one succeeds or waiting has no more point.
func (p patience) retry(ctx context.Context, attempt func(context.Context) error) error {
	var waited time.Duration
	for n := 1; ; n++ {
		err := try(ctx, attempt)
		if err == nil || ctx.Err() != nil {
			return err
		}
		f := asFailure(err)
		wait := max(f.retryAfter, firstBackoff<<(n-1))
		switch waited += wait; {
		case f.outlook != passing || p.attempts == 1:
			return err
		case n == p.attempts:
			return fmt.Errorf("%w, in %d attempts", err, n)
		case waited > maxWaiting:
			return fmt.Errorf("%w, and asks to wait for %s", err, phrase.Duration(wait))
		}
		if err := p.sleep(ctx, wait); err != nil {
			return err
		}
	}
}

// try lets an attempt outlive an interrupt for a moment, since one that is cut
// off may have arrived, and would be sent again.
func try(ctx context.Context, attempt func(context.Context) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), attemptTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(attemptGrace, cancel) })()
	return attempt(limited)
}
