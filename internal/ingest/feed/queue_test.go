package feed

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestQueuesShareTheirLength(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fill := func(q *queue, chunks int) {
			for range chunks {
				q.waitForRoom(t.Context())
				q.chunks <- new(chunk)
			}
			q.close()
		}
		first := newQueue(longQueue, nil)
		second := newQueue(longQueue, first)
		take := func(q *queue, chunks, wantFirst, wantSecond int) {
			t.Helper()
			for range chunks {
				if c, err := q.receive(t.Context()); c == nil || err != nil {
					t.Fatal("no chunk:", err)
				}
			}
			if time.Sleep(10 * time.Millisecond); len(first.chunks) != wantFirst || len(second.chunks) != wantSecond {
				t.Errorf("the queues have %d and %d chunks, want %d and %d", len(first.chunks), len(second.chunks), wantFirst, wantSecond)
			}
		}
		go fill(first, longQueue+5)
		go fill(second, 2*longQueue)
		take(first, 0, longQueue, minQueue)
		take(first, 15, longQueue-10, 10)
		take(first, longQueue-10, 0, longQueue)
		time.Sleep(time.Hour) // the reader no longer wakes by itself
		take(second, longQueue, 0, longQueue)
	})
}
