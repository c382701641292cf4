// Package prefetch asks the processor for memory that will be read soon. Unlike a read, that does not wait for it.
package prefetch

import "unsafe"

const lineSize = 64

// A Queue gathers addresses, since each call of assembly costs as much as many requests.
// Between two flushes it holds 512 cache lines, and drops the oldest. The zero Queue is empty.
type Queue struct {
	length uint
	lines  [512]uintptr
}

func (q *Queue) add(address uintptr) {
	q.lines[q.length%uint(len(q.lines))] = address
	q.length++
}

// Flush asks for all that has been added.
func (q *Queue) Flush() {
	request(q.lines[:min(q.length, uint(len(q.lines)))])
	q.length = 0
}

// Add adds *p, which must be no larger than a cache line.
func Add[T any](q *Queue, p *T) {
	start := uintptr(unsafe.Pointer(p))
	if q.add(start); unsafe.Sizeof(*p) > unsafe.Alignof(*p) {
		q.add(start + unsafe.Sizeof(*p) - 1)
	}
}

// AddStart adds the first n bytes of b, which are no more than a cache line. b may be shorter.
func AddStart(q *Queue, b []byte, n uintptr) {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	q.add(start)
	q.add(start + n - 1)
}

// AddAll adds the items of s, or the first 4 KiB of them.
func AddAll[T any](q *Queue, s []T) {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(s)))
	end := start + min(uintptr(len(s))*unsafe.Sizeof(s[0]), 64*lineSize)
	for start &^= lineSize - 1; start < end; start += lineSize {
		q.add(start)
	}
}
