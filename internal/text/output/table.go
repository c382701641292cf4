package output

import (
	"fmt"
	"io"
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const columnGap = 2

// A Table aligns cells in columns, for reports of several short sections. It
// holds its rows in memory; a [Writer] streams.
type Table struct {
	// Indent starts every line.
	Indent string

	header []string
	right  []int
	widths []int
	rows   [][]string
	cells  []string // that rows view
	text   []byte   // of the last drain

	markdown  bool
	continued bool // its first rows have been printed
}

// NewTable returns a table with the given headers, or with no header line if there are none.
func NewTable(headers ...string) *Table { return &Table{header: headers} }

// AlignRight aligns the given columns, counted from 0, to the right. It returns t.
func (t *Table) AlignRight(columns ...int) *Table {
	t.right = append(t.right, columns...)
	return t
}

// Add appends a row.
func (t *Table) Add(cells ...string) {
	for _, cell := range cells {
		t.cells = append(t.cells, phrase.Safe(cell))
	}
	row := t.cells[len(t.cells)-len(cells):]
	t.measure(row)
	t.rows = append(t.rows, row)
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// Print writes the table. One without rows prints nothing.
func (t *Table) Print(out io.Writer) error {
	_, err := out.Write(t.appendTo(nil))
	return err
}

// String returns what [Table.Print] writes.
func (t *Table) String() string { return string(t.appendTo(nil)) }

// drain prints the table and keeps only its widths.
func (t *Table) drain(out io.Writer) error {
	if len(t.rows) == 0 {
		return nil
	}
	t.text = t.appendTo(t.text[:0])
	t.continued, t.rows, t.cells = true, t.rows[:0], t.cells[:0]
	_, err := out.Write(t.text)
	return err
}

func (t *Table) measure(row []string) {
	for i, cell := range row {
		if i == len(t.widths) {
			t.widths = append(t.widths, 0)
		}
		if len(cell) > t.widths[i] { // no text is wider than its bytes
			t.widths[i] = max(t.widths[i], displayWidth(cell))
		}
	}
}

func (t *Table) appendTo(b []byte) []byte {
	if t.markdown {
		return t.appendMarkdown(b)
	}
	if len(t.header) > 0 && len(t.rows) > 0 && !t.continued {
		t.measure(t.header)
		b = t.appendRow(b, t.header)
	}
	for _, row := range t.rows {
		b = t.appendRow(b, row)
	}
	return b
}

// appendRow writes padding only once a cell follows it, so that no line ends in spaces.
func (t *Table) appendRow(b []byte, row []string) []byte {
	b = append(b, t.Indent...)
	owed := 0
	for i, cell := range row {
		before, after := 0, t.widths[i]-displayWidth(cell)
		if slices.Contains(t.right, i) {
			before, after = after, before
		}
		if owed += before; cell != "" {
			for ; owed > 0; owed-- {
				b = append(b, ' ')
			}
			b = append(b, cell...)
		}
		owed += after + columnGap
	}
	return append(b, '\n')
}

// displayWidth returns the number of terminal cells that s takes.
func displayWidth(s string) (cells int) {
	for _, r := range s {
		if r < utf8.RuneSelf {
			cells++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			cells += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
			cells++
		}
	}
	return cells
}

// A Report is text made of titled tables. The zero Report is empty.
type Report struct{ parts []string }

// AddTable appends a table that has no title.
func (r *Report) AddTable(table *Table) { r.parts = append(r.parts, table.String()) }

// AddRows appends the first limit rows, or all if limit is 0, and says how many it left out. Without rows it appends nothing.
func AddRows[T any](r *Report, title string, rows []T, limit int, columns ...Column[T]) {
	if len(rows) == 0 {
		return
	}
	rest := ""
	if limit > 0 && limit < len(rows) {
		rows, rest = rows[:limit], fmt.Sprintf("  and %s more\n", phrase.Count(len(rows)-limit))
	}
	table := Filled(rows, columns...)
	table.Indent = "  "
	r.parts = append(r.parts, phrase.Safe(title)+"\n"+table.String()+rest)
}

// Print writes the report.
func (r *Report) Print(out io.Writer) error {
	_, err := io.WriteString(out, phrase.Sections(r.parts...))
	return err
}
