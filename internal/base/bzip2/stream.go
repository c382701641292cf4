package bzip2

import (
	"errors"
	"io"
	"math/bits"
	"slices"
	"strings"
)

// A sequencer follows the structure of the input: streams, each a header, any
// number of blocks and a footer. It alone knows where a block truly starts,
// namely where the one before ended, and uses a guess only if it starts there.
type sequencer struct {
	ahead *lookahead

	pos    int64  // in bits: where the next header, block or footer starts
	window []byte // the input received so far, from the byte at pos
	latest *piece // the piece at the end of window

	blockLimit int    // the stream's block size, or 0 between streams
	crc        uint32 // of the stream's blocks so far
}

// next returns the next block, io.EOF or an *Error.
func (s *sequencer) next() (*block, error) {
	for {
		b, err := s.step()
		switch {
		case b != nil:
			return b, nil
		case errors.Is(err, errInputEnds):
			return nil, io.EOF
		case errors.Is(err, errClosed):
			return nil, err
		case err != nil:
			return nil, &Error{Offset: s.pos / 8, Err: err}
		}
	}
}

// step consumes one header, block or footer.
func (s *sequencer) step() (*block, error) {
	if s.blockLimit == 0 {
		return nil, s.readHeader()
	}
	if err := s.need(markerBits + crcBits); err != nil {
		return nil, err
	}
	switch markerAt(s.window, s.firstBit()) {
	case blockMarker:
		return s.readBlock()
	case footerMarker:
		return nil, s.readFooter()
	}
	return nil, corrupt("a block has no marker")
}

// readHeader reads "BZh" and the block size, a digit counting 100 kB.
func (s *sequencer) readHeader() error {
	const magic, size = "BZh", 4
	err := s.need(8 * size)
	head := string(s.window[:min(size, len(s.window))])
	valid := strings.HasPrefix(magic, head) || len(head) == size && head >= magic+"1" && head <= magic+"9"
	switch {
	case !valid && s.pos == 0:
		return corrupt("it does not begin with a bzip2 header")
	case !valid:
		return ErrTrailingData
	case head == "" && s.pos > 0 && errors.Is(s.latest.err, errInputEnds):
		return errInputEnds
	case err != nil:
		return err
	}
	s.blockLimit, s.crc = int(head[3]-'0')*100_000, 0
	s.advance(8 * size)
	return nil
}

func (s *sequencer) readFooter() error {
	b := bitReader{s.window, s.firstBit() + markerBits}
	if uint32(b.read(crcBits)) != s.crc {
		return corrupt("the checksum over all its blocks is wrong")
	}
	padding := -b.pos % 8
	s.blockLimit = 0
	s.advance(markerBits + crcBits + padding)
	return nil
}

func (s *sequencer) readBlock() (*block, error) {
	b, err := s.decode()
	if err != nil {
		return nil, err
	}
	if b.rows > s.blockLimit {
		return nil, errBlockTooLong
	}
	s.crc = bits.RotateLeft32(s.crc, 1) ^ b.crc
	s.advance(b.bits)
	return b, nil
}

// decode returns the block at pos. If a chance marker cut its piece short, it
// tries again on twice the input each time, which keeps the total work linear.
func (s *sequencer) decode() (*block, error) {
	result := s.latest.guess
	if s.latest.start != s.pos || result == nil {
		result = s.ahead.decode(s.window, s.firstBit())
	}
	for {
		b, ok := receive(result, s.ahead.done)
		if !ok {
			return nil, errClosed
		}
		if !errors.Is(b.err, io.ErrUnexpectedEOF) {
			return b, b.err
		}
		tried := len(s.window)
		if tried > maxBlockBytes {
			return nil, errBlockTooLong
		}
		if err := s.need(2 * 8 * uint(tried)); len(s.window) == tried {
			return nil, err
		}
		result = s.ahead.decode(s.window, s.firstBit())
	}
}

// need extends the window until it holds n bits from pos.
func (s *sequencer) need(n uint) error {
	for s.firstBit()+n > 8*uint(len(s.window)) {
		if err := s.extend(); err != nil {
			return err
		}
	}
	return nil
}

// extend adds one piece to the window.
func (s *sequencer) extend() error {
	switch {
	case errors.Is(s.latest.err, errInputEnds):
		return io.ErrUnexpectedEOF
	case s.latest.err != nil:
		return s.latest.err
	case s.latest.guess != nil:
		s.ahead.widen()
	}
	p, ok := receive(s.ahead.pieces, s.ahead.done)
	if !ok {
		return errClosed
	}
	s.latest = p
	if skip := s.pos/8 - p.start/8; skip >= 0 {
		s.window = slices.Clip(p.data[skip:])
		return nil
	}
	shared := s.pos/8 + int64(len(s.window)) - p.start/8 // pieces may meet within a byte
	s.window = append(s.window, p.data[shared:]...)
	return nil
}

func (s *sequencer) advance(n uint) {
	s.window = s.window[(s.firstBit()+n)/8:]
	s.pos += int64(n)
}

func (s *sequencer) firstBit() uint { return uint(s.pos % 8) }
