//go:build !purego

package inflate

import "golang.org/x/sys/cpu"

var useAssembly = cpu.X86.HasBMI2

// decodeUsual decodes literals and valid matches. It stops before any other symbol, once out is
// full, or when two words of input are left. It may write up to [overshoot] bytes past out.
//
//go:noescape
func decodeUsual(c *codes, in, out []byte, at *cursor)
