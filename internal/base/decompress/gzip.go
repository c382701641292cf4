package decompress

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/bgpscope/bgpscope/internal/base/inflate"
)

// gzipMembers reads a gzip file member by member (RFC 1952 section 2.2), which
// lets it tell padding and trailing data from a member that is damaged.
type gzipMembers struct {
	packed  *bufio.Reader
	header  gzip.Reader // reads only headers
	content inflate.Reader
	open    bool
	sum     gzipTrailer // of what the member has given so far
}

type gzipTrailer struct{ CRC, Size uint32 }

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		if !g.open {
			if err := g.beginMember(); err != nil {
				return 0, err
			}
		}
		n, err := g.content.Read(p)
		g.sum = gzipTrailer{crc32.Update(g.sum.CRC, crc32.IEEETable, p[:n]), g.sum.Size + uint32(n)}
		if errors.Is(err, io.EOF) {
			err = g.endMember()
		}
		if n > 0 || g.open {
			return n, err
		}
	}
}

func (g *gzipMembers) beginMember() error {
	if err := seekMember(g.packed, gzipMagic); err != nil {
		return err
	}
	if err := g.header.Reset(g.packed); err != nil {
		return unexpected(err)
	}
	g.content.Reset(g.packed)
	g.open, g.sum = true, gzipTrailer{}
	return nil
}

func (g *gzipMembers) endMember() error {
	var stated gzipTrailer
	if err := binary.Read(g.packed, binary.LittleEndian, &stated); err != nil {
		return unexpected(err)
	}
	if stated != g.sum {
		return gzip.ErrChecksum
	}
	g.open = false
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
