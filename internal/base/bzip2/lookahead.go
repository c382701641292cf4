package bzip2

import (
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"sync"
)

var errClosed = fmt.Errorf("bzip2: %w", fs.ErrClosed)

// cores limits how many blocks are being decoded at once by all Readers
// together, and with that the number of decoders in memory. Whoever holds a
// core only computes, so one stalled Reader cannot hold up another.
var cores = make(chan struct{}, runtime.GOMAXPROCS(0))

// A lookahead splits the input in the background, and decodes each piece that
// looks like a block on the guess that it is one.
type lookahead struct {
	pieces  chan *piece   // in order; its capacity bounds the memory in use
	workers chan struct{} // holds a token for each block being decoded
	eager   chan struct{} // closed once more than the first block is wanted
	done    chan struct{} // closed to stop

	widen, stop func() // close eager and done
}

func newLookahead(workers int) *lookahead {
	workers = min(workers, cap(cores))
	l := &lookahead{
		pieces:  make(chan *piece, workers+2),
		workers: make(chan struct{}, workers),
		eager:   make(chan struct{}),
		done:    make(chan struct{}),
	}
	l.widen = sync.OnceFunc(func() { close(l.eager) })
	l.stop = sync.OnceFunc(func() { close(l.done) })
	return l
}

func (l *lookahead) run(src io.Reader) {
	s := splitter{src: src, done: l.done}
	for {
		p := s.next()
		if markerAt(p.data, p.firstBit()) == blockMarker {
			p.guess = l.decode(p.data, p.firstBit())
		}
		if !send(l.pieces, p, l.done) || p.err != nil {
			return
		}
		if p.guess != nil {
			if _, ok := receive(l.eager, l.done); !ok {
				return
			}
		}
	}
}

// decode waits for a free core and starts decoding a block on it.
// It returns nil if stopped first.
func (l *lookahead) decode(data []byte, bit uint) chan *block {
	if !send(l.workers, struct{}{}, l.done) || !send(cores, struct{}{}, l.done) {
		return nil
	}
	result := make(chan *block, 1)
	go func() {
		result <- decodeBlock(data, bit)
		<-cores
		<-l.workers
	}()
	return result
}

// send sends v, unless done is closed first.
func send[T any](c chan<- T, v T, done <-chan struct{}) bool {
	if isClosed(done) {
		return false
	}
	select {
	case c <- v:
		return true
	case <-done:
		return false
	}
}

// receive receives from c, unless done is closed first.
func receive[T any](c <-chan T, done <-chan struct{}) (v T, ok bool) {
	select {
	case v = <-c:
		return v, true
	case <-done:
		return v, false
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
