package rib

import (
	"github.com/bgpscope/bgpscope/internal/base/hugepage"
	"github.com/bgpscope/bgpscope/internal/base/prefetch"
	"github.com/bgpscope/bgpscope/mrt"
)

// noteCache has the notes of recent values, since an unstable route goes back and forth between a few paths.
type noteCache struct {
	entries []cachedNote // by hash
	noteOf  func(value []byte) uint64
	queue   prefetch.Queue
}

const cachedNotes = 1 << 15

// A cachedNote is one cache line.
type cachedNote struct {
	note   uint64
	length uint8
	value  [55]byte
}

// newNoteCache returns nil if noteOf is.
func newNoteCache(noteOf func(value []byte) uint64) *noteCache {
	if noteOf == nil {
		return nil
	}
	return &noteCache{entries: hugepage.Make[cachedNote](cachedNotes), noteOf: noteOf}
}

// annotate gives each announcement the note of its value.
func (c *noteCache) annotate(steps []Step) {
	const stretch = 64
	for i := range steps {
		if i%stretch == 0 {
			c.fetch(steps[i:min(i+stretch, len(steps))])
		}
		switch s := &steps[i]; {
		case s.Kind != mrt.Announce:
		case s.newValue || steps[i-1].Kind != mrt.Announce:
			s.note = c.get(s.value, s.hash)
		default:
			s.note = steps[i-1].note
		}
	}
}

func (c *noteCache) fetch(steps []Step) {
	for i := range steps {
		if s := &steps[i]; s.newValue && s.Kind == mrt.Announce {
			prefetch.Add(&c.queue, &c.entries[s.hash%cachedNotes].note)
		}
	}
	c.queue.Flush()
}

func (c *noteCache) get(value []byte, hash uint32) uint64 {
	entry := &c.entries[hash%cachedNotes]
	if len(value) == 0 || len(value) > len(entry.value) {
		return c.noteOf(value)
	}
	if string(entry.value[:entry.length]) != string(value) {
		entry.note, entry.length = c.noteOf(value), uint8(copy(entry.value[:], value))
	}
	return entry.note
}
