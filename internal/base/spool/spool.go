// Package spool holds bytes that must be read again later, in bounded memory.
package spool

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

const memoryLimit = 16 << 20

// Spool keeps up to 16 MiB in memory and the rest in a temporary file. The zero Spool is empty.
type Spool struct {
	tail    []byte
	file    *os.File
	written int64
}

func (s *Spool) Write(p []byte) (int, error) {
	if len(s.tail)+len(p) > memoryLimit {
		if err := s.spill(); err != nil {
			return 0, fmt.Errorf("%w; set TMPDIR to a folder with room", err)
		}
	}
	s.tail = append(s.tail, p...)
	return len(p), nil
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "bgpscope-"); err != nil {
			return err
		}
		// Where an open file can be unlinked, not even a crash leaves it behind.
		_ = os.Remove(s.file.Name())
	}
	n, err := s.file.Write(s.tail)
	s.written, s.tail = s.written+int64(n), s.tail[:0]
	return err
}

// Reader returns a reader of all that was written. It is valid until the next Write or Close.
func (s *Spool) Reader() io.Reader {
	return io.MultiReader(io.NewSectionReader(s.file, 0, s.written), bytes.NewReader(s.tail))
}

// Close frees the temporary file.
func (s *Spool) Close() error {
	if s.file == nil {
		return nil
	}
	defer os.Remove(s.file.Name())
	return s.file.Close()
}
