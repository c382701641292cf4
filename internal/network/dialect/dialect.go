// Package dialect tells from a configuration's content which vendor's it is, and parses it.
package dialect

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/ios"
	"github.com/bgpscope/bgpscope/internal/network/dialect/iosxr"
	"github.com/bgpscope/bgpscope/internal/network/dialect/junos"
)

// all returns the dialects. Of two that are equally sure of a text, the first takes it.
func all() []config.Dialect {
	return slices.Concat(ios.Dialects, junos.Dialects, iosxr.Dialects)
}

// Recognize returns the dialect that is surest of the text, if any takes it for its own.
func Recognize(text string) (surest config.Dialect, ok bool) {
	best := 0
	for _, d := range all() {
		if score := d.Recognize(text); score > best {
			surest, best = d, score
		}
	}
	return surest, best > 0
}
