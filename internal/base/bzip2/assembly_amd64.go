//go:build !purego

package bzip2

import "golang.org/x/sys/cpu"

var (
	hasAssembly = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2
	hasAVX512   = hasAssembly && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI
)

// advanceAhead is advancePortable, but asks for each lane's next cell as soon as it knows which that is.
//
//go:noescape
func advanceAhead(w *walker, c *column, at uint32) (arrived uint64)

// appendResolved does the work of l.resolve and c.append in one loop, and reports whether the runs fit.
//
//go:noescape
func appendResolved(c *column, l *recentList, runs []run, shuffles *[16][16]byte) bool

// appendResolvedWide is appendResolved with the whole list in four registers, so that no branch depends on the index.
//
//go:noescape
func appendResolvedWide(c *column, l *recentList, runs []run, indexes *recentList) bool

// readShortCodes is the loop of b.readCommon. data must have room for all that is read.
//
//go:noescape
func readShortCodes(b *runBuffer, code *huffmanCode, data *byte, bit uint, left int) (bitAfter uint, leftAfter int)

// expandWide is expandWords, 32 bytes at a time.
//
//go:noescape
func expandWide(dst, src []byte) (written, used int)
