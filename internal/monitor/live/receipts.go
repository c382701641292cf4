package live

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

// receipts tracks which subscriptions the server has yet to acknowledge. Keepalives
// flow whatever else is refused, so nothing else tells that. It is safe for concurrent use.
type receipts struct {
	mu      sync.Mutex
	awaited []awaited // on this connection, oldest first
	allSent bool      // this connection has been sent all that is due
	carried time.Time // since when an earlier connection waited, until this one has all its receipts
}

type awaited struct {
	kind string
	sent time.Time
}

// kindOf makes one of the two names of session changes, since a server need know only one.
func kindOf(messageType string) string {
	if messageType == formerStateType {
		return stateType
	}
	return messageType
}

// connected starts a new connection's account.
func (r *receipts) connected() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.carried, r.awaited, r.allSent = r.oldest(), nil, false
}

// expect notes a subscription before it is sent.
func (r *receipts) expect(s subscription, now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.Type != formerStateType {
		r.awaited = append(r.awaited, awaited{s.Type, now})
	}
}

func (r *receipts) caughtUp() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.allSent = true
	r.settle()
}

// take counts a receipt for the oldest subscription of its type, or of any if it names none.
// The rest of what the server echoes may be in its own form, and is not compared.
func (r *receipts) take(messageType string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if i := slices.IndexFunc(r.awaited, func(a awaited) bool { return messageType == "" || a.kind == kindOf(messageType) }); i >= 0 {
		r.awaited = slices.Delete(r.awaited, i, i+1)
	}
	r.settle()
}

func (r *receipts) settle() {
	if r.allSent && len(r.awaited) == 0 {
		r.carried = time.Time{}
	}
}

func (r *receipts) oldest() time.Time {
	if len(r.awaited) == 0 {
		return r.carried
	}
	return cmp.Or(r.carried, r.awaited[0].sent)
}

// overdue reports whether a receipt has been lacking for longer than patience, and since when.
func (r *receipts) overdue(patience time.Duration) (since time.Time, is bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	since = r.oldest()
	return since, !since.IsZero() && time.Since(since) > patience
}
