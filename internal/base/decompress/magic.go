package decompress

import (
	"encoding/binary"
)

// A Compression is the way in which a file is packed.
type Compression string

// The compressions that [NewStream] undoes.
const (
	Raw   Compression = "raw"
	Gzip  Compression = "gzip"
	Bzip2 Compression = "bzip2"
	Zstd  Compression = "zstd"
	XZ    Compression = "xz"
)

const (
	gzipMagic = "\x1f\x8b\x08"     // RFC 1952 section 2.3.1
	zstdMagic = "\x28\xb5\x2f\xfd" // RFC 8878 section 3.1.1
	xzMagic   = "\xfd7zXZ\x00"

	magicSize = 16
)

// compressionOf tells the compression by a file's first bytes. A raw MRT file
// starts with a timestamp, so four bytes that spell a moment of this century
// are not proof enough.
func compressionOf(head []byte) Compression {
	switch {
	case hasPrefix(head, gzipMagic):
		return Gzip
	case isBzip2(head):
		return Bzip2
	case hasPrefix(head, zstdMagic), skipsToZstd(head):
		return Zstd
	case hasPrefix(head, xzMagic):
		return XZ
	}
	return Raw
}

// isBzip2 looks past "BZh9", which is also 2005-04-11 12:06:17 UTC: in MRT the
// fifth byte, the upper half of the record's type, is always zero.
func isBzip2(head []byte) bool {
	return len(head) > 4 && hasPrefix(head, "BZh") && '1' <= head[3] && head[3] <= '9' && head[4] != 0
}

// skipsToZstd recognises the skippable frame (RFC 8878 section 3.1.2) that
// pzstd writes first. Its magic is also sixteen moments from 2012 to 2020.
func skipsToZstd(head []byte) bool {
	if len(head) < 8 || head[0]&0xf0 != 0x50 || !hasPrefix(head[1:], "\x2a\x4d\x18") {
		return false
	}
	next := 8 + uint64(binary.LittleEndian.Uint32(head[4:]))
	return next < uint64(len(head)) && hasPrefix(head[next:], zstdMagic)
}

func hasPrefix(b []byte, prefix string) bool {
	return len(b) >= len(prefix) && string(b[:len(prefix)]) == prefix
}
