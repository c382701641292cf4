package output

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Filled returns rows as a Table without the columns that none of them fills. Other empty cells show a dash.
func Filled[T any](rows []T, columns ...Column[T]) *Table {
	var headers []string
	var right []int
	cells := make([][]string, len(rows))
	for _, column := range columns {
		if !slices.ContainsFunc(rows, func(row T) bool { return column.Cell(row) != "" }) {
			continue
		}
		if column.Right {
			right = append(right, len(headers))
		}
		headers = append(headers, column.Header)
		for i, row := range rows {
			cells[i] = append(cells[i], cmp.Or(column.Cell(row), "-"))
		}
	}
	table := NewTable(headers...).AlignRight(right...)
	for _, row := range cells {
		table.Add(row...)
	}
	return table
}

// CountOrBlank is Count, but empty for zero, so that [Filled] drops a column of zeros.
func CountOrBlank(n int) string {
	if n == 0 {
		return ""
	}
	return phrase.Count(n)
}
