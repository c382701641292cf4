//go:build !purego

package bzip2

import "golang.org/x/sys/cpu"

var hasAssembly = cpu.X86.HasAVX2

// advanceAhead is advancePortable, but asks for each lane's next cell as soon as it knows which that is.
//
//go:noescape
func advanceAhead(w *walker, c *column, lane int, at uint32) int

// appendResolved does the work of l.resolve and c.append in one loop, and reports whether the runs fit.
//
//go:noescape
func appendResolved(c *column, l *recentList, runs []run, shuffles *[16][16]byte) bool
