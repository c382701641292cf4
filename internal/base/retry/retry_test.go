package retry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
	"time"
)

var (
	errFlaky    = errors.New("flaky")
	errProgress = errors.New("flaky, after some progress")
)

func TestDo(t *testing.T) {
	refused, busy := fmt.Errorf("get: %w", Permanent(io.EOF)), &Error{Err: errFlaky, After: 60}
	for name, test := range map[string]struct {
		attempts int
		errs     []error // the last is returned
		waits    []time.Duration
	}{
		"success":               {3, []error{nil}, nil},
		"doubles up to Longest": {0, []error{errFlaky, errFlaky, errFlaky, errFlaky, nil}, []time.Duration{2, 4, 8, 10}},
		"gives up":              {3, []error{errFlaky, errFlaky, errFlaky}, []time.Duration{2, 4}},
		"permanent":             {3, []error{errFlaky, refused}, []time.Duration{2}},
		"asked to wait":         {3, []error{busy, errFlaky, nil}, []time.Duration{60, 4}},
		"progress":              {3, []error{errFlaky, errFlaky, errProgress, errFlaky, errFlaky, errFlaky}, []time.Duration{2, 4, 2, 2, 4}},
	} {
		var waits []time.Duration
		p := Policy{Attempts: test.attempts, First: 2, Longest: 10, Wait: func(_ error, d time.Duration) error { waits = append(waits, d); return nil }}
		calls := 0
		err := p.Do(t.Context(), func() (bool, error) {
			calls++
			return errors.Is(test.errs[calls-1], errProgress), test.errs[calls-1]
		})
		if calls != len(test.errs) || !errors.Is(err, test.errs[calls-1]) || !slices.Equal(waits, test.waits) {
			t.Errorf("%s: %v after %d attempts and the waits %v", name, err, calls, waits)
		}
	}
}

func TestWaitMayGiveUp(t *testing.T) {
	p := Policy{Wait: func(cause error, _ time.Duration) error { return fmt.Errorf("%w, too late", cause) }}
	if err := p.Do(t.Context(), func() (bool, error) { return false, errFlaky }); err.Error() != "flaky, too late" {
		t.Error(err)
	}
}

func TestAnInterruptEndsTheWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(time.Millisecond, cancel)
	calls := 0
	err := Policy{First: time.Hour, Longest: time.Hour}.Do(ctx, func() (bool, error) { calls++; return false, errFlaky })
	if err == nil || calls != 1 {
		t.Errorf("%v after %d attempts", err, calls)
	}
}

func TestJitterStaysWithinHalfOfTheBackoff(t *testing.T) {
	seen := map[time.Duration]bool{}
	for failures := 10; failures < 200; failures++ {
		d := Policy{First: time.Second, Longest: time.Minute, Jitter: true}.backoff(failures)
		if seen[d] = true; d < time.Minute/2 || d > time.Minute {
			t.Fatalf("the backoff after %d failures is %v", failures, d)
		}
	}
	if len(seen) == 1 {
		t.Error("there is no jitter")
	}
}
