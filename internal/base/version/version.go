// Package version says which bgpscope this is.
package version

import (
	"runtime/debug"
	"strings"
)

// release is set by scripts/release, through the linker.
var release string

// String returns a version such as "1.2.0", or "devel" for a build that has none.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "devel"
}
