package decompress

import (
	"io"
	"sync"
)

const (
	aheadBuffers = 4
	aheadLen     = 256 << 10
)

// readAhead runs a sequential decoder on a goroutine of its own, a few buffers ahead of its reader.
type readAhead struct {
	filled chan decoded
	free   chan *[aheadLen]byte
	closed chan struct{}
	close  func()
	decoded
}

// decoded is the unread rest of a buffer, and the error that follows it.
type decoded struct {
	buffer *[aheadLen]byte
	rest   []byte
	err    error
}

func newReadAhead(decoder io.Reader) *readAhead {
	r := &readAhead{filled: make(chan decoded, aheadBuffers), free: make(chan *[aheadLen]byte, aheadBuffers), closed: make(chan struct{})}
	r.close = sync.OnceFunc(func() { close(r.closed) })
	go r.decode(decoder)
	return r
}

func (r *readAhead) decode(decoder io.Reader) {
	for made := 0; ; made++ {
		var buffer *[aheadLen]byte
		if made < aheadBuffers {
			buffer = new([aheadLen]byte)
		} else {
			select {
			case buffer = <-r.free:
			case <-r.closed:
				return
			}
		}
		n, err := decoder.Read(buffer[:])
		if r.filled <- (decoded{buffer, buffer[:n], err}); err != nil {
			return
		}
	}
}

func (r *readAhead) Read(p []byte) (int, error) {
	for len(r.rest) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		if r.buffer != nil {
			r.free <- r.buffer
		}
		select {
		case r.decoded = <-r.filled:
		case <-r.closed:
			r.err = io.ErrClosedPipe
		}
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func (r *readAhead) Close() error {
	r.close()
	return nil
}
