package feed

import (
	"iter"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

const (
	// disorder is how far out of order a record may be with its date still right.
	disorder = 20 * rib.Minute
	// At a file's edge only the pace of the file tells a wrong date from a real gap. These gaps are
	// believed in a busy file, in any other, and before a file of one record.
	busyGap, sparseGap, loneGap = rib.Hour, 2 * rib.Day, 365 * rib.Day
	busySteps                   = 100     // the distinct times that make a file busy
	maxRecordEvents             = 1 << 15 // more than a BGP message has prefixes
)

// A record is the events in a row that one wrong date could account for: a peer's message, or a RIB's entries for a prefix.
type record struct {
	at     rib.Instant
	peer   bgp.Peer
	prefix netip.Prefix
}

func recordOf(e *mrt.Event) record {
	if e.Kind == mrt.RIB {
		return record{at: rib.InstantOf(e.Time), prefix: e.Prefix}
	}
	return record{at: rib.InstantOf(e.Time), peer: e.Peer}
}

func near(a, b rib.Instant) bool { return a.Since(b)+b.Since(a) <= disorder }

// timesAfter returns the times of the records that follow r, as far as they are needed to judge its date.
func timesAfter(r record, ahead iter.Seq[*mrt.Event]) (times []rib.Instant) {
	own, events := r.at, 0
	for e := range ahead {
		next := recordOf(e)
		if events++; next != r && (len(times) < 2 || next.at != r.at) || events > maxRecordEvents {
			times = append(times, next.at)
		}
		if r = next; len(times) > 0 && near(own, times[0]) || len(times) > busySteps || events > maxRecordEvents {
			break
		}
	}
	return times
}

// A pace is how a file's time has moved.
type pace struct {
	now     rib.Instant
	steps   int
	longest rib.Instant
}

func (p *pace) step(to rib.Instant) {
	if p.steps > 0 {
		p.longest = max(p.longest, to.Since(p.now))
	}
	p.now, p.steps = to, p.steps+1
}

// allows reports whether such a file may have such a gap.
func (p *pace) allows(gap rib.Instant) bool {
	return gap <= busyGap || gap <= sparseGap && p.steps < busySteps || gap/4 <= p.longest
}

// A dater finds the lone records of one file whose dates their neighbours contradict. A date that
// the next record bears out is right, however far it leaps: that is a gap in the data.
type dater struct {
	pace
	before, after rib.Instant // where the data before the file ends and that after it starts, or 0

	wrong      record // the one being corrected
	correcting bool
	count      int
	first      [2]time.Time // the first wrong date, and its correction
}

// appendTimes appends the time of each event that differs from the one before.
func appendTimes(times []rib.Instant, events []mrt.Event) []rib.Instant {
	for i := range events {
		if at := rib.InstantOf(events[i].Time); i == 0 || at != times[len(times)-1] {
			times = append(times, at)
		}
	}
	return times
}

// accept takes the place of correct for events whose times, from appendTimes, have no leap. It reports whether they are such.
func (d *dater) accept(times []rib.Instant) bool {
	p := d.pace
	for _, at := range times {
		if d.correcting || p.steps == 0 || !near(at, p.now) {
			return false
		}
		if at != p.now {
			p.step(at)
		}
	}
	d.pace = p
	return true
}

// correct gives each event of a wrongly dated record its neighbour's time. ahead yields what follows events.
// It reports whether it has changed any.
func (d *dater) correct(events []mrt.Event, ahead iter.Seq[*mrt.Event]) (changed bool) {
	for i := range events {
		e := &events[i]
		at := rib.InstantOf(e.Time)
		if d.correcting = d.correcting && recordOf(e) == d.wrong; d.correcting {
			e.Time, changed = d.now.Time(), true
			continue
		}
		if d.steps == 0 || !near(at, d.now) {
			at = d.dateOf(at, timesAfter(recordOf(e), join(events[i+1:], ahead)))
			if at != rib.InstantOf(e.Time) {
				if d.count++; d.count == 1 {
					d.first = [2]time.Time{e.Time, at.Time()}
				}
				d.wrong, d.correcting, e.Time, changed = recordOf(e), true, at.Time(), true
			}
		}
		if d.steps == 0 || at != d.now {
			d.step(at)
		}
	}
	return changed
}

func join(events []mrt.Event, rest iter.Seq[*mrt.Event]) iter.Seq[*mrt.Event] {
	return func(yield func(*mrt.Event) bool) {
		for i := range events {
			if !yield(&events[i]) {
				return
			}
		}
		rest(yield)
	}
}

// dateOf returns the date to believe of a record that says at, and is followed by records of those times.
func (d *dater) dateOf(at rib.Instant, following []rib.Instant) rib.Instant {
	if date := d.likelyDate(at, following); date <= at || date.Time().Before(time.Now()) {
		return date
	}
	return at // however many records lie in the future, it is they that are wrong
}

func (d *dater) likelyDate(at rib.Instant, following []rib.Instant) rib.Instant {
	leadsToNextFile := d.after != 0 && at.Since(d.after) <= disorder
	switch {
	case len(following) > 0 && near(at, following[0]):
	case len(following) > 0 && d.steps == 0:
		if d.isWrongStart(at, following) {
			return following[0]
		}
	case len(following) > 0:
		if next := following[0]; d.now.Since(next) <= disorder && (at > next || at < d.now) {
			return d.now
		}
	case d.steps == 0:
		if d.before != 0 && at.Since(d.before) > loneGap && !leadsToNextFile {
			return d.before
		}
	case at < d.now || !d.allows(at-d.now) && !leadsToNextFile:
		return d.now
	}
	return at
}

// isWrongStart judges a file's first record, which is far from the second.
func (d *dater) isWrongStart(at rib.Instant, following []rib.Instant) bool {
	second, onlyTwo := following[0], len(following) == 1
	isBehind := func(t rib.Instant) bool { return d.before.Since(t) > busyGap }
	if at > second {
		return onlyTwo && (!isBehind(second) || isBehind(at)) || !onlyTwo && at.Since(following[1]) > disorder
	}
	var rest pace
	for _, t := range following {
		rest.step(t)
	}
	secondStands := !onlyTwo && second.Since(following[1]) <= disorder
	return !rest.allows(second-at) && (isBehind(at) && (onlyTwo || secondStands) || d.before == 0 && secondStands)
}
