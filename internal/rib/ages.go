package rib

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/base/paged"
)

// Ages keeps a time beside each route of a [Table], at four bytes a route. The zero Ages suits an empty table.
type Ages struct {
	rows paged.List[[]Instant]
}

// Note must be given each of t's changes. A route that came or changed takes the time now.
func (a *Ages) Note(t *Table, c Change, now Instant) {
	for a.rows.Len() <= int(c.Row) {
		usual := 0 // in a dump, a row is about as long as the one before
		if n := a.rows.Len(); n > 0 {
			usual = len(a.Of(Row(n - 1)))
		}
		a.rows.Append(make([]Instant, 0, usual))
	}
	times := a.rows.At(uint32(c.Row))
	switch i, _ := find(t.Entries(c.Row), c.Source); {
	case c.New == 0:
		*times = slices.Delete(*times, i, i+1)
	case c.Old != 0:
		(*times)[i] = now
	case len(*times) == cap(*times): // doubling would waste a third of the memory
		*times = slices.Insert(append(make([]Instant, 0, len(*times)*9/8+4), *times...), i, now)
	default:
		*times = slices.Insert(*times, i, now)
	}
}

// Set gives the source's route, if it has one, another time.
func (a *Ages) Set(t *Table, r Row, source Source, since Instant) {
	if i, found := find(t.Entries(r), source); found {
		a.Of(r)[i] = since
	}
}

// Of returns the times of a row that has routes, in the order of [Table.Entries].
func (a *Ages) Of(r Row) []Instant { return *a.rows.At(uint32(r)) }
