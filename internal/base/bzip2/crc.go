package bzip2

import (
	"crypto/subtle"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
)

// The CRC's polynomial divides x^300 + x^155 + x^117 + x^89 + 1 (Russell,
// "Chorba: A novel CRC32 implementation", 2024), and so also that to the power
// of 8*foldUnit, whose terms lie whole units apart. Adding multiples of it keeps
// the CRC: a unit can be cleared by XORing it into four later ones.
const (
	foldUnit = 16 // bytes
	foldSpan = 300 * foldUnit
)

var foldDistances = [...]int{(300 - 155) * foldUnit, (300 - 117) * foldUnit, (300 - 89) * foldUnit, foldSpan}

// A checksummer is the scratch memory for computing CRCs.
type checksummer struct {
	pending [5 * foldSpan]byte
}

// update extends crc over data. It folds all of data into its last foldSpan
// bytes with vector XORs, which is faster than even mirroring its bits.
func (c *checksummer) update(crc uint32, data []byte) uint32 {
	if len(data) < 2*foldSpan {
		return ^c.remainder(^crc, data)
	}
	pending := c.pending[:copy(c.pending[:], data)]
	data = data[len(pending):]
	binary.BigEndian.PutUint32(pending, binary.BigEndian.Uint32(pending)^^crc)
	for {
		for len(pending) > foldSpan {
			n := min(len(pending)-foldSpan, foldDistances[0])
			for _, distance := range foldDistances {
				subtle.XORBytes(pending[distance:], pending[distance:], pending[:n])
			}
			pending = pending[n:]
		}
		if len(data) == 0 {
			return ^c.remainder(0, pending)
		}
		copy(c.pending[:], pending)
		n := copy(c.pending[foldSpan:], data)
		pending, data = c.pending[:foldSpan+n], data[n:]
	}
}

// remainder runs at most 2*foldSpan bytes through the CRC register. bzip2's CRC
// is the IEEE one with all bits mirrored, and hash/crc32 has hardware for that.
func (c *checksummer) remainder(register uint32, data []byte) uint32 {
	mirrored := c.pending[:len(data)]
	for i, b := range data {
		mirrored[i] = bits.Reverse8(b)
	}
	return ^bits.Reverse32(crc32.Update(^bits.Reverse32(register), crc32.IEEETable, mirrored))
}
