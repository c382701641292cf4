package routerlab

import (
	"maps"
	"slices"
	"sync"
	"testing"
)

// A Tally counts by name. Tests in parallel may share it.
type Tally struct {
	mu     sync.Mutex
	counts map[string]int
}

// Add counts one.
func (t *Tally) Add(name string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.counts == nil {
		t.counts = map[string]int{}
	}
	t.counts[name]++
}

// Count returns how many there are. Like Log and Demand, it is for when the counting is over.
func (t *Tally) Count(name string) int { return t.counts[name] }

// Log prints every count.
func (t *Tally) Log(test *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(t.counts)) {
		test.Logf("%7d %s", t.counts[name], name)
	}
}

// Demand fails the test for each count that is below its least.
func (t *Tally) Demand(test *testing.T, least map[string]int) {
	for name, n := range least {
		if t.counts[name] < n {
			test.Errorf("%s: %d, want at least %d", name, t.counts[name], n)
		}
	}
}
