package output

import (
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
