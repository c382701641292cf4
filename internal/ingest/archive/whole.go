package archive

import (
	"encoding/binary"
	"errors"
	"io"
	"os"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Damage is what is wrong with a file that has arrived as the server has it.
type Damage struct{ Cause string }

func (d *Damage) Error() string { return d.Cause }

// checkWhole returns a *Damage for a file that is cut, or is an error page.
func checkWhole(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	head := make([]byte, 512)
	n, _ := file.ReadAt(head, 0) // a fault of the disk shows again below
	switch {
	case textfile.IsHTML(head[:n]):
		return &Damage{"the server sends a web page in its place"}
	case endsAsBzip2(file):
		return nil
	}
	if err := decompressAll(file); err != nil || n > 0 {
		return err
	}
	return &Damage{"it has no bytes at all"}
}

func decompressAll(file io.Reader) error {
	stream, err := decompress.NewStream(file, 1)
	if err != nil {
		return err
	}
	defer stream.Close()
	_, err = io.Copy(io.Discard, stream)
	if broken, ok := errors.AsType[*decompress.StreamError](err); ok {
		return &Damage{broken.Cause()}
	}
	return err
}

// endsAsBzip2 looks for the end of a bzip2 stream: a 48-bit mark, a 32-bit
// checksum and up to 7 bits of padding. That spares decoding the file twice.
func endsAsBzip2(file *os.File) bool {
	const mark, tailLen = 0x177245385090, 12
	info, err := file.Stat()
	if err != nil {
		return false
	}
	var tail [8]byte
	if _, err := file.ReadAt(tail[:], info.Size()-tailLen); err != nil {
		return false
	}
	for padding := range 8 {
		if binary.BigEndian.Uint64(tail[:])>>padding&(1<<48-1) == mark {
			return true
		}
	}
	return false
}
