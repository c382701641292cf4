package bzip2

import (
	"errors"
	"io"
	"slices"
)

const (
	// maxBlockBytes bounds a compressed block. Its symbols take at most 2.25 MB.
	maxBlockBytes = 3 << 20
	readSize      = 64 << 10
)

var errInputEnds = errors.New("end of input")

// A piece is the input from one marker to the next. Nearly always it is one
// block or one footer, but a marker can also occur by chance within a block.
type piece struct {
	start int64  // in bits from the start of the input
	data  []byte // from the byte with its first bit to the byte with its last
	err   error  // why there is nothing after data: errInputEnds or a failure of the source

	// guess receives the outcome of decoding the piece as one whole block.
	// It is nil unless the piece begins with a block marker.
	guess chan *block
}

func (p *piece) firstBit() uint { return uint(p.start % 8) }

// A splitter cuts its source into pieces.
type splitter struct {
	src   io.Reader
	done  <-chan struct{}
	buf   []byte // read but not yet handed out
	start int64  // of the next piece, which lies in buf[0]
	err   error
}

// next returns the next piece. The last one has err set.
func (s *splitter) next() *piece {
	from := uint(s.start%8) + 1
	for {
		if bit, found := findMarker(s.buf, from); found {
			return s.cut(bit, nil)
		}
		end := 8 * uint(len(s.buf))
		if s.err != nil {
			return s.cut(end, s.err)
		}
		from = max(from+markerBits, end) - markerBits
		if len(s.buf) > maxBlockBytes {
			return s.cut(from, nil)
		}
		s.fill()
	}
}

// cut hands out buf up to the given bit. Those bytes are never written again.
func (s *splitter) cut(bit uint, err error) *piece {
	p := &piece{start: s.start, data: s.buf[:(bit+7)/8], err: err}
	s.start += int64(bit - p.firstBit())
	s.buf = s.buf[bit/8:]
	return p
}

// fill reads at least one more byte, or sets err.
func (s *splitter) fill() {
	if len(s.buf) == cap(s.buf) {
		s.buf = slices.Grow(s.buf, max(readSize, 3*len(s.buf)))
	}
	const maxEmptyReads = 100 // as in bufio
	for range maxEmptyReads {
		if isClosed(s.done) {
			s.err = errClosed
			return
		}
		n, err := s.src.Read(s.buf[len(s.buf):min(len(s.buf)+readSize, cap(s.buf))])
		s.buf, s.err = s.buf[:len(s.buf)+n], err
		if err == io.EOF { // only the bare value: an error that wraps it is a failure
			s.err = errInputEnds
		}
		if n > 0 || err != nil {
			return
		}
	}
	s.err = io.ErrNoProgress
}
