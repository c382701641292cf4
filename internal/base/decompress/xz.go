package decompress

import (
	"bufio"
	"encoding/binary"
	"errors"

	"github.com/ulikunitz/xz"
)

// xzStreams reads an xz file, putting off its header until the first read.
type xzStreams struct {
	packed *bufio.Reader
	guard  xzGuard
	stream *xz.Reader
}

func (x *xzStreams) Read(p []byte) (n int, err error) {
	if x.stream == nil {
		x.guard = xzGuard{packed: x.packed, next: (*xzGuard).streamHeader}
		x.stream, err = xz.NewReader(&x.guard)
	}
	if err == nil {
		n, err = x.stream.Read(p)
	}
	return n, err
}

// An xzGuard hands an xz file to the decoder while following its framing. Left
// alone, the decoder allocates whatever window a block asks for, up to 4 GiB,
// and takes a file that is cut between two blocks for a whole one.
//
// Its steps are sections of "The .xz File Format". Each looks at what comes
// next, and returns how many bytes may pass before the next step.
type xzGuard struct {
	packed *bufio.Reader
	next   func(*xzGuard) (int, error)

	allowed   int
	passed    int
	checkSize int
	numbers   uint64 // that remain of the index
}

var errXZFraming = errors.New("bad xz framing")

func (g *xzGuard) Read(p []byte) (n int, err error) {
	for g.allowed == 0 {
		if g.allowed, err = g.next(g); err != nil {
			return 0, err
		}
	}
	n, err = g.packed.Read(p[:min(len(p), g.allowed)])
	g.allowed -= n
	g.passed += n
	return n, unexpected(err)
}

// padding returns the zeros that bring the file to a multiple of four after n more bytes.
func (g *xzGuard) padding(n int) int { return -(g.passed + n) & 3 }

func (g *xzGuard) streamHeader() (int, error) {
	if err := seekMember(g.packed, xzMagic); err != nil {
		return 0, err
	}
	header, err := g.packed.Peek(12)
	if err != nil {
		return 0, unexpected(err)
	}
	if g.checkSize = 0; header[7]&0x0f != 0 {
		g.checkSize = 4 << ((header[7]&0x0f - 1) / 3)
	}
	g.next = (*xzGuard).blockHeader
	return len(header), nil
}

func (g *xzGuard) blockHeader() (int, error) {
	header, err := g.packed.Peek(1)
	if err == nil && header[0] == 0 {
		g.next = (*xzGuard).indexCount
		return 1, nil
	} else if err == nil {
		header, err = g.packed.Peek(4 * (int(header[0]) + 1))
	}
	if err != nil {
		return 0, unexpected(err)
	}
	if err := checkXZWindow(header[1], header[2:]); err != nil {
		return 0, err
	}
	g.next = (*xzGuard).chunk
	return len(header), nil
}

// checkXZWindow reads the dictionary size of the LZMA2 filter, which follows two optional sizes.
func checkXZWindow(flags byte, fields []byte) error {
	for _, present := range []byte{0x40, 0x80} {
		if _, size := binary.Uvarint(fields); flags&present != 0 && size > 0 {
			fields = fields[size:]
		}
	}
	if len(fields) < 3 || !hasPrefix(fields, "\x21\x01") || fields[2] > 40 {
		return errXZFraming
	}
	if bits := uint64(fields[2]); (2|bits&1)<<(bits/2+11) > maxWindow {
		return errWindow
	}
	return nil
}

func (g *xzGuard) chunk() (int, error) {
	head, err := g.packed.Peek(5) // even the end mark has an index behind it
	switch {
	case err != nil:
		return 0, unexpected(err)
	case head[0] == 0:
		g.next = (*xzGuard).blockHeader
		return 1 + g.padding(1) + g.checkSize, nil
	case head[0] < 0x80: // stored
		return 3 + int(binary.BigEndian.Uint16(head[1:])) + 1, nil
	case head[0] < 0xc0:
		return 5 + int(binary.BigEndian.Uint16(head[3:])) + 1, nil
	}
	return 6 + int(binary.BigEndian.Uint16(head[3:])) + 1, nil // with new properties
}

func (g *xzGuard) indexCount() (int, error) {
	records, size, err := g.number()
	if err == nil {
		g.numbers, g.next = 2*records, (*xzGuard).indexRecords
	}
	return size, err
}

func (g *xzGuard) indexRecords() (int, error) {
	const checksumAndFooter = 4 + 12
	if g.numbers == 0 {
		g.next = (*xzGuard).streamHeader
		return g.padding(0) + checksumAndFooter, nil
	}
	g.numbers--
	_, size, err := g.number()
	return size, err
}

func (g *xzGuard) number() (value uint64, size int, err error) {
	head, err := g.packed.Peek(binary.MaxVarintLen64) // the footer is longer
	if err != nil {
		return 0, 0, unexpected(err)
	}
	if value, size = binary.Uvarint(head); size <= 0 {
		return 0, 0, errXZFraming
	}
	return value, size, nil
}
