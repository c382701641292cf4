package bzip2

import (
	"errors"
	"fmt"
	"io"
)

// The causes that an [Error] wraps, besides [io.ErrUnexpectedEOF] for input
// that is cut short and whatever the source itself returned.
var (
	// ErrCorrupt means that the input breaks the format or fails a checksum.
	ErrCorrupt = errors.New("the bzip2 stream is corrupt")
	// ErrTrailingData means that every stream was whole and has been delivered,
	// but the bytes after the last one do not begin another.
	ErrTrailingData = errors.New("the bzip2 stream is followed by data that is not bzip2")
	// ErrRandomized means that a block uses a feature that bzip2 stopped writing in 1999.
	ErrRandomized = errors.New("the bzip2 stream has a randomized block, an obsolete form that must be unpacked with bzip2 -d")
)

// An Error says why decoding stopped. Every block before Offset has been
// delivered, and nothing after it.
type Error struct {
	// Offset is the compressed byte at which the unusable block, stream header
	// or stream footer begins.
	Offset int64
	Err    error
}

func (e *Error) Error() string {
	if errors.Is(e.Err, io.ErrUnexpectedEOF) {
		return fmt.Sprintf("the bzip2 stream ends early (intact up to compressed byte %d)", e.Offset)
	}
	return fmt.Sprintf("%v (at compressed byte %d)", e.Err, e.Offset)
}

func (e *Error) Unwrap() error { return e.Err }

func corrupt(reason string) error { return fmt.Errorf("%w: %s", ErrCorrupt, reason) }
