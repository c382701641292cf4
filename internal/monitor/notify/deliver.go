package notify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/db/outbox"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A Delivery is what a run did for one destination.
type Delivery struct {
	Destination     Destination
	Incidents, Gaps int // in this run's digest
	ROAChanges      int // frozen in this run
	Sent, Waiting   int // messages, those of earlier runs included
	Err             error

	retryAfter time.Duration // how long the destination wants to be left alone
}

// String returns a line for a log.
func (d Delivery) String() string {
	switch incidents, gaps := phrase.Plural(d.Incidents, "incident"), phrase.Plural(d.Gaps, "gap"); {
	case d.Err != nil:
		return fmt.Sprintf("%v: %s left for another try", d.Destination, phrase.Plural(d.Waiting, "message"))
	case d.ROAChanges > 0:
		return fmt.Sprintf("%v: told of %s, %s and %s to ROAs", d.Destination, incidents, gaps, phrase.Plural(d.ROAChanges, "change"))
	case d.Incidents+d.Gaps > 0:
		return fmt.Sprintf("%v: told of %s and %s", d.Destination, incidents, gaps)
	case d.Sent > 0:
		return fmt.Sprintf("%v: sent %s that had been waiting", d.Destination, phrase.Plural(d.Sent, "message"))
	}
	return fmt.Sprintf("%v: nothing new", d.Destination)
}

// Deliver sends each destination what earlier runs left, and one digest of what
// is new. If it fails, what was not delivered waits for the next call.
func (o *Outbox) Deliver(ctx context.Context) ([]Delivery, error) {
	deliveries := make([]Delivery, len(o.destinations))
	var all sync.WaitGroup
	for i, to := range o.destinations {
		all.Go(func() { deliveries[i] = o.deliverTo(ctx, to, true) })
	}
	all.Wait()
	errs := []error{o.warnOfUnheard(ctx)}
	for _, d := range deliveries {
		errs = append(errs, d.Err)
	}
	if errors.Join(errs...) != nil && ctx.Err() != nil {
		return deliveries, ctx.Err()
	}
	return deliveries, errors.Join(errs...)
}

func (o *Outbox) deliverTo(ctx context.Context, to Destination, renew bool) Delivery {
	d := Delivery{Destination: to}
	digest, freezeErr := o.freeze(ctx, to)
	if freezeErr == nil {
		d.Incidents, d.Gaps = len(digest.notices), len(digest.gaps)
		d.ROAChanges, freezeErr = o.freezeROAs(ctx, to, digest.made)
	}
	err := cmp.Or(o.sendWaiting(ctx, &d), freezeErr)
	if err == nil && renew {
		err = o.renewAlerts(ctx, to)
	}
	if err != nil {
		d.retryAfter = retry.After(err)
		d.Err = fmt.Errorf("%v: %w", to, to.secrets.redact(err))
	}
	return d
}

// sendWaiting sends messages in order, and stops at a failure unless that was the fault of one message alone.
func (o *Outbox) sendWaiting(ctx context.Context, d *Delivery) (failed error) {
	to := d.Destination
	messages, err := o.tables.Waiting(ctx, to.id)
	if err != nil {
		return err
	}
	d.Waiting = len(messages)
	for i, m := range messages {
		if i > 0 && to.service.pause > 0 {
			if err := o.sleep(ctx, to.service.pause); err != nil {
				return err
			}
		}
		err := o.send(ctx, to, m)
		if err == nil {
			d.Sent, d.Waiting = d.Sent+1, d.Waiting-1
			err = o.delivered(ctx, to, m)
		}
		if _, alone := errors.AsType[rejection](err); err != nil && !alone {
			return err
		}
		failed = cmp.Or(failed, err)
	}
	return failed
}

// delivered starts the hour of a brief page only now, so that one that comes late is not resolved at once.
func (o *Outbox) delivered(ctx context.Context, to Destination, m outbox.Message) error {
	if p, pages := to.channel.(*pagerDuty); pages {
		if resolve := p.resolveOfBrief(m.Body); resolve != nil {
			return o.tables.FollowUp(ctx, m, resolve, time.Now().Add(briefLifetime))
		}
	}
	return o.tables.Delivered(ctx, m)
}

func (o *Outbox) send(ctx context.Context, to Destination, stored outbox.Message) error {
	m := message{stored, time.Now()}
	limits := o.retries
	limits.timeout = cmp.Or(to.timeout, limits.timeout)
	return limits.retry(ctx, func(ctx context.Context) error { return to.channel.send(ctx, m) })
}

// How [Outbox.Serve] paces itself.
const (
	restAfterFailure = time.Minute
	renewEvery       = 10 * time.Minute
)

// Serve delivers at every interval until ctx ends, to each destination at its own
// pace, and passes failures and what was sent to [Options.Warn].
func (o *Outbox) Serve(ctx context.Context, interval time.Duration) {
	var all sync.WaitGroup
	for _, to := range o.destinations {
		all.Go(func() { o.serve(ctx, to, interval) })
	}
	for o.sleep(ctx, interval) == nil {
		if err := o.warnOfUnheard(ctx); err != nil && ctx.Err() == nil {
			o.warnf("%v", err)
		}
	}
	all.Wait()
}

func (o *Outbox) serve(ctx context.Context, to Destination, interval time.Duration) {
	var renewed time.Time
	for rest := time.Duration(0); o.sleep(ctx, rest) == nil; {
		renew := time.Since(renewed) >= renewEvery
		d := o.deliverTo(ctx, to, renew)
		if rest = interval; d.Err != nil && ctx.Err() == nil {
			o.warnf("%v", d.Err)
			rest = max(interval, restAfterFailure, d.retryAfter)
		} else if d.Err == nil && d.Sent > 0 {
			o.warnf("%v", d)
		}
		if renew && d.Err == nil {
			renewed = time.Now()
		}
	}
}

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
	timeout  time.Duration // of each
	sleep    func(context.Context, time.Duration) error
}

var usualRetries = retries{attempts: 5, timeout: attemptTimeout, sleep: retry.Sleep}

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
	return policy.Do(ctx, func() (bool, error) { return false, r.try(ctx, attempt) })
}

// try lets an attempt outlive an interrupt for a moment, since one that is cut
// off may have arrived, and would be sent again.
func (r retries) try(ctx context.Context, attempt func(context.Context) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), r.timeout)
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(attemptGrace, cancel) })()
	return attempt(limited)
}
