package output

import (
	"fmt"
	"io"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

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
