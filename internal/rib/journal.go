package rib

import "math/bits"

// journal knows which routes changed since the table was last saved. Those that are there have the unsaved bit.
type journal struct {
	on      bool
	rows    []uint64 // a bit for each that has such a route, or has lost one
	set     int      // routes with the bit
	removed []uint64 // row above source
	// overflowed says that removed grew too long, and is given up.
	overflowed bool
	stamp      uint32 // the last number given to a saved value
}

// minJournal keeps a small table from overflowing its journal all the time.
const minJournal = 1 << 18

func (j *journal) noteRow(r Row) {
	for int(r/64) >= len(j.rows) {
		j.rows = append(j.rows, 0)
	}
	j.rows[r/64] |= 1 << (r % 64)
}

// noteSet takes an entry as it was before, and returns the bit that it is to have.
func (j *journal) noteSet(r Row, was Entry) uint32 {
	if !j.on {
		return 0
	}
	if was.key&unsaved == 0 {
		j.set++
		j.noteRow(r)
	}
	return unsaved
}

func (j *journal) noteRemoved(r Row, source Source, tableSize int) {
	if !j.on || j.overflowed {
		return
	}
	j.noteRow(r)
	if j.removed = append(j.removed, uint64(r)<<32|uint64(source)); len(j.removed) > minJournal+tableSize/8 {
		j.removed, j.overflowed = nil, true
	}
}

func (j *journal) changedRows() (rows []Row) {
	for i, word := range j.rows {
		for ; word != 0; word &= word - 1 {
			rows = append(rows, Row(64*i+bits.TrailingZeros64(word)))
		}
	}
	return rows
}

func (j *journal) clear() {
	clear(j.rows)
	j.set, j.removed, j.overflowed = 0, j.removed[:0], false
}

// KeepJournal starts noting changes, so that [Saver.Changed] can tell them.
func (t *Table) KeepJournal() { t.journal.on, t.savedSources = true, len(t.sources) }

// JournalOverflowed reports whether so much has changed that the table must be saved whole.
func (t *Table) JournalOverflowed() bool {
	return t.journal.overflowed || t.journal.set > minJournal+t.size/2
}
