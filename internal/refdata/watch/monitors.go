package watch

import (
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// monitors is the check behind each name in BGPalerter's stock config.yml. Two have none.
var monitors = map[string]Check{
	"basic-hijack-detection": CheckOrigin,
	"path-matching":          CheckPath,
	"path-neighbors":         CheckNeighbors,
	"asn-monitor":            CheckUnlistedPrefix,
	"withdrawal-detection":   CheckVisibility,
	"rpki-monitor":           CheckRPKI,
	"prefix-detection":       0,
	"rpki-diff":              0,
}

// includeMonitors returns the checks to skip. A name that is not known might
// stand for any monitor, so then none is skipped.
func (l *List) includeMonitors(place textfile.Place, names []string) Check {
	skipped := everyCheck
	for _, name := range names {
		check, known := monitors[name]
		if !known {
			l.warnf(place, "the monitor %s is unknown%s, so every check runs", textfile.Quote(name), suggestMonitor(name))
			check = everyCheck
		} else if check == 0 {
			l.warnf(place, "bgpscope has no check like the monitor %s, so including it does nothing", name)
		}
		skipped &^= check
	}
	return skipped
}

// excludeMonitors returns the checks to skip.
func (l *List) excludeMonitors(place textfile.Place, names []string) (skipped Check) {
	for _, name := range names {
		check, known := monitors[name]
		if !known {
			l.warnf(place, "the monitor %s is unknown%s, so it is not excluded", textfile.Quote(name), suggestMonitor(name))
		}
		skipped |= check
	}
	return skipped
}

func suggestMonitor(name string) string {
	return spelling.DidYouMean(name, slices.Sorted(maps.Keys(monitors)))
}
