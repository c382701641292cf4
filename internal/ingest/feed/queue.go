package feed

import (
	"context"
	"time"
)

const (
	minQueue = 4
	// longQueue is for a BatchHandler, which should never wait for the reading. It lasts while a block of bzip2 is unpacked.
	longQueue = 32
)

// A queue has one file's chunks, in order.
type queue struct {
	chunks chan *chunk
	room   chan struct{} // says that few of them are left
	closed chan struct{} // with chunks
	before *queue        // of the previous file, until that is used up
}

func newQueue(length int, before *queue) *queue {
	return &queue{chunks: make(chan *chunk, length), room: make(chan struct{}, 1), closed: make(chan struct{}), before: before}
}

func (q *queue) close() {
	q.before = nil
	close(q.chunks)
	close(q.closed)
}

// isFull counts the chunks of the previous file too, as if that were full until it is closed.
func (q *queue) isFull() bool {
	n := len(q.chunks)
	if q.before == nil || n < minQueue {
		return n == cap(q.chunks)
	}
	select {
	case <-q.before.closed:
		return n+len(q.before.chunks) >= cap(q.chunks)
	default:
		return true
	}
}

// waitForRoom mostly wakes by itself if the queue is long. A goroutine that the handler wakes stands in
// line for the handler's core, and takes it while another core unpacks what is not yet needed.
func (q *queue) waitForRoom(ctx context.Context) {
	const naps, nap = 100, time.Millisecond
	if q.before != nil && q.isFull() {
		select {
		case <-q.before.closed:
		case <-ctx.Done():
		}
	}
	for i := 0; q.isFull() && ctx.Err() == nil; i++ {
		var awake <-chan time.Time
		if i < naps && cap(q.chunks) == longQueue {
			awake = time.After(nap)
		}
		select {
		case <-awake:
		case <-q.room:
		case <-ctx.Done():
		}
	}
}

// receive returns the next chunk, or nil after the last.
func (q *queue) receive(ctx context.Context) (*chunk, error) {
	select {
	case p := <-q.chunks:
		if len(q.chunks) <= minQueue/2 && len(q.room) == 0 {
			q.room <- struct{}{}
		}
		if ctx.Err() == nil {
			return p, nil
		}
	case <-ctx.Done():
	}
	return nil, ctx.Err()
}
