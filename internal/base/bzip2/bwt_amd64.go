//go:build !purego

package bzip2

var useAssembly = true

// advanceAhead is advancePortable, but asks for each lane's next cell as soon as it knows which that is.
//
//go:noescape
func advanceAhead(w *walker, c *column, lane int, at uint32) int
