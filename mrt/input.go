package mrt

import (
	"io"
	"slices"
)

// inputBuffer hands the input to one batch after another, each starting with what the last left over.
type inputBuffer struct {
	source  io.Reader
	err     error // what ended the source
	started bool

	carried    []byte // starts the next batch
	incomplete bool   // carried is of no use without more
	backlog    []byte // read from the source, and due after carried
}

// fill returns the next batch's input, in buffer if that has room. While a
// long record or line is incomplete the amount doubles, so memory follows the
// bytes that really come, whatever a header claims, and time stays linear.
func (in *inputBuffer) fill(buffer []byte) []byte {
	want := len(in.carried) + 1
	switch {
	case !in.started:
		want, in.started = sniffLen, true
	case !in.incomplete:
		want = len(in.carried)
	case len(in.carried) > readLen/2:
		want = 2 * len(in.carried)
	}
	size := max(want, readLen)
	buffer = slices.Grow(buffer[:0], size)[:size]
	n := copy(buffer, in.carried)
	for idle := 0; n < want && !in.atEnd(); idle++ {
		if got := in.read(buffer[n:]); got > 0 {
			n, idle = n+got, 0
		} else if idle == 100 && in.err == nil {
			in.err = io.ErrNoProgress
		}
	}
	return buffer[:n]
}

func (in *inputBuffer) read(p []byte) (n int) {
	if len(in.backlog) > 0 {
		n = copy(p, in.backlog)
		in.backlog = in.backlog[n:]
		return n
	}
	n, in.err = in.source.Read(p)
	return n
}

// carry keeps the start of a record or line until the rest has come.
func (in *inputBuffer) carry(rest []byte) {
	in.carried, in.incomplete = append(in.carried[:0], rest...), true
}

// putBack keeps what a full batch had no room for.
func (in *inputBuffer) putBack(rest []byte) {
	if len(rest) > readLen {
		rest, in.backlog = rest[:readLen], slices.Concat(rest[readLen:], in.backlog)
	}
	in.carried, in.incomplete = append(in.carried[:0], rest...), false
}

// atEnd reports whether the last fill gave all that was left.
func (in *inputBuffer) atEnd() bool { return in.err != nil && len(in.backlog) == 0 }

func (in *inputBuffer) isBroken() bool {
	return in.err != nil && in.err != io.EOF //nolint:errorlint // only a bare EOF is a clean end
}
