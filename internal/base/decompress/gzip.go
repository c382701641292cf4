package decompress

import (
	"bufio"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

// gzipMembers reads a gzip file member by member (RFC 1952 section 2.2), which
// lets it tell padding and trailing data from a member that is damaged.
type gzipMembers struct {
	packed *bufio.Reader
	member gzip.Reader
	open   bool
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		if !g.open {
			if err := g.nextMember(); err != nil {
				return 0, err
			}
		}
		n, err := g.member.Read(p)
		if errors.Is(err, io.EOF) {
			g.open, err = false, nil
		}
		if n > 0 || g.open {
			return n, err
		}
	}
}

func (g *gzipMembers) nextMember() error {
	if err := seekMember(g.packed, gzipMagic); err != nil {
		return err
	}
	if err := g.member.Reset(g.packed); err != nil {
		return unexpected(err)
	}
	g.member.Multistream(false)
	g.open = true
	return nil
}

// seekMember passes over the zeros that pad a file and checks that magic comes
// next. It returns io.EOF at the end of the file.
func seekMember(packed *bufio.Reader, magic string) error {
	for {
		head, err := packed.Peek(len(magic))
		switch {
		case len(head) == 0:
			return err
		case head[0] == 0:
			_, _ = packed.Discard(1)
		case string(head) != magic[:len(head)]:
			return ErrTrailingData
		default:
			return unexpected(err)
		}
	}
}

// unexpected is for errors from places where a file may not end.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
