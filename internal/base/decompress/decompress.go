// Package decompress undoes whatever compression a file's first bytes show: gzip, bzip2, zstd or xz.
package decompress

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/klauspost/compress/zstd"

	"github.com/bgpscope/bgpscope/internal/base/bzip2"
)

const (
	bufferSize = 64 << 10

	// maxWindow bounds the history that a zstd or xz header can make a decoder
	// keep. It admits the highest preset of both.
	maxWindow = 128 << 20
)

// A Stream is a file's content with its compression undone. Damaged input
// yields what precedes the damage and then a [*StreamError]; a failure of the
// source itself is passed on as it is.
type Stream struct {
	Compression Compression

	source  *source
	content io.ReadCloser
	err     error
}

// NewStream tells r's compression by its first bytes and undoes it, on up to
// workers cores (all, if workers is not positive). Concatenated members read as
// one. Damage, even in the header, is reported by Read.
func NewStream(r io.Reader, workers int) (*Stream, error) {
	s := &Stream{source: &source{r: r}}
	packed := bufio.NewReaderSize(s.source, bufferSize)
	head, err := packed.Peek(magicSize)
	if err != nil && !errors.Is(err, io.EOF) && len(head) == 0 {
		return nil, err
	}
	s.Compression = compressionOf(head)
	if s.content, err = newDecoder(s.Compression, packed, workers); err != nil {
		return nil, err
	}
	if workers != 1 && s.Compression != Raw && s.Compression != Bzip2 { // bzip2 has workers of its own
		s.content = newReadAhead(s.content)
	}
	return s, nil
}

func newDecoder(compression Compression, packed *bufio.Reader, workers int) (io.ReadCloser, error) {
	switch compression {
	case Gzip:
		return io.NopCloser(&gzipMembers{packed: packed}), nil
	case Bzip2:
		return bzip2.NewReader(packed, workers), nil
	case Zstd:
		// With a concurrency of one the decoder starts no goroutine and needs no closing.
		decoder, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false), zstd.WithDecoderMaxWindow(maxWindow))
		return io.NopCloser(decoder), err
	case XZ:
		return io.NopCloser(&xzStreams{packed: packed}), nil
	}
	return io.NopCloser(packed), nil
}

// Read implements [io.Reader].
func (s *Stream) Read(p []byte) (n int, err error) {
	if s.err != nil {
		return 0, s.err
	}
	if n, err = s.content.Read(p); err != nil {
		s.err = s.explain(err)
	}
	return n, s.err
}

// Close releases the decoder, but does not close the source. It may be called
// while another goroutine reads.
func (s *Stream) Close() error { return s.content.Close() }

func (s *Stream) explain(err error) error {
	if failure := s.source.failure.Load(); failure != nil {
		return *failure
	}
	switch {
	case err == io.EOF, s.Compression == Raw: //nolint:errorlint // A wrapped EOF is no clean end.
		return err
	case errors.Is(err, io.EOF):
		err = io.ErrUnexpectedEOF
	case errors.Is(err, bzip2.ErrTrailingData), errors.Is(err, zstd.ErrMagicMismatch):
		err = ErrTrailingData
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = errWindow
	}
	return &StreamError{Compression: s.Compression, Err: err}
}

// A source remembers its reader's failure, so that a bad disk or a broken
// connection is not blamed on the compression.
type source struct {
	r       io.Reader
	failure atomic.Pointer[error] // bzip2 reads ahead on another goroutine
}

func (s *source) Read(p []byte) (int, error) {
	if failure := s.failure.Load(); failure != nil {
		return 0, *failure
	}
	n, err := s.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		s.failure.Store(new(err))
	}
	return n, err
}

// ErrTrailingData is wrapped by a [StreamError] where all that was compressed
// has been delivered, but other bytes follow it.
var ErrTrailingData = errors.New("trailing data")

var errWindow = errors.New("window too large")

// A StreamError says why compressed data could not be read to its end. It wraps
// [io.ErrUnexpectedEOF] where the file is cut short.
type StreamError struct {
	Compression Compression
	Err         error
}

// Cause says what is wrong: "the bzip2 stream ends early".
func (e *StreamError) Cause() string {
	fault := "is corrupt"
	switch {
	case errors.Is(e.Err, io.ErrUnexpectedEOF):
		fault = "ends early"
	case errors.Is(e.Err, ErrTrailingData):
		fault = "is followed by data that is not " + string(e.Compression)
	case errors.Is(e.Err, errWindow):
		fault = fmt.Sprintf("needs a window of more than %d MiB", maxWindow>>20)
	case errors.Is(e.Err, bzip2.ErrRandomized):
		fault = "has a randomized block, a form given up in 1999"
	}
	return fmt.Sprintf("the %s stream %s", e.Compression, fault)
}

// Fix says what to do about it: "download the file again".
func (e *StreamError) Fix() string {
	if errors.Is(e.Err, errWindow) || errors.Is(e.Err, bzip2.ErrRandomized) {
		return fmt.Sprintf("unpack it with %s -d first", e.Compression)
	}
	return "download the file again"
}

func (e *StreamError) Error() string { return e.Cause() + "; " + e.Fix() }

func (e *StreamError) Unwrap() error { return e.Err }
