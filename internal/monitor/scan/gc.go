package scan

import "github.com/bgpscope/bgpscope/internal/base/gcpace"

// paceGC keeps the garbage small beside the detector's table.
func paceGC() { gcpace.Start() }
