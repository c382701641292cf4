package scan

import (
	"context"
	"sync"

	"github.com/bgpscope/bgpscope/internal/db/scandb"
)

// queuedCommits lets the detector run on through the update files while a RIB's million rows are written.
const queuedCommits = 3

// writer stores commits in order, on a goroutine of its own. After one fails it stores no more.
type writer struct {
	queue   chan scandb.Batch
	waiting sync.WaitGroup
	failed  chan struct{}
	err     error // set before failed is closed
}

func startWriter(ctx context.Context, to *scandb.Store) *writer {
	w := &writer{queue: make(chan scandb.Batch, queuedCommits), failed: make(chan struct{})}
	go func() {
		for batch := range w.queue {
			if w.err == nil {
				if w.err = to.Commit(ctx, batch); w.err != nil {
					close(w.failed)
				}
			}
			w.waiting.Done()
		}
	}()
	return w
}

// write queues a commit, and returns the error of any earlier one.
func (w *writer) write(batch scandb.Batch) error {
	if batch.WholeState {
		w.waiting.Wait() // one such in memory is enough
	}
	w.waiting.Add(1)
	w.queue <- batch
	select {
	case <-w.failed:
		return w.err
	default:
		return nil
	}
}

func (w *writer) wait() error {
	w.waiting.Wait()
	return w.err
}

// stop waits for the queue. Its errors have been returned already, or are those of an abandoned run.
func (w *writer) stop() {
	close(w.queue)
	w.waiting.Wait()
}
