package lake

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"sync"
)

// A sealed file has its catalog just before Parquet's footer, where no offset points and so no other reader looks:
//
//	body:   the pages and their indexes
//	seal:   the catalog, a checksum of each block of the body, then a trailer
//	footer: as Parquet has it, ending in its length and "PAR1"
//
// Most files are ruled out by the catalog alone, which costs far less than decoding the footer. The trailer has the
// length of what the seal holds, a checksum of that and the footer, and the magic. A new encoding takes a new magic.
const (
	magic      = "BGPSCAT1"
	trailerLen = 4 + crc32.Size + len(magic)
	blockLen   = 4 << 10
	endingLen  = 8 // of a footer
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	errCut      = errors.New("it is cut short, or its end is corrupt")
	errFooter   = errors.New("its footer does not match its checksum")
	errUnsealed = errors.New("its catalog is gone, so it is corrupt or another tool has rewritten it")
)

// Seal puts the catalog into a whole Parquet file.
func (c *Catalog) Seal(file *os.File) error {
	return try(func() {
		size := must(file.Stat()).Size()
		footer := readFooter(file, size, 0)
		bodyLen := size - int64(len(footer))
		seal := appendBlock(appendBlock(nil, must(c.encode())), blockSums(io.NewSectionReader(file, 0, bodyLen)))
		sum := sumOf(seal, footer)
		seal = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(seal, uint32(len(seal))), sum)
		must(file.WriteAt(slices.Concat(seal, []byte(magic), footer), bodyLen))
	})
}

func sumOf(seal, footer []byte) uint32 {
	return crc32.Update(crc32.Checksum(seal, castagnoli), castagnoli, footer)
}

func blockSums(body *io.SectionReader) (sums []byte) {
	buffer := make([]byte, 64*blockLen)
	for left := body.Size(); left > 0; left -= int64(len(buffer)) {
		n := must(io.ReadFull(body, buffer[:min(left, int64(len(buffer)))]))
		for block := range slices.Chunk(buffer[:n], blockLen) {
			sums = binary.LittleEndian.AppendUint32(sums, crc32.Checksum(block, castagnoli))
		}
	}
	return sums
}

// readBefore returns the n bytes that lie before end, in b if that has room.
func readBefore(b []byte, stored io.ReaderAt, end, n int64) []byte {
	if n > end {
		check(errCut)
	}
	b = slices.Grow(b[:0], int(n))[:n]
	if got, err := stored.ReadAt(b, end-n); got < len(b) {
		check(err)
	}
	return b
}

// readFooter returns the footer, after some bytes that precede it.
func readFooter(stored io.ReaderAt, size int64, preceding int) []byte {
	ending := readBefore(nil, stored, size, endingLen)
	if !Recognize(ending[4:]) {
		check(errCut)
	}
	return readBefore(nil, stored, size, int64(binary.LittleEndian.Uint32(ending))+endingLen+int64(preceding))
}

// A checkedFile is a sealed file without its seal. It gives no byte that has not matched its checksum:
// Parquet's own cover neither the footer, nor the indexes, nor the pages' headers.
type checkedFile struct {
	stored             io.ReaderAt
	bodyLen            int64
	seal, sums, footer []byte

	blocks   []byte // those that were read last
	blocksAt int64
}

// spareFiles keeps their buffers, since a search opens a great many files for a moment each.
var spareFiles = sync.Pool{New: func() any { return new(checkedFile) }}

// unseal returns nothing for a file that has no seal. The catalog is valid until the file is closed.
func unseal(stored io.ReaderAt, size int64) (*Catalog, *checkedFile) {
	tail := readFooter(stored, size, trailerLen)
	trailer, footer := tail[:trailerLen], tail[trailerLen:]
	if string(trailer[trailerLen-len(magic):]) != magic {
		return nil, nil
	}
	f, end := spareFiles.Get().(*checkedFile), size-int64(len(tail))
	seal := readBefore(f.seal, stored, end, int64(binary.LittleEndian.Uint32(trailer)))
	if sumOf(seal, footer) != binary.LittleEndian.Uint32(trailer[4:]) {
		check(errFooter)
	}
	in := fields{seal}
	catalog := decodeCatalog(in.block())
	*f = checkedFile{stored: stored, bodyLen: end - int64(len(seal)), seal: seal, sums: in.block(), footer: footer, blocks: f.blocks[:0]}
	return catalog, f
}

func (f *checkedFile) close() { spareFiles.Put(f) }

func (f *checkedFile) size() int64 { return f.bodyLen + int64(len(f.footer)) }

func (f *checkedFile) ReadAt(p []byte, at int64) (n int, err error) {
	if at < f.bodyLen {
		if end := min(at+int64(len(p)), f.bodyLen); at < f.blocksAt || end > f.blocksAt+int64(len(f.blocks)) {
			f.load(at, end)
		}
		n = copy(p, f.blocks[at-f.blocksAt:])
	}
	if rest := at + int64(n) - f.bodyLen; n < len(p) && rest < int64(len(f.footer)) {
		n += copy(p[n:], f.footer[rest:])
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// load reads and checks the blocks that hold a range of the body.
func (f *checkedFile) load(start, end int64) {
	start, end = start/blockLen*blockLen, min((end+blockLen-1)/blockLen*blockLen, f.bodyLen)
	f.blocksAt, f.blocks = start, slices.Grow(f.blocks[:0], int(end-start))[:end-start]
	must(f.stored.ReadAt(f.blocks, start))
	for block := range slices.Chunk(f.blocks, blockLen) {
		if crc32.Checksum(block, castagnoli) != binary.LittleEndian.Uint32(f.sums[start/blockLen*crc32.Size:]) {
			check(fmt.Errorf("bytes %d to %d do not match their checksum", start, start+int64(len(block))-1))
		}
		start += blockLen
	}
}
