package rib

import (
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/internal/base/prefetch"
	"github.com/bgpscope/bgpscope/mrt"
)

// A Step is an event, and what has been worked out of it ahead of its turn, if anything.
type Step struct {
	Event *mrt.Event

	// [Applier.Prepare] sets these.
	key                          prefixKey
	prefixHash                   uint32
	value                        []byte
	hint                              // its hash is 0 unless value is that of the event
	newPeer, newPrefix, newValue bool // unlike the step before

	// [Applier.Ahead] sets these.
	hasPeer bool
	peer    PeerID
	next    Row // probably the row after the prefix's, or 0
}

// A Batch is the steps of some events, and the memory that they view.
type Batch struct {
	Steps  []Step
	values []byte
}

// Prepare fills b with all that can be worked out of the events without the table. It may run on any goroutine, while the table
// changes. The values of routes must then depend on nothing but their peer, family and attributes.
// noteOf, unless it is nil, returns the note that an announcement's value is to have if it is new.
func (a *Applier) Prepare(b *Batch, events []mrt.Event, noteOf func(value []byte) uint32) {
	b.Steps, b.values = slices.Grow(b.Steps[:0], len(events))[:len(events)], b.values[:0]
	previous := &Step{Event: new(mrt.Event)}
	for i := range events {
		s, e := &b.Steps[i], &events[i]
		*s = Step{Event: e, key: previous.key, prefixHash: previous.prefixHash}
		s.newPeer = e.Peer != previous.Event.Peer || e.Collector != previous.Event.Collector
		if s.newPrefix = i == 0 || e.Prefix != previous.Event.Prefix; s.newPrefix {
			s.key = keyOf(e.Prefix)
			s.prefixHash = a.finder.hash(s.key)
		}
		switch {
		case !e.HasRoute():
		case !s.newPeer && previous.hash != 0 && s.key.family == previous.key.family && isSameSlice(e.WireAttrs(), previous.Event.WireAttrs()):
			s.value, s.hint = previous.value, previous.hint
		default:
			start := len(b.values)
			b.values = a.encode(b.values, e)
			s.value, s.newValue = b.values[start:], true
			if s.hash = a.Values.hash(s.value); noteOf != nil && e.Kind == mrt.Announce {
				s.note = noteOf(s.value)
			}
		}
		previous = s
	}
}

func isSameSlice(a, b []byte) bool { return len(a) == len(b) && len(a) > 0 && &a[0] == &b[0] }

// groupSize is how many steps wait for their memory together.
const groupSize = 32

// Ahead yields the steps a group at a time, once what taking them will read is in the cache. Each step follows a
// chain of reads that all miss it: the prefix's slot, its row, the row's entries, the old value. A group waits once for each link.
func (a *Applier) Ahead(steps []Step) iter.Seq[[]Step] {
	return func(yield func([]Step) bool) {
		for len(steps) > 0 {
			group := steps[:min(groupSize, len(steps))]
			steps = steps[len(group):]
			a.fetchSlots(group)
			a.fetchRows(group)
			a.fetchEntries()
			prefetch.AddAll(&a.queue, steps[:min(groupSize, len(steps))])
			if a.fetchOldValues(group); !yield(group) {
				return
			}
		}
	}
}

func (a *Applier) fetchSlots(group []Step) {
	for i := range group {
		s := &group[i]
		if s.newPrefix {
			prefetch.Add(&a.queue, &a.finder.slots[a.finder.home(s.prefixHash)].hash)
		}
		if s.newPeer {
			prefetch.Add(&a.queue, &s.Event.Peer)
		}
		if s.newValue {
			prefetch.Add(&a.queue, &a.Values.home(s.hash).hash)
			prefetch.AddAll(&a.queue, s.value)
		}
	}
	a.queue.Flush()
}

func (a *Applier) fetchRows(group []Step) {
	var previous Step
	a.rowsAhead = a.rowsAhead[:0]
	for i := range group {
		s := &group[i]
		if s.newValue {
			if v := a.Values.guess(s.hash); v != 0 {
				a.Values.prefetch(&a.queue, v)
			}
		}
		if s.newPeer || !previous.hasPeer {
			previous.peer, previous.hasPeer = a.recentPeer(s.Event.Collector, s.Event.Peer)
		}
		if s.newPrefix || i == 0 {
			if previous.next = a.finder.guess(s.prefixHash); previous.next != 0 {
				a.rowsAhead = append(a.rowsAhead, previous.next-1)
				prefetch.Add(&a.queue, &a.row(previous.next-1).at)
			}
		}
		s.peer, s.hasPeer, s.next = previous.peer, previous.hasPeer, previous.next
	}
	a.tellAhead(0)
}

func (a *Applier) fetchEntries() {
	for _, r := range a.rowsAhead {
		prefetch.AddAll(&a.queue, a.Entries(r))
	}
	a.tellAhead(1)
}

func (a *Applier) tellAhead(depth int) {
	if a.OnRowsAhead != nil {
		a.OnRowsAhead(&a.queue, a.rowsAhead, depth)
	}
	a.queue.Flush()
}

func (a *Applier) fetchOldValues(group []Step) {
	for i := range group {
		if s := &group[i]; s.next != 0 && s.hasPeer {
			entries := a.Entries(s.next - 1)
			if place, found := find(entries, a.peers[s.peer].plain); found {
				s.place = uint32(place)
				a.Values.prefetch(&a.queue, entries[place].Value)
			}
		}
	}
	a.tellAhead(2)
}

// PrefetchValues asks for the values of all a row's routes at once.
func (a *Applier) PrefetchValues(r Row) {
	for _, e := range a.Entries(r) {
		a.Values.prefetch(&a.queue, e.Value)
	}
	a.queue.Flush()
}

func (a *Applier) guessedRow(s *Step) bool { return s.next != 0 && a.row(s.next-1).key() == s.key }

func (a *Applier) findRowOf(s *Step) (Row, bool) {
	if a.guessedRow(s) {
		return s.next - 1, true
	}
	return a.findRow(s.Event.Prefix)
}

// RowOf is [Table.Row] for the prefix of a step.
func (a *Applier) RowOf(s *Step) Row {
	if a.guessedRow(s) {
		return s.next - 1
	}
	return a.Row(s.Event.Prefix)
}
