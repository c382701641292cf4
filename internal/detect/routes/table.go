// Package routes is the detector's table: every peer's path to every prefix, and how much each peer can be expected to have shown.
package routes

import (
	"iter"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
)

// Table is the routes as of the event being observed.
type Table struct {
	*rib.Applier
	Prefixes  lpm.Trie[rib.Row]
	Touched   []rib.Row   // the rows to be saved
	Learned   bool        // some file was read as a baseline
	RebuiltAt rib.Instant // when the saved state was last found damaged, or 0

	watch         *watch.List
	known         [rib.Families]int // how many rows are of each family
	peeked, noted Route
}

// Marks is a set of things that can be true of a row.
type Marks uint8

// The marks.
const (
	Watched    Marks = 1 << iota // the watchlist covers it
	InIncident                   // an incident must hear of its changes
	Counted                      // the peers that reach it are counted
	Preexisted                   // it was withdrawn before it was ever seen announced
	touched
)

// NewTable returns an empty table. list may be nil.
func NewTable(list *watch.List) *Table {
	t := &Table{watch: list}
	t.Applier = rib.NewApplier((*index)(t), AppendValue)
	t.Values.KeepNotes()
	return t
}

// index is a Table as its [rib.Index].
type index Table

func (t *index) Insert(p netip.Prefix, row rib.Row) {
	t.Prefixes.Insert(p, row)
	if t.known[rib.FamilyOf(p)]++; t.watch != nil && t.watch.Covers(p.Masked()) {
		*t.Note(row) = uint8(Watched)
	}
}

func (t *Table) marksOf(row rib.Row) *Marks { return (*Marks)(t.Note(row)) }

// Is reports whether a row has any of the marks.
func (t *Table) Is(row rib.Row, m Marks) bool { return *t.marksOf(row)&m != 0 }

// Mark sets or clears marks of a row.
func (t *Table) Mark(row rib.Row, m Marks, on bool) {
	if *t.marksOf(row) &^= m; on {
		*t.marksOf(row) |= m
	}
}

// Touch has all that is known of a row saved at the next commit.
func (t *Table) Touch(row rib.Row) {
	if m := t.marksOf(row); *m&touched == 0 {
		*m, t.Touched = *m|touched, append(t.Touched, row)
	}
}

// Saved empties Touched.
func (t *Table) Saved() {
	for _, row := range t.Touched {
		*t.marksOf(row) &^= touched
	}
	t.Touched = nil
}

// Covering yields the rows of p and of the prefixes that contain it, longest first. Unlike the trie's own, it allocates nothing.
func (t *Table) Covering(p netip.Prefix) iter.Seq[rib.Row] {
	return func(yield func(rib.Row) bool) {
		row, found := t.Find(p)
		for match := p; match.IsValid() && (!found || yield(row)) && match.Bits() > 0; {
			match, row, found = t.Prefixes.LongestMatch(netip.PrefixFrom(match.Addr(), match.Bits()-1))
		}
	}
}

// HasRIBFor reports whether a whole dump of the row's family has been read.
func (t *Table) HasRIBFor(row rib.Row) bool { return t.FirstRIB[t.Family(row)] != 0 }

// HasBaselineFor reports whether the row's family is known from more than the updates being judged.
func (t *Table) HasBaselineFor(row rib.Row) bool { return t.Learned || t.HasRIBFor(row) }
