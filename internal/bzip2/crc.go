package bzip2

import (
	"hash/crc32"
	"math/bits"
)

// updateCRC extends bzip2's CRC, which is the IEEE CRC-32 with all bits mirrored.
func updateCRC(crc uint32, data []byte) uint32 {
	mirrored := make([]byte, min(len(data), 4096))
	crc = bits.Reverse32(crc)
	for len(data) > 0 {
		n := min(len(data), len(mirrored))
		for i, b := range data[:n] {
			mirrored[i] = bits.Reverse8(b)
		}
		crc, data = crc32.Update(crc, crc32.IEEETable, mirrored[:n]), data[n:]
	}
	return bits.Reverse32(crc)
}
