// Package hugepage allocates memory that is read at random. With small pages, most such reads
// also miss the processor's table of pages, which in a virtual machine costs more than the read.
package hugepage

import "unsafe"

// New is the built-in new, for a large T.
func New[T any]() *T {
	p := new(T)
	advise(uintptr(unsafe.Pointer(p)), unsafe.Sizeof(*p))
	return p
}

// Make is the built-in make, for a slice that is large or one of many.
func Make[T any](length int) []T {
	s := make([]T, length)
	if length > 0 {
		advise(uintptr(unsafe.Pointer(&s[0])), uintptr(length)*unsafe.Sizeof(s[0]))
	}
	return s
}
