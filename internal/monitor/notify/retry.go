package notify

import (
	"context"
	"fmt"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	firstBackoff   = time.Second
	maxWaiting     = 3 * time.Minute // for one message in one run
	attemptTimeout = 30 * time.Second
	attemptGrace   = 2 * time.Second
)

// A rejection is a destination's refusal of one message. It may still take others.
type rejection struct{ error }

func rejected(err error) error { return retry.Permanent(rejection{err}) }

// retries is how hard a message is tried within one run.
type retries struct {
	attempts int
	sleep    func(context.Context, time.Duration) error
}

var usualRetries = retries{attempts: 5, sleep: retry.Sleep}

// retry makes attempts until one succeeds or waiting has no more point.
func (r retries) retry(ctx context.Context, attempt func(context.Context) error) error {
	var failures int
	var waited time.Duration
	policy := retry.Policy{First: firstBackoff, Longest: maxWaiting, Wait: func(cause error, d time.Duration) error {
		switch failures, waited = failures+1, waited+d; {
		case r.attempts == 1:
			return cause
		case failures == r.attempts:
			return fmt.Errorf("%w, in %d attempts", cause, failures)
		case waited > maxWaiting:
			return fmt.Errorf("%w, and asks to wait for %s", cause, phrase.Duration(d))
		}
		return r.sleep(ctx, d)
	}}
	return policy.Do(ctx, func() (bool, error) { return false, try(ctx, attempt) })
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
