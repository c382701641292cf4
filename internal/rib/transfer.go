package rib

// TransferSpan is how long a peer is given to send its table once its session is up.
const TransferSpan = 15 * Minute

// leakRate is how many leaked routes within a minute make a flood of them.
const leakRate = 500

// Transfer recognises a peer's table transfers, in which old routes look new. Many
// collectors log no changes of state, and there a flood of announcements is the only sign.
// A large leak is a flood too, so the paths of a transfer must be ordinary.
type Transfer struct {
	From, Until   Instant // the latest transfer
	minute        Instant // the start of the one being counted
	count, leaked int
}

// TransferRule says which floods are table transfers.
type TransferRule struct {
	Rate          int     // announcements within a minute
	ClockMinutes  bool    // times are rounded down to the minute; else a minute starts at an announcement
	Before, After Instant // how far a transfer reaches back from its first minute, and on from its last announcement
}

// Active reports whether the peer is sending its table at that time.
func (t *Transfer) Active(now Instant) bool { return now < t.Until && now >= t.From }

// Start begins the transfer of a session that has come up.
func (t *Transfer) Start(now Instant) { t.From, t.Until = now, now+TransferSpan }

// Count takes an announcement, which may begin or prolong a transfer.
func (t *Transfer) Count(now Instant, rule TransferRule) {
	if rule.ClockMinutes {
		now = max(now-now%Minute, t.minute)
	}
	t.turnMinute(now)
	if t.count++; t.count < rule.Rate || t.IsLeakFlood(now) {
		return
	}
	if !t.Active(now) {
		t.From = t.minute.Since(rule.Before)
	}
	t.Until = now + rule.After
}

// CountLeak takes an announcement whose path is a leak. A flood of them shows that no transfer is going on.
func (t *Transfer) CountLeak(now Instant) {
	t.turnMinute(now)
	if t.leaked++; t.IsLeakFlood(now) && t.Active(now) {
		t.From, t.Until = 0, 0
	}
}

// IsLeakFlood reports whether this minute has brought many leaks, and at least half as many as were given to Count.
func (t *Transfer) IsLeakFlood(now Instant) bool {
	return t.leaked >= leakRate && 2*t.leaked >= t.count && now.Since(t.minute) < Minute
}

// ForgetLeaks starts the count of leaks anew.
func (t *Transfer) ForgetLeaks() { t.leaked = 0 }

func (t *Transfer) turnMinute(now Instant) {
	if now.Since(t.minute) >= Minute {
		t.minute, t.count, t.leaked = now, 0, 0
	}
}
