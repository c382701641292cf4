package rib

import "github.com/bgpscope/bgpscope/internal/base/hugepage"

// span is where one prefix's entries lie in the arena.
type span struct {
	at           uint32 // a chunk's number, above the place in it
	length, room uint32
}

const entriesPerChunk = 1 << 15

func (s span) chunk() uint32 { return s.at / entriesPerChunk }
func (s span) start() uint32 { return s.at % entriesPerChunk }

// arena holds the entries of all prefixes in a few large slices.
type arena struct {
	chunks [][]Entry
	free   map[uint32][]span // outgrown spans, by room
}

func (a *arena) entries(s span) []Entry {
	if s.room == 0 {
		return nil
	}
	return a.chunks[s.chunk()][s.start():][:s.length]
}

// extend makes s one entry longer.
func (a *arena) extend(s *span) {
	if s.length == s.room && !a.growInPlace(s) {
		a.move(s)
	}
	s.length++
}

// growInPlace widens the newest span. A RIB dump lists a prefix's routes
// together, so it is stored with no room to spare and nothing is copied.
func (a *arena) growInPlace(s *span) bool {
	if s.room == 0 {
		return false
	}
	chunk := &a.chunks[s.chunk()]
	if int(s.start()+s.room) != len(*chunk) || len(*chunk) == cap(*chunk) {
		return false
	}
	*chunk = append(*chunk, Entry{})
	s.room++
	return true
}

func (a *arena) move(s *span) {
	moved := a.allocate(nextRoom(s.room))
	moved.length = s.length
	copy(a.entries(moved), a.entries(*s))
	if s.room > 0 {
		a.free[s.room] = append(a.free[s.room], *s)
	}
	*s = moved
}

// nextRoom grows along one series of sizes, so that outgrown spans fit other prefixes.
func nextRoom(room uint32) uint32 {
	next := uint32(1)
	for next <= room {
		next += next/4 + min(next, 4)
	}
	return next
}

func (a *arena) allocate(room uint32) span {
	if free := a.free[room]; len(free) > 0 {
		a.free[room] = free[:len(free)-1]
		return free[len(free)-1]
	}
	last := len(a.chunks) - 1
	if last < 0 || len(a.chunks[last])+int(room) > cap(a.chunks[last]) {
		a.chunks, last = append(a.chunks, hugepage.Make[Entry](int(max(room, entriesPerChunk)))[:0]), last+1
	}
	start := uint32(len(a.chunks[last]))
	a.chunks[last] = a.chunks[last][:start+room]
	return span{at: uint32(last)*entriesPerChunk + start, room: room}
}
