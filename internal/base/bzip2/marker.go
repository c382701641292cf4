package bzip2

import "encoding/binary"

// Blocks and stream footers begin with a marker, at any bit, and then a CRC.
const (
	blockMarker  = 0x314159265359 // pi
	footerMarker = 0x177245385090 // the square root of pi
	markerBits   = 48
	crcBits      = 32
)

// markerPairs is the set of byte pairs that can lie within a marker.
var markerPairs = func() (set [1 << 16 / 8]uint8) {
	for _, marker := range []uint64{blockMarker, footerMarker} {
		for shift := range markerBits - 16 + 1 {
			pair := uint16(marker >> shift)
			set[pair/8] |= 1 << (pair % 8)
		}
	}
	return set
}()

// findMarker returns the first bit, not before from, at which data has a whole
// marker. A marker covers five whole bytes however it is aligned, so it is
// enough to look at one pair of bytes in four, and closer only if that fits.
func findMarker(data []byte, from uint) (bit uint, found bool) {
	for i := from / 8; i+2 <= uint(len(data)); i += 4 {
		pair := binary.BigEndian.Uint16(data[i:])
		if markerPairs[pair/8]&(1<<(pair%8)) == 0 {
			continue
		}
		around := data[:min(i+markerBits/8, uint(len(data)))]
		if bit, found := findMarkerPlain(around, max(from, 8*(max(i, 4)-4))); found {
			return bit, true
		}
	}
	return 0, false
}

// findMarkerPlain is findMarker by trying every bit.
func findMarkerPlain(data []byte, from uint) (bit uint, found bool) {
	for bit := from; bit+markerBits <= 8*uint(len(data)); bit++ {
		if m := markerAt(data, bit); m == blockMarker || m == footerMarker {
			return bit, true
		}
	}
	return 0, false
}

func markerAt(data []byte, bit uint) uint64 {
	b := bitReader{data, bit}
	return b.read(markerBits)
}
