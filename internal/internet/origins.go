package internet

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// EachOrigin spreads origins over workers, or over all cores if that is not
// positive. Each worker gets a state of its own from newState; they are
// returned for the caller to add up.
func EachOrigin[O, S any](ctx context.Context, origins []O, workers int, newState func() S, visit func(S, O)) ([]S, error) {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	states := make([]S, max(1, min(workers, len(origins))))
	var taken atomic.Int64
	var running sync.WaitGroup
	for w := range states {
		states[w] = newState()
		running.Go(func() {
			for i := taken.Add(1) - 1; i < int64(len(origins)) && ctx.Err() == nil; i = taken.Add(1) - 1 {
				visit(states[w], origins[i])
			}
		})
	}
	running.Wait()
	return states, ctx.Err()
}
