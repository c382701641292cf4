package bzip2

import (
	"bytes"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
)

// This file is a naive compressor that can also write what real ones seldom do.
// Its bits are strings of '0' and '1'.

func bitsOf[T int | uint32 | uint64](v T, width int) string { return fmt.Sprintf("%0*b", width, v) }

func pack(bitString string) []byte {
	out := make([]byte, (len(bitString)+7)/8)
	for i := range len(bitString) {
		out[i/8] |= (bitString[i] - '0') << (7 - i%8)
	}
	return out
}

func crcPlain(crc uint32, data []byte) uint32 {
	crc = ^crc
	for _, b := range data {
		crc ^= uint32(b) << 24
		for range 8 {
			crc = crc<<1 ^ crc>>31*0x04c11db7
		}
	}
	return ^crc
}

// A testBlock describes a block to encode.
type testBlock struct {
	text   []byte
	repeat int    // further copies of text, which must not end as it begins
	skew   int    // this many symbols get codes of 1, 2, 3... bits, and the others long ones
	decoy  string // bits to hide among surplus selectors; no six ones in a row
}

func (b testBlock) content() []byte { return bytes.Repeat(b.text, b.repeat+1) }

func (b testBlock) encode() (bitString string, crc uint32) {
	last, origin := transform(packRuns(b.text), b.repeat+1)
	alphabet := slices.Compact(slices.Sorted(slices.Values(last)))
	symbols := symbolsOf(last, alphabet)
	lengths := codeLengths(len(alphabet)+2, b.skew)
	selectors := b.decoy + strings.Repeat("0", len(symbols)/groupSize+1)
	crc = new(checksummer).update(0, b.content()) // compress/bzip2 vouches for it

	var out strings.Builder
	out.WriteString(bitsOf(uint64(blockMarker), 48) + bitsOf(crc, 32) + "0" + bitsOf(origin, 24) + alphabetBits(alphabet))
	out.WriteString(bitsOf(maxCodes, 3) + bitsOf(strings.Count(selectors, "0"), 15) + selectors)
	table, codes := codeBits(lengths)
	out.WriteString(strings.Repeat(table, maxCodes))
	for _, symbol := range symbols {
		out.WriteString(codes[symbol])
	}
	return out.String(), crc
}

// encodeStream also returns the bit at which each block starts, and then the footer.
func encodeStream(blocks ...testBlock) (stream []byte, starts []int) {
	var all strings.Builder
	var total uint32
	for _, b := range blocks {
		bitString, crc := b.encode()
		starts = append(starts, 32+all.Len())
		all.WriteString(bitString)
		total = bits.RotateLeft32(total, 1) ^ crc
	}
	starts = append(starts, 32+all.Len())
	all.WriteString(bitsOf(uint64(footerMarker), 48) + bitsOf(total, 32))
	return append([]byte("BZh9"), pack(all.String())...), starts
}

func streamOf(blocks ...testBlock) []byte {
	stream, _ := encodeStream(blocks...)
	return stream
}

func packRuns(text []byte) (packed []byte) {
	for len(text) > 0 {
		n := 1
		for n < min(len(text), maxRun) && text[n] == text[0] {
			n++
		}
		packed = append(packed, text[:min(n, runPrefix)]...)
		if n >= runPrefix {
			packed = append(packed, byte(n-runPrefix))
		}
		text = text[n:]
	}
	return packed
}

// transform is the Burrows-Wheeler transform of so many copies of text.
func transform(text []byte, copies int) (last []byte, origin int) {
	n, twice := len(text), slices.Concat(text, text)
	rotations := make([]int, n)
	for i := range rotations {
		rotations[i] = i
	}
	slices.SortFunc(rotations, func(a, b int) int { return bytes.Compare(twice[a:a+n], twice[b:b+n]) })
	for _, start := range rotations {
		for range copies {
			last = append(last, twice[start+n-1])
		}
	}
	return last, slices.Index(rotations, 0) * copies
}

func symbolsOf(last, alphabet []byte) (symbols []int) {
	recent, zeros := slices.Clone(alphabet), 0
	flush := func() {
		for ; zeros > 0; zeros = (zeros - 1) / 2 {
			symbols = append(symbols, (zeros-1)%2)
		}
	}
	for _, value := range last {
		index := bytes.IndexByte(recent, value)
		if index == 0 {
			zeros++
			continue
		}
		flush()
		symbols = append(symbols, index+1)
		recent = slices.Insert(slices.Delete(recent, index, index+1), 0, value)
	}
	flush()
	return append(symbols, len(alphabet)+1)
}

func alphabetBits(alphabet []byte) string {
	var values [16]int
	for _, v := range alphabet {
		values[v/16] |= 0x8000 >> (v % 16)
	}
	var ranges, bitmaps string
	for _, bitmap := range values {
		ranges += bitsOf(min(bitmap, 1), 1)
		if bitmap != 0 {
			bitmaps += bitsOf(bitmap, 16)
		}
	}
	return ranges + bitmaps
}

// codeLengths returns the ascending lengths of a code without gaps.
func codeLengths(symbols, skew int) (lengths []int) {
	skew = min(skew, symbols-2)
	for i := range skew {
		lengths = append(lengths, i+1)
	}
	rest := symbols - skew
	width := bits.Len(uint(rest - 1))
	short := 1<<width - rest
	return slices.Concat(lengths, slices.Repeat([]int{skew + width - 1}, short), slices.Repeat([]int{skew + width}, rest-short))
}

func codeBits(lengths []int) (table string, codes []string) {
	previous, code := lengths[0], 0
	table = bitsOf(previous, 5)
	for _, length := range lengths {
		table += strings.Repeat("10", length-previous) + "0"
		code <<= length - previous
		codes = append(codes, bitsOf(code, length))
		previous, code = length, code+1
	}
	return table, codes
}

// sampleText is about n bytes of noise, runs and repeats over so many byte values.
func sampleText(rng *rand.Rand, n, values int) []byte {
	text := []byte{0}
	for len(text) < n {
		value := byte(rng.IntN(values))
		switch kind := rng.IntN(200); {
		case kind == 0:
			text = append(text, bytes.Repeat([]byte{value}, rng.IntN(600))...)
		case kind < 10:
			text = append(text, bytes.Repeat([]byte{value}, rng.IntN(8))...)
		case kind < 30:
			from := rng.IntN(len(text))
			text = append(text, text[from:min(len(text), from+rng.IntN(40))]...)
		default:
			text = append(text, value)
		}
	}
	return text
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }
