package bzip2

import (
	"encoding/binary"
	"math/bits"
)

// Four equal bytes are followed by a count of how many more there are.
const (
	runPrefix = 4
	maxRun    = runPrefix + 255
	everyByte = 0x0101010101010101
)

// expandRuns expands src into dst until src ends or dst is nearly full. It
// returns the number of bytes written and the rest of src.
func expandRuns(dst, src []byte) (n int, rest []byte) {
	expand := expandWords
	if hasAssembly {
		expand = expandWide
	}
	n, used := expand(dst, src)
	m, rest := expandRunsPlain(dst[n:], src[used:])
	return n + m, rest
}

// expandWords does all of that but the end. It copies eight bytes at a time, while testing all eight for the start of a run.
func expandWords(dst, src []byte) (n, i int) {
	const srcMargin, dstMargin = 16, maxRun + 32
	for i <= len(src)-srcMargin && n <= len(dst)-dstMargin {
		in, out := (*[srcMargin]byte)(src[i:]), (*[dstMargin]byte)(dst[n:])
		word := binary.LittleEndian.Uint64(in[:])
		binary.LittleEndian.PutUint64(out[:], word)
		differs := (word ^ binary.LittleEndian.Uint64(in[1:])) |
			(word ^ binary.LittleEndian.Uint64(in[2:])) |
			(word ^ binary.LittleEndian.Uint64(in[3:]))
		zeros := (differs - everyByte) &^ differs & (0x80 * everyByte)
		if zeros == 0 {
			i, n = i+8, n+8
			continue
		}
		start := bits.TrailingZeros64(zeros) / 8
		fill, length := uint64(in[start])*everyByte, runPrefix+int(in[start+runPrefix])
		for j := start; j < start+length; j += 16 {
			binary.LittleEndian.PutUint64(out[j:], fill)
			binary.LittleEndian.PutUint64(out[j+8:], fill)
		}
		i, n = i+start+runPrefix+1, n+start+length
	}
	return n, i
}

// expandRunsPlain is expandRuns a byte at a time.
func expandRunsPlain(dst, src []byte) (n int, rest []byte) {
	for len(src) > 0 && n+maxRun <= len(dst) {
		value, used, length := src[0], 1, 1
		if len(src) > runPrefix && src[1] == value && src[2] == value && src[3] == value {
			used, length = runPrefix+1, runPrefix+int(src[runPrefix])
		}
		for range length {
			dst[n] = value
			n++
		}
		src = src[used:]
	}
	return n, src
}
