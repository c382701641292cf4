package output

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// TextColumn returns a column of text.
func TextColumn[T any](header string, cell func(T) string) Column[T] {
	return Column[T]{Header: header, Cell: cell}
}

// NumberColumn returns a column of shares, durations or other figures, aligned right.
func NumberColumn[T any](header string, cell func(T) string) Column[T] {
	return Column[T]{Header: header, Cell: cell, Right: true}
}

// CountColumn returns a column that shows a [Count].
func CountColumn[T any, N phrase.Integer](header string, count func(T) N) Column[T] {
	return NumberColumn(header, func(row T) string { return phrase.Count(count(row)) })
}

// Filled returns rows as a Table without the columns that none of them fills. Other empty cells show a dash.
func Filled[T any](rows []T, columns ...Column[T]) *Table {
	var headers []string
	var right []int
	cells := make([][]string, len(rows))
	for _, column := range shown(columns) {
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

// If returns c if it is wanted, and otherwise a column that no table shows.
func (c Column[T]) If(wanted bool) Column[T] {
	if !wanted {
		c.Cell = nil
	}
	return c
}

func shown[T any](columns []Column[T]) []Column[T] {
	return slices.DeleteFunc(slices.Clone(columns), func(c Column[T]) bool { return c.Cell == nil })
}
