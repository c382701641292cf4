// Package bzip2 decompresses bzip2 on all cores, in bounded memory.
//
// A bzip2 file is a series of streams, each a series of independent blocks that
// start at any bit. A splitter looks for their markers, a lookahead decodes what
// it finds in parallel, and a sequencer confirms the results in order.
//
// Within a block the compressor's steps are undone in turn: Huffman coding
// (huffman.go, runs.go), move-to-front (mtf.go), the Burrows-Wheeler transform
// (column.go, bwt.go) and run-length coding (rle.go). No byte is delivered
// before the CRC of its block has been checked.
package bzip2

import (
	"io"
	"runtime"
	"sync"
)

// peekSize is how much a caller may ask for and still be taken to want only the
// start of the file, so that no block but the first is decoded.
const peekSize = 128 << 10

// A Reader decompresses one or more concatenated bzip2 streams. Damaged input
// yields every block before the damage and then an [*Error].
//
// Close may be called at any time from any goroutine.
type Reader struct {
	busy   sync.Mutex // held while reading, when Close must leave the buffers alone
	src    io.Reader  // until the first read starts the lookahead
	blocks sequencer
	block  *block // being delivered
	unread []byte // of block
	total  int64  // bytes delivered
	err    error
}

// NewReader returns a Reader that decodes up to workers blocks of r at once,
// or GOMAXPROCS if workers is not positive. The output does not depend on
// workers. A Reader that is not read to its end or to an error must be closed.
func NewReader(r io.Reader, workers int) *Reader {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	return &Reader{src: r, blocks: sequencer{ahead: newLookahead(workers), latest: new(piece)}}
}

// Read implements [io.Reader].
func (r *Reader) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	r.busy.Lock()
	defer r.busy.Unlock()
	if r.total+int64(len(p)) > peekSize {
		r.blocks.ahead.widen()
	}
	if err := r.fill(); err != nil {
		return 0, err
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	r.total += int64(n)
	return n, nil
}

// Close stops decoding and makes reads fail with [io/fs.ErrClosed], also one
// that is waiting. It neither closes the source nor waits for it: a read of
// the source that is under way is the last, and its result is dropped.
func (r *Reader) Close() error {
	r.blocks.ahead.stop()
	if r.busy.TryLock() {
		defer r.busy.Unlock()
		if r.block != nil {
			r.block.release()
		}
		r.block, r.unread = nil, nil
	}
	return nil
}

// fill makes unread non-empty, or returns why it cannot.
func (r *Reader) fill() error {
	if r.err == nil && isClosed(r.blocks.ahead.done) {
		r.err = errClosed
	}
	if r.err == nil && r.src != nil {
		go r.blocks.ahead.run(r.src)
		r.src = nil
	}
	for r.err == nil && len(r.unread) == 0 {
		if r.block != nil {
			if r.unread = r.block.next(); len(r.unread) > 0 {
				break
			}
			r.block.release()
		}
		if r.block, r.err = r.blocks.next(); r.err != nil {
			r.blocks.ahead.stop()
		}
	}
	return r.err
}
