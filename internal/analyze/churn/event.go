package churn

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
)

// EventKind is what an event did to a prefix's reachability.
type EventKind string

// The kinds of event.
const (
	Up      EventKind = "up"      // no peer was known to have a route before, and some has after
	Down    EventKind = "down"    // no peer is known to have a route after
	Reroute EventKind = "reroute" // some peer has a route before and after
)

// Event is a run of real changes to one prefix, at any peers, without a long silence.
type Event struct {
	Prefix      netip.Prefix `json:"prefix"`
	Origin      bgp.ASN      `json:"origin_asn,omitempty"`
	Kind        EventKind    `json:"kind"`
	Start       time.Time    `json:"start"`
	Convergence int          `json:"convergence_seconds"` // from the first change to the last
	Changes     int          `json:"changes"`
	Peers       int          `json:"peers"`
	Explored    int          `json:"explored_paths"` // that a peer announced and gave up again within the event
}

// Convergence sums up the events of one kind.
type Convergence struct {
	Kind      EventKind `json:"kind"`
	Events    int       `json:"events"`
	Median    int       `json:"median_seconds"`
	P90       int       `json:"p90_seconds"`
	Longest   int       `json:"longest_seconds"`
	Exploring int       `json:"exploring_events"`
	Explored  int       `json:"explored_paths"`
}

// event is a prefix's latest Event.
type event struct {
	number                      uint32
	start, end                  second
	origin                      bgp.ASN
	changes, peers, explored    uint32
	reachedBefore, reachedAfter bool
}

type eventLog struct {
	gap     int64
	kinds   map[EventKind]*eventTotals
	slowest ranking[Event]
}

type eventTotals struct {
	Convergence
	seconds map[int]int // how many events took so long
}

func newEventLog(opts Options) eventLog {
	return eventLog{
		gap: int64(opts.Gap / time.Second), kinds: map[EventKind]*eventTotals{},
		slowest: newRanking(opts, Events, func(a, b Event) int {
			return cmp.Or(b.Convergence-a.Convergence, a.Start.Compare(b.Start), a.Prefix.Compare(b.Prefix))
		}),
	}
}

// add takes a change before it is applied to p.
func (l *eventLog) add(p *prefixState, h *history, v verdict, now second) {
	e := &p.event
	if e.changes == 0 || int64(now)-int64(e.end) > l.gap {
		l.close(p)
		*e = event{number: e.number + 1, start: now, reachedBefore: p.holders > 0}
	}
	e.start, e.end, e.origin = min(e.start, now), max(e.end, now), p.origin
	e.changes++
	if h.event != e.number {
		h.event, h.onNewPath = e.number, false
		e.peers++
	}
	if v != newAttributes {
		if h.onNewPath {
			e.explored++
		}
		h.onNewPath = v != withdrawn
	}
}

func (e *event) kind() EventKind {
	switch {
	case !e.reachedAfter:
		return Down
	case !e.reachedBefore:
		return Up
	}
	return Reroute
}

func (l *eventLog) close(p *prefixState) {
	e := &p.event
	if e.changes == 0 {
		return
	}
	done := Event{p.prefix, e.origin, e.kind(), timeOf(e.start), int(e.end - e.start), int(e.changes), int(e.peers), int(e.explored)}
	l.slowest.add(done)
	totals := l.kinds[done.Kind]
	if totals == nil {
		totals = &eventTotals{Convergence{Kind: done.Kind}, map[int]int{}}
		l.kinds[done.Kind] = totals
	}
	totals.Events++
	totals.Exploring += min(done.Explored, 1)
	totals.Explored += done.Explored
	totals.seconds[done.Convergence]++
}

func (l *eventLog) convergence() (list []Convergence) {
	for _, kind := range []EventKind{Up, Down, Reroute} {
		if t := l.kinds[kind]; t != nil {
			t.Median, t.P90, t.Longest = t.percentile(50), t.percentile(90), t.percentile(100)
			list = append(list, t.Convergence)
		}
	}
	return list
}

// percentile uses the nearest rank.
func (t *eventTotals) percentile(percent int) (seconds int) {
	within := 0
	for _, seconds = range slices.Sorted(maps.Keys(t.seconds)) {
		if within += t.seconds[seconds]; 100*within >= percent*t.Events {
			break
		}
	}
	return seconds
}
