package inflate

import "math/bits"

const (
	maxCodeBits = 15
	maxMatchLen = 258

	// So many bits index a code's table. A longer code goes on in a subtable.
	literalBits  = 11
	distanceBits = 8
)

// codes is a block's two Huffman codes, each a table and then its subtables.
type codes struct {
	literals  [1 << 13]entry // and the lengths of matches, and the block's end
	distances [1 << 12]entry
}

// An entry says what a code means. From the lowest, it has 8 bits for how much input the symbol
// takes, 4 for how much of that is the code and not extra bits, 4 flags, and 16 for the base value.
type entry uint32

const (
	literal    entry = 1 << 12
	subtable   entry = 1 << 13 // the base is where it starts
	endOfBlock entry = 1 << 14
	invalid    entry = 1 << 15
)

func (e entry) bits() int { return int(e & 63) }

func (e entry) base() int { return int(e >> 16) }

// value adds the extra bits to the base.
func (e entry) value(input uint64) int { return e.base() + int(input&(1<<(e&63)-1)>>(e>>8&15)) }

// lookUp returns the entry of the code that starts input.
func lookUp(table []entry, indexBits int, input uint64) entry {
	e := table[input&(1<<indexBits-1)]
	if e&subtable != 0 {
		e = table[e.base()+int(input&(1<<maxCodeBits-1)>>indexBits)]
	}
	return e
}

// The meanings are the entries of each symbol, less its code (RFC 1951 section 3.2.5).
var literalMeanings, distanceMeanings = meanings()

func meanings() (literals, distances []entry) {
	for b := range entry(256) {
		literals = append(literals, b<<16|literal)
	}
	literals = appendRanges(append(literals, endOfBlock), 3, 28, 4)
	return append(literals, maxMatchLen<<16, invalid, invalid), append(appendRanges(nil, 1, 30, 2), invalid, invalid)
}

// appendRanges appends symbols for consecutive ranges of values, which double in width every few symbols.
func appendRanges(meanings []entry, base entry, symbols, doubleEvery int) []entry {
	for i := range symbols {
		extraBits := entry(max(i/doubleEvery-1, 0))
		meanings = append(meanings, base<<16|extraBits)
		base += 1 << extraBits
	}
	return meanings
}

// build fills table with the canonical code of those lengths (section 3.2.2), and reports whether there
// is one. As in zlib, a code may leave bit patterns unused only if it has no symbol, or one of one bit.
func build(table []entry, indexBits int, lengths []uint8, meanings []entry) bool {
	var count, next [maxCodeBits + 2]int
	for _, length := range lengths {
		count[length]++
	}
	for length := 1; length <= maxCodeBits; length++ {
		next[length+1] = (next[length] + count[length]) << 1
	}
	if used := len(lengths) - count[0]; next[maxCodeBits+1] != 2<<maxCodeBits && (used > 1 || used != count[1]) {
		return false
	}
	free, subtableLen := 1<<indexBits, 1<<(maxCodeBits-indexBits)
	fill(table[:free], 0, 1, invalid|1)
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		code := int(bits.Reverse16(uint16(next[length])) >> (16 - length))
		next[length]++
		e := meanings[symbol] + entry(length)<<8 + entry(length)
		if int(length) <= indexBits {
			fill(table[:1<<indexBits], code, 1<<length, e)
			continue
		}
		link := &table[code&(1<<indexBits-1)]
		if *link&subtable == 0 {
			*link, free = entry(free)<<16|subtable, free+subtableLen
		}
		fill(table[link.base():][:subtableLen], code>>indexBits, 1<<(int(length)-indexBits), e)
	}
	return true
}

func fill(table []entry, first, stride int, e entry) {
	for i := first; i < len(table); i += stride {
		table[i] = e
	}
}
