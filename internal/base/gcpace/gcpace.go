// Package gcpace paces the garbage collector for a process that holds a full table.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// leastGarbage keeps a small heap from being collected all the time.
const leastGarbage = 24 << 20

// Start lets garbage gather in proportion to what a collection has to scan, unless GOGC is set. Nearly all of
// such a heap is long-lived and free of pointers, so waiting until a full table has doubled would waste as much again.
func Start() { start() }

var start = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		setGCPercent(0)
	}
})

// setGCPercent runs again after each collection.
func setGCPercent(int) {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	debug.SetGCPercent(percentFor(int64(heap[0].Value.Uint64()), int64(heap[1].Value.Uint64())))
	runtime.AddCleanup(new([32]byte), setGCPercent, 0)
}

// percentFor spares time while the table is small, and memory once it is large.
func percentFor(live, scanned int64) int {
	garbage := max(2*scanned-live/8, scanned/2, leastGarbage)
	return int(min(max(100*garbage/max(live, 1), 1), 400))
}
