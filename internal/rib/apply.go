package rib

import (
	"github.com/bgpscope/bgpscope/internal/base/prefetch"
	"github.com/bgpscope/bgpscope/mrt"
)

// Applier applies events to its table, and follows the peers' sessions and the RIB dumps.
type Applier struct {
	*Table
	Clock
	// Sessions are indexed by [PeerID].
	Sessions []Session
	// Learning says that the events are a baseline, in which no peer counts as having joined.
	Learning bool
	// OnDumpEnd, if set, is called after each dump that had routes, with the families that it held whole.
	OnDumpEnd func(dumped [Families]bool)
	// OnRowsAhead, if set, may prefetch what OnChange will read of rows that are about to change. It
	// is called with a depth of 0 and, once what it asked for has come, of 1.
	OnRowsAhead func(q *prefetch.Queue, rows []Row, depth int)

	groups   [2 * chainLen]group
	queue    prefetch.Queue
	encode   func([]byte, *mrt.Event) []byte
	value    []byte
	dumpLags bool // the dump is a little older than updates that its peers have sent
}

// Clock is an [Applier]'s place in time. It is set before the table changes.
type Clock struct {
	Now     Instant // of the event being applied
	FromRIB bool    // that event is a RIB entry
	Late    bool    // it is older than what its peer sent before the last [Applier.Advance]

	Latest     Instant           // of any event
	DumpStart  Instant           // of the dump being read, or 0
	FirstRIB   [Families]Instant // when the first whole dump of each family began
	PartialRIB bool              // before that, there was a dump that was damaged or came late

	Files              int // calls of Advance that followed events
	Events, LateEvents int // since the last of them
}

// HasRIB reports whether a whole dump of either family has been read.
func (c *Clock) HasRIB() bool { return c.FirstRIB != [Families]Instant{} }

// NewApplier returns an Applier with an empty table. encode appends the value that an event's route is to carry.
func NewApplier(index Index, encode func([]byte, *mrt.Event) []byte) *Applier {
	return &Applier{Table: New(index), encode: encode}
}

// Apply makes the change that e stands for, unless it is [Clock.Late]; e is not kept. It returns e's peer
// and true if e is a unicast route, a withdrawal or a change of state that the collector received.
func (a *Applier) Apply(e *mrt.Event) (PeerID, bool) { return a.Take(new(StepOf(e))) }

// Take is [Applier.Apply] for a step.
func (a *Applier) Take(s *Step) (PeerID, bool) {
	e := s.Event
	if !s.isPlain && (e.Multicast || e.Local) {
		return 0, false
	}
	switch s.Kind {
	case mrt.PeerTable:
		a.beginDump(e)
	case mrt.RIB, mrt.Announce, mrt.Withdraw, mrt.StateChange:
		id := s.peer
		if !s.hasPeer {
			id = a.PeerAt(e.Collector, e.Peer)
		}
		if a.setClock(s.at, s.Kind, a.session(id)); !a.Late {
			a.change(s, id)
		}
		return id, true
	}
	return 0, false
}

// PassOver takes a RIB entry that is not wanted in the table. It only shows that the dump holds its peer and family.
func (a *Applier) PassOver(e *mrt.Event) {
	id := a.PeerAt(e.Collector, e.Peer)
	if a.setClock(InstantOf(e.Time), e.Kind, a.session(id)); !a.Late {
		a.DumpHolds(id, FamilyOf(e.Prefix))
	}
}

func (a *Applier) session(id PeerID) *Session {
	for len(a.Sessions) <= int(id) {
		a.Sessions = append(a.Sessions, Session{})
	}
	return &a.Sessions[id]
}

func (a *Applier) setClock(now Instant, kind mrt.Kind, s *Session) {
	a.Now, a.FromRIB = now, kind == mrt.RIB
	a.Events++
	if a.Late = s.isLate(a.Now, a.FromRIB); a.Late {
		a.LateEvents++
		a.PartialRIB = a.PartialRIB || a.FromRIB && !a.HasRIB()
		return
	}
	if s.Heard == 0 && a.Files > 0 && !a.Learning {
		s.Joined = a.Now
	}
	a.Latest = max(a.Latest, a.Now)
	if !a.FromRIB {
		s.Heard = max(s.Heard, a.Now)
		return
	}
	// Writing a dump takes minutes, during which the updates go on.
	if a.DumpStart == 0 {
		a.DumpStart = a.Now
	}
	a.dumpLags = a.dumpLags || s.Floor.Since(a.Now) > clockJitter
	s.Heard = max(s.Heard, a.DumpStart)
}

func (a *Applier) change(s *Step, id PeerID) {
	switch e := s.Event; {
	case s.HasRoute():
		a.announce(s, id)
	case s.Kind == mrt.Withdraw:
		if row, known := a.findRowOf(s); known {
			a.Remove(row, a.sourceOf(s, id))
		}
	case e.SessionDown():
		a.DropPeer(id)
	case e.NewState == mrt.Established:
		a.Sessions[id].Transfer.Start(a.Now)
	}
}

func (a *Applier) announce(s *Step, id PeerID) {
	row, source := a.RowOf(s), a.sourceOf(s, id)
	if a.FromRIB {
		a.DumpHolds(id, a.Family(row))
		if a.dumpLags && a.Has(row, source) {
			return // the updates know better
		}
	}
	if s.hash != 0 {
		a.set(row, source, s.value, s.hint)
		return
	}
	a.value = a.encode(a.value[:0], s.Event)
	a.Set(row, source, a.value)
}

func (a *Applier) beginDump(e *mrt.Event) {
	a.EndFile(true)
	a.Now = InstantOf(e.Time)
	for _, peer := range e.Peers() {
		if id := a.PeerAt(e.Collector, peer); !a.session(id).isLate(a.Now, true) {
			a.DumpLists(id)
		}
	}
}

// EndFile ends the RIB dump being read, if there is one. whole is false if routes were lost from it.
func (a *Applier) EndFile(whole bool) {
	if a.DumpStart == 0 {
		a.EndDump(whole)
		return
	}
	var dumped [Families]bool
	if whole {
		dumped = a.noteDumped()
	}
	a.Now, a.Late = max(a.Now, a.DumpStart), false
	a.EndDump(whole && !a.dumpLags)
	for family, held := range dumped {
		if held && a.FirstRIB[family] == 0 {
			a.FirstRIB[family] = a.DumpStart
		}
	}
	if a.OnDumpEnd != nil {
		a.OnDumpEnd(dumped)
	}
	a.PartialRIB, a.DumpStart, a.dumpLags = !a.HasRIB(), 0, false
}

// noteDumped marks the sessions that a whole dump has held, and returns their families.
func (a *Applier) noteDumped() (dumped [Families]bool) {
	for id := range a.Sessions {
		for family := range Families {
			if s := &a.Sessions[id]; a.Dumped(PeerID(id), family) && s.Heard >= a.DumpStart {
				s.HasRIB[family], dumped[family] = true, true
			}
		}
	}
	return dumped
}

// Advance makes late whatever a peer sends from now on that is older than what it has sent so far.
// Call it between files that may come out of order. If it is never called, every event is applied.
func (a *Applier) Advance() {
	for id := range a.Sessions {
		a.Sessions[id].Floor = a.Sessions[id].Heard
	}
	if a.Events > 0 {
		a.Files++
	}
	a.Events, a.LateEvents = 0, 0
}
