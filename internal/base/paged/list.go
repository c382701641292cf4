// Package paged has a list that grows without copying. A slice of a million
// items is copied many times as it grows, and each time is in memory twice.
package paged

import "github.com/bgpscope/bgpscope/internal/base/hugepage"

const pageBits = 12

// List is a growing list whose items never move. The zero List is empty.
type List[T any] struct {
	pages  [][]T // not pointers to arrays, whose check for nil would read each page's start
	length uint32
}

// Len returns the number of items.
func (l *List[T]) Len() int { return int(l.length) }

// At returns the i'th item.
func (l *List[T]) At(i uint32) *T { return &l.pages[i>>pageBits][i&(1<<pageBits-1)] }

// Append adds an item and returns its index.
func (l *List[T]) Append(item T) uint32 {
	if int(l.length>>pageBits) == len(l.pages) {
		l.pages = append(l.pages, hugepage.Make[T](1<<pageBits))
	}
	*l.At(l.length) = item
	l.length++
	return l.length - 1
}
