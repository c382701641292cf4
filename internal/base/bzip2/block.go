package bzip2

import (
	"io"
	"sync"

	"github.com/bgpscope/bgpscope/internal/base/hugepage"
)

const (
	// maxRows is the most bytes that a block holds before its runs are expanded.
	maxRows = 900_000
	// chunkSize is how much of a block is expanded at a time. Most fit whole,
	// but one that is all runs comes to 46 MB.
	chunkSize = 3 << 19
)

var errBlockTooLong = corrupt("a block is longer than its stream allows")

// A block is a decoded block whose CRC is right, or else an error.
type block struct {
	err  error // io.ErrUnexpectedEOF if the block goes on past the data given
	bits uint  // compressed size
	rows int   // size before runs are expanded
	crc  uint32

	chunk *[chunkSize]byte
	ready int    // bytes in chunk that next has yet to return
	rest  []byte // what follows them, with its runs not yet expanded
}

// A decoder is the scratch memory for decoding one block.
type decoder struct {
	header header
	runs   runBuffer
	column column
	walker walker
	sum    checksummer
}

var (
	decoders = sync.Pool{New: func() any { return hugepage.New[decoder]() }}
	chunks   = sync.Pool{New: func() any { return new([chunkSize]byte) }}
)

// firstDecoders stand before the pool, which keeps one to itself for each core and so makes more than are ever at work.
var firstDecoders = make(chan *decoder, 2)

func takeDecoder() *decoder {
	select {
	case d := <-firstDecoders:
		return d
	default:
		return decoders.Get().(*decoder)
	}
}

func (d *decoder) giveBack() {
	select {
	case firstDecoders <- d:
	default:
		decoders.Put(d)
	}
}

// decodeBlock decodes the block whose marker is at the given bit of data.
func decodeBlock(data []byte, bit uint) *block {
	d := takeDecoder()
	defer d.giveBack()

	in := bitReader{data, bit + markerBits}
	err := d.readColumn(&in)
	if in.overrun() {
		err = io.ErrUnexpectedEOF // any other complaint is about bits that were not there
	}
	if err != nil {
		return &block{err: err}
	}
	text := d.walker.invert(&d.column, d.header.origin)

	b := &block{bits: in.pos - bit, rows: len(text), crc: d.header.crc}
	if b.expand(text, &d.sum) != b.crc {
		b.release()
		return &block{err: corrupt("a block's checksum is wrong")}
	}
	return b
}

// readColumn reads all of a block's bits, which leaves the transformed text in d.column.
func (d *decoder) readColumn(in *bitReader) error {
	if err := d.header.read(in); err != nil {
		return err
	}
	d.column.reset()
	d.runs.reset(d.header.alphabet)
	for _, selector := range d.header.selectors {
		ended, err := d.runs.readGroup(in, &d.header.codes[selector])
		if err != nil {
			return err
		}
		if ended || d.runs.full() {
			if err := d.runs.flush(&d.column); err != nil {
				return err
			}
		}
		if ended {
			if d.header.origin >= d.column.rows {
				return corrupt("a block's origin lies outside it")
			}
			d.column.finish()
			return nil
		}
	}
	return corrupt("a block has more symbols than selectors")
}

// expand makes the first chunk of text ready and returns the CRC of all of it.
func (b *block) expand(text []byte, sum *checksummer) (crc uint32) {
	b.chunk = chunks.Get().(*[chunkSize]byte)
	b.ready, text = expandRuns(b.chunk[:], text)
	crc = sum.update(0, b.chunk[:b.ready])
	if len(text) == 0 {
		return crc
	}
	b.rest = append([]byte(nil), text...)
	spare := chunks.Get().(*[chunkSize]byte)
	defer chunks.Put(spare)
	for len(text) > 0 {
		var n int
		n, text = expandRuns(spare[:], text)
		crc = sum.update(crc, spare[:n])
	}
	return crc
}

// next returns more of the block, valid until the next call, or nothing at its end.
func (b *block) next() []byte {
	n := b.ready
	if b.ready = 0; n == 0 {
		n, b.rest = expandRuns(b.chunk[:], b.rest)
	}
	return b.chunk[:n]
}

func (b *block) release() {
	chunks.Put(b.chunk)
	b.chunk = nil
}
