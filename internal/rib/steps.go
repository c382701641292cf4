package rib

import (
	"slices"

	"github.com/bgpscope/bgpscope/mrt"
)

// A Step is an event, and what has been worked out of it ahead of its turn, if anything.
// A prepared one is mostly taken without a look at its event, which is large and in another core's cache.
type Step struct {
	Event *mrt.Event
	Kind  mrt.Kind
	at    Instant

	isPlain             bool // a route or a withdrawal that has no path ID, and is for a unicast table
	hasPeer             bool
	newPrefix, newValue bool // unlike the step before
	peer                PeerID
	prefixHash          uint32
	next                Row // probably the row after the prefix's, or 0
	key                 prefixKey
	value               []byte
	hint                // its hash is 0 unless value is that of the event
}

// StepOf returns a step that is not prepared.
func StepOf(e *mrt.Event) Step { return Step{Event: e, Kind: e.Kind, at: InstantOf(e.Time)} }

// HasRoute is [mrt.Event.HasRoute].
func (s *Step) HasRoute() bool { return s.Kind == mrt.RIB || s.Kind == mrt.Announce }

// A Batch is the steps of some events, and the memory that they view.
type Batch struct {
	Steps  []Step
	values []byte
}

// A Preparer works out all that can be known of events without the table. It may be used on any one
// goroutine, while the table changes. The values of routes must then depend on nothing but their peer, family and attributes.
type Preparer struct {
	applier *Applier
	notes   *noteCache
	peers   [1 << recentBits]*knownPeer
}

type knownPeer struct {
	peerKey
	id PeerID
}

// NewPreparer returns a Preparer for a's steps. noteOf, unless it is nil, returns
// the note that an announcement's value is to have if it is new. That must depend on the value alone.
func (a *Applier) NewPreparer(noteOf func(value []byte) uint64) *Preparer {
	return &Preparer{applier: a, notes: newNoteCache(noteOf)}
}

// Prepare fills b with the steps of the events.
func (p *Preparer) Prepare(b *Batch, events []mrt.Event) {
	b.Steps, b.values = slices.Grow(b.Steps[:0], len(events))[:len(events)], b.values[:0]
	previous := &Step{Event: new(mrt.Event)}
	for i := range events {
		s, e := &b.Steps[i], &events[i]
		*s = Step{} // in place, where StepOf would be copied
		s.Event, s.Kind, s.at = e, e.Kind, InstantOf(e.Time)
		s.isPlain = (e.HasRoute() || e.Kind == mrt.Withdraw) && !e.Multicast && !e.Local && e.PathID.IsZero()
		samePeer := e.Peer == previous.Event.Peer && e.Collector == previous.Event.Collector
		if s.peer, s.hasPeer = previous.peer, previous.hasPeer; !samePeer {
			s.peer, s.hasPeer = p.peerOf(e)
		}
		if s.newPrefix = i == 0 || e.Prefix != previous.Event.Prefix; s.newPrefix {
			s.key = keyOf(e.Prefix)
			s.prefixHash = p.applier.finder.hash(s.key)
		} else {
			s.key, s.prefixHash = previous.key, previous.prefixHash
		}
		switch {
		case !e.HasRoute():
		case samePeer && previous.hash != 0 && s.key.family == previous.key.family && isSameSlice(e.WireAttrs(), previous.Event.WireAttrs()):
			s.value, s.hash = previous.value, previous.hash
		default:
			start := len(b.values)
			b.values = p.applier.encode(b.values, e)
			s.value, s.newValue = b.values[start:], true
			s.hash = p.applier.Values.hash(s.value)
		}
		previous = s
	}
	if p.notes != nil {
		p.notes.annotate(b.Steps)
	}
}

func (p *Preparer) peerOf(e *mrt.Event) (id PeerID, known bool) {
	recent := &p.peers[recentPlace(e.Peer)]
	if r := *recent; r != nil && r.Peer == e.Peer && r.collector == e.Collector {
		return r.id, true
	}
	key := peerKey{e.Peer, e.Collector}
	if id, known = p.applier.knownPeer(key); known {
		*recent = &knownPeer{key, id}
	}
	return id, known
}

func isSameSlice(a, b []byte) bool { return len(a) == len(b) && len(a) > 0 && &a[0] == &b[0] }

func (a *Applier) guessedRow(s *Step) bool {
	if s.next == 0 {
		return false
	}
	r := a.row(s.next - 1)
	return r.address == s.key.address && r.bits == s.key.bits && r.family == s.key.family
}

func (a *Applier) findRowOf(s *Step) (Row, bool) {
	if a.guessedRow(s) {
		return s.next - 1, true
	}
	return a.Find(s.Event.Prefix)
}

// RowOf is [Table.Row] for the prefix of a step.
func (a *Applier) RowOf(s *Step) Row {
	if a.guessedRow(s) {
		return s.next - 1
	}
	return a.Row(s.Event.Prefix)
}

func (a *Applier) sourceOf(s *Step, id PeerID) Source {
	if s.isPlain {
		return a.peers[id].plain
	}
	return a.Source(id, s.Event.PathID)
}
