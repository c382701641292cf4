// Package inflate decodes DEFLATE (RFC 1951). RIPE RIS publishes gzip, so this bounds
// how fast its files can be read. It is faster than the Go libraries because it works
// on whole buffers: no call is made, and no end of input is tested, within a symbol.
package inflate

import (
	"bufio"
	"errors"
	"io"
)

const (
	windowLen = 32 << 10  // how far back a match may reach
	chunkLen  = 192 << 10 // decoded at a time; with the window it fits a core's cache
	// overshoot is room for a symbol that starts at the end of a chunk, and for copying in whole words.
	overshoot = maxMatchLen + 64
	// lookahead is more input than a block's header or a symbol can take.
	lookahead = 1024
)

// ErrCorrupt says that the input is not DEFLATE.
var ErrCorrupt = errors.New("corrupt DEFLATE data")

// Reader decodes one stream. It delivers all that precedes any damage, and takes from
// its source no byte beyond the stream's end. Call [Reader.Reset] before reading.
type Reader struct {
	source *bufio.Reader
	cursor
	delivered int
	err       error

	lastBlock bool
	inBlock   bool // of Huffman codes
	stored    int  // bytes left of a stored block
	codes     codes
	out       [windowLen + chunkLen + overshoot]byte
	padded    [lookahead]byte
}

// A cursor is a place in the input, in bits, and one in the output.
type cursor struct{ bit, written int }

// Reset starts on a new stream. The source's buffer must hold 1,024 bytes or more.
func (r *Reader) Reset(source *bufio.Reader) {
	r.source, r.cursor, r.delivered, r.err = source, cursor{}, 0, nil
	r.inBlock, r.stored = false, 0
}

// Read implements [io.Reader]. A stream that is cut short gives [io.ErrUnexpectedEOF].
func (r *Reader) Read(p []byte) (int, error) {
	for r.delivered == r.written {
		if r.err != nil {
			return 0, r.err
		}
		if r.written >= windowLen+chunkLen {
			r.written = copy(r.out[:], r.out[r.written-windowLen:r.written])
			r.delivered = r.written
		}
		r.err = r.step()
	}
	n := copy(p, r.out[r.delivered:r.written])
	r.delivered += n
	return n, nil
}

// step decodes some of what the source has buffered.
func (r *Reader) step() (err error) {
	in, sourceErr := r.source.Peek(max(lookahead, r.source.Buffered()))
	switch {
	case r.stored > 0 && len(in) > 0:
		err = r.copyStored(in)
	case r.stored > 0:
		err = io.ErrUnexpectedEOF
	case sourceErr != nil:
		err = r.decodeLast(in)
	case r.inBlock:
		err = r.decodeSymbols(in, windowLen+chunkLen)
	default:
		err = r.readHeader(in)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(sourceErr, io.EOF) {
		return sourceErr
	}
	_, _ = r.source.Discard(r.bit / 8) // it is buffered
	r.bit %= 8
	return err
}

// decodeLast decodes one header or symbol from the end of the input, padded with
// zeros, and takes it back if it has used those.
func (r *Reader) decodeLast(in []byte) (err error) {
	clear(r.padded[copy(r.padded[:], in):])
	before := r.cursor
	if r.inBlock {
		err = r.decodePortably(r.padded[:], r.written+1)
	} else {
		err = r.readHeader(r.padded[:])
	}
	if r.bit > 8*len(in) {
		r.cursor = before
		return io.ErrUnexpectedEOF
	}
	return err
}

func (r *Reader) copyStored(in []byte) error {
	n := copy(r.out[r.written:windowLen+chunkLen], in[:min(len(in), r.stored)])
	r.bit, r.written = 8*n, r.written+n
	if r.stored -= n; r.stored == 0 {
		return r.endBlock()
	}
	return nil
}

func (r *Reader) endBlock() error {
	if r.inBlock = false; !r.lastBlock {
		return nil
	}
	r.bit = (r.bit + 7) &^ 7
	return io.EOF
}
