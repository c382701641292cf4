// Package gcpace paces the garbage collector for a process that holds a full table.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// garbageBudget is how much garbage may gather between two collections.
const garbageBudget = 56 << 20

// Start collects after a fixed amount of garbage, unless GOGC is set. Nearly all of such a heap is long-lived and
// free of pointers, so waiting until a full table has doubled would waste as much again, and a small one would be collected all the time.
func Start() { start() }

var start = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		setGCPercent(0)
	}
})

// setGCPercent runs again after each collection.
func setGCPercent(int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(max(100*garbageBudget/max(live[0].Value.Uint64(), 1), 10), 400)))
	runtime.AddCleanup(new([32]byte), setGCPercent, 0)
}
