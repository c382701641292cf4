package rib

import (
	"iter"

	"github.com/bgpscope/bgpscope/internal/base/prefetch"
)

// groupSize is how many steps wait for their memory together.
const groupSize = 16

// chainLen is how many reads a step makes in turn, each of which may miss the cache: of itself,
// its prefix's slot, the row and the row's entries. Asking for the values too costs as much as it saves.
const chainLen = 4

// A group is some steps in a row, and the rows that they will probably change.
type group struct {
	steps []Step
	rows  []Row
}

// Ahead yields prepared steps a group at a time, once what taking them will read is in the cache.
// While one group is taken, each of the next few waits for one read of its chain.
func (a *Applier) Ahead(steps []Step) iter.Seq[[]Step] {
	return func(yield func([]Step) bool) {
		groups := &a.groups
		for i := range groups {
			groups[i].steps, groups[i].rows = nil, groups[i].rows[:0]
		}
		for turn, left := uint(len(groups)), len(steps); left > 0; turn++ {
			at := func(age uint) *group { return &groups[(turn-age)%uint(len(groups))] }
			n := min(groupSize, len(steps))
			at(0).steps, steps = steps[:n], steps[n:]
			a.fetchEntries(at(3))
			a.fetchRows(at(2))
			a.fetchSlots(at(1).steps)
			prefetch.AddAll(&a.queue, at(0).steps)
			a.queue.Flush()
			ready := at(chainLen).steps
			if left -= len(ready); len(ready) > 0 && !yield(ready) {
				return
			}
		}
	}
}

func (a *Applier) fetchSlots(steps []Step) {
	for i := range steps {
		s := &steps[i]
		prefetch.Add(&a.queue, &a.finder.slots[a.finder.home(s.prefixHash)].hash)
		if s.newValue {
			prefetch.Add(&a.queue, &a.Values.home(s.hash).hash)
			prefetch.AddStart(&a.queue, s.value, uintptr(len(s.value)))
		}
	}
}

func (a *Applier) fetchRows(g *group) {
	var next Row
	g.rows = g.rows[:0]
	for i := range g.steps {
		s := &g.steps[i]
		if s.newPrefix || i == 0 {
			if next = a.finder.guess(s.prefixHash); next != 0 {
				g.rows = append(g.rows, next-1)
				prefetch.Add(&a.queue, &a.row(next-1).at)
			} else {
				prefetch.Add(&a.queue, &s.Event.Prefix)
			}
		}
		s.next = next
	}
	a.tellAhead(g, 0)
}

func (a *Applier) fetchEntries(g *group) {
	for _, r := range g.rows {
		prefetch.AddAll(&a.queue, a.Entries(r))
	}
	a.tellAhead(g, 1)
}

func (a *Applier) tellAhead(g *group, depth int) {
	if a.OnRowsAhead != nil {
		a.OnRowsAhead(&a.queue, g.rows, depth)
	}
}

// PrefetchValues asks for the values of all a row's routes at once.
func (a *Applier) PrefetchValues(r Row) {
	for _, e := range a.Entries(r) {
		a.Values.prefetch(&a.queue, e.Value)
	}
	a.queue.Flush()
}
