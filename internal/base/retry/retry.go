// Package retry repeats what has failed, with waits that double.
package retry

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"
)

// An Error says what to expect of another attempt. An error of any other type,
// as the network's are, counts as transient.
type Error struct {
	Err       error
	Permanent bool          // another attempt would fail in the same way
	After     time.Duration // the wait that the other side asks for
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Permanent marks err as not worth another attempt.
func Permanent(err error) error { return &Error{Err: err, Permanent: true} }

// IsTransient reports whether err is a failure that another attempt may not meet.
func IsTransient(err error) bool {
	e, known := errors.AsType[*Error](err)
	return err != nil && (!known || !e.Permanent)
}

// After returns the wait that err asks for, or zero.
func After(err error) time.Duration {
	if e, known := errors.AsType[*Error](err); known {
		return e.After
	}
	return 0
}

// A Policy is how often and how soon to try again.
type Policy struct {
	Attempts       int           // failures in a row after which to give up; 0 is no limit
	First, Longest time.Duration // the bounds of the backoff
	// Jitter takes up to half off each backoff, so that clients which lost one server do not come back together.
	Jitter bool
	// Wait, if set, stands for [Sleep] after a failure. It may report or shorten the wait, or give up with an error.
	Wait func(cause error, d time.Duration) error
}

// Do calls try until it succeeds, its error is permanent, the policy gives up or ctx ends.
// An attempt that fails after making progress starts the count and the backoff afresh.
func (p Policy) Do(ctx context.Context, try func() (progressed bool, err error)) error {
	if p.Wait == nil {
		p.Wait = func(_ error, d time.Duration) error { return Sleep(ctx, d) }
	}
	for failures := 0; ; {
		progressed, err := try()
		if failures++; progressed {
			failures = 0
		}
		if !IsTransient(err) || ctx.Err() != nil || p.Attempts > 0 && failures >= p.Attempts {
			return err
		}
		if err := p.Wait(err, max(p.backoff(failures), After(err))); err != nil {
			return err
		}
	}
}

func (p Policy) backoff(failures int) time.Duration {
	const maxDoublings = 16 // against overflow
	d := min(min(p.First, p.Longest)<<min(max(failures-1, 0), maxDoublings), p.Longest)
	if p.Jitter {
		d -= rand.N(d/2 + 1)
	}
	return d
}

// Sleep waits for d, or until ctx ends.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
