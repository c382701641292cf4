package scan

import (
	"context"
	"sync"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/store"
)

// queuedCommits lets the detector run on through the update files while a RIB's million rows are written.
const queuedCommits = 24

type queued struct {
	file    *store.File
	changes *anomaly.Changes
}

// writer stores commits in order, on a goroutine of its own. After one fails it stores no more.
type writer struct {
	queue   chan queued
	waiting sync.WaitGroup
	failed  chan struct{}
	err     error // set before failed is closed
}

func startWriter(ctx context.Context, to *store.Store) *writer {
	w := &writer{queue: make(chan queued, queuedCommits), failed: make(chan struct{})}
	go func() {
		for q := range w.queue {
			if w.err == nil {
				if w.err = to.Commit(ctx, q.file, q.changes); w.err != nil {
					close(w.failed)
				}
			}
			w.waiting.Done()
		}
	}()
	return w
}

// write queues a commit, and returns the error of any earlier one.
func (w *writer) write(file *store.File, changes *anomaly.Changes) error {
	if changes.WholeState {
		w.waiting.Wait() // one such in memory is enough
	}
	w.waiting.Add(1)
	w.queue <- queued{file, changes}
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
