package tablefile

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
)

// A Table says which columns a file has, in their order where it has no header.
type Table struct {
	Columns []Column
	// Extra allows further columns, which are ignored. Without it they need a name in the header.
	Extra bool
	// Unused names the columns that files are known to have and that change nothing. Any other draws a warning.
	Unused []string
}

// A Column is one column of a [Table].
type Column struct {
	Name     string
	Aliases  []string // other names that a header may give it
	Optional bool
	Words    bool // it holds names, not numbers, ASNs, addresses or prefixes
	// Decisive marks an optional column without which the rows mean something else.
	// A header that lacks it may have no column of an unknown name.
	Decisive bool
	Units    []string // if set, the only units that a header may give it, the usual one first
}

// A layout is how one file has arranged a Table.
type layout struct {
	separator byte
	positions []int    // of each Column among a row's cells, or -1
	width     int      // the most cells that a row may have
	header    []string // nil if there is none
}

// headerLayout returns the layout that cells announce, if they name every column that is required.
func (t Table) headerLayout(cells []string, separator byte) (layout, bool) {
	l := layout{separator: separator, width: len(cells), header: cells}
	for _, column := range t.Columns {
		position := slices.IndexFunc(cells, column.isNamed)
		if position < 0 && !column.Optional {
			return l, false
		}
		l.positions = append(l.positions, position)
	}
	return l, slices.Max(l.positions) >= 0
}

func (c Column) isNamed(cell string) bool {
	cell, _, _ = strings.Cut(cell, "(") // a unit
	cell = spelling.Fold(cell)
	return cell == spelling.Fold(c.Name) || slices.ContainsFunc(c.Aliases, func(alias string) bool { return cell == spelling.Fold(alias) })
}

// positional returns the layout of a file without a header.
func (t Table) positional(separator byte) layout {
	l := layout{separator: separator, width: len(t.Columns)}
	for i := range t.Columns {
		l.positions = append(l.positions, i)
	}
	return l
}

// isRow reports whether cells look like a row of a file without a header.
func (t Table) isRow(cells []string) bool {
	for i, column := range t.Columns {
		if !column.Optional && (i >= len(cells) || !column.Words && !looksLikeValue(cells[i])) {
			return false
		}
	}
	return true
}

// detect returns the layout that line is the header or a row of.
func (t Table) detect(line, candidates string) (layout, bool) {
	for _, separator := range separatorsIn(line, candidates) {
		cells, _ := splitCells(nil, line, separator)
		if len(cells) == 0 {
			continue
		}
		if l, ok := t.headerLayout(cells, separator); ok {
			return l, true
		}
		if t.isRow(cells) {
			return t.positional(separator), true
		}
	}
	return layout{}, false
}

// separatorsIn returns the candidates that line has. The last always counts, for tables of one column.
func separatorsIn(line, candidates string) (found []byte) {
	for i, separator := range []byte(candidates) {
		if i == len(candidates)-1 || strings.IndexByte(line, separator) >= 0 {
			found = append(found, separator)
		}
	}
	return found
}

// isTitle reports whether cells, found above the first good row, hold no value where a row would.
func (t Table) isTitle(cells []string) bool {
	for i, column := range t.Columns[:min(len(cells), len(t.Columns))] {
		if first, _, _ := strings.Cut(cells[i], " "); !column.Words && looksLikeValue(first) {
			return false
		}
	}
	return true
}

// misplaced returns a column that a header of otherwise unknown names has out of its usual order.
func (t Table) misplaced(cells []string) (Column, bool) {
	for i, column := range t.Columns {
		if position := slices.IndexFunc(cells, column.isNamed); position >= 0 && position != i && !t.isNamedAt(position, cells) {
			return column, true
		}
	}
	return Column{}, false
}

func (t Table) isNamedAt(i int, cells []string) bool {
	return i < len(t.Columns) && t.Columns[i].isNamed(cells[i])
}

// String lists the columns for a message: "prefix, cost[, note]".
func (t Table) String() string {
	var list strings.Builder
	for _, column := range t.Columns {
		if column.Optional {
			list.WriteString("[, " + column.Name + "]")
		} else {
			list.WriteString(", " + column.Name)
		}
	}
	return strings.TrimPrefix(list.String(), ", ")
}
