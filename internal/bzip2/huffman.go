package bzip2

// Symbols 0 and 1 are the digits of a repeat count, the last symbol ends the
// block, and any other symbol s is the move-to-front index s-1.
const (
	maxSymbols    = 258
	maxCodeLength = 20
	groupSize     = 50 // symbols between changes of code
	tableBits     = 10
)

// A huffmanCode is a canonical prefix code: shorter codes come first, and
// those of one length are in the order of their symbols.
type huffmanCode struct {
	// table gives symbol<<8 | length for the next tableBits of input. It gives 0
	// for what is rare: a longer code, no code at all, or the end of the block.
	table [1 << tableBits]uint32

	count  [maxCodeLength + 1]uint32 // codes of each length
	sorted [maxSymbols]uint16        // symbols in the order of their codes
	end    uint32                    // the symbol that ends the block
}

// build accepts any lengths, as bzip2 does: a code with gaps or with too many
// symbols is an error only if the input runs into a gap.
func (c *huffmanCode) build(lengths []uint8) {
	*c = huffmanCode{end: uint32(len(lengths) - 1)}
	for _, length := range lengths {
		c.count[length]++
	}
	var next [maxCodeLength + 1]uint32
	for length := 1; length < maxCodeLength; length++ {
		next[length+1] = next[length] + c.count[length]
	}
	for symbol, length := range lengths {
		c.sorted[next[length]] = uint16(symbol)
		next[length]++
	}
	free := c.table[:]
	for _, symbol := range c.sorted[:next[tableBits]] {
		length := lengths[symbol]
		span := min(len(c.table)>>length, len(free))
		if uint32(symbol) != c.end {
			for i := range free[:span] {
				free[i] = uint32(symbol)<<8 | uint32(length)
			}
		}
		free = free[span:]
	}
}

// decodePlain returns symbol<<8 | length for the code at the top of word, or 0 if there is none.
func (c *huffmanCode) decodePlain(word uint64) uint32 {
	var first, skipped uint32 // the first code of this length, and its place in sorted
	for length := uint32(1); length <= maxCodeLength; length++ {
		if offset := uint32(word>>(64-length)) - first; offset < c.count[length] {
			return uint32(c.sorted[skipped+offset])<<8 | length
		}
		skipped += c.count[length]
		first = (first + c.count[length]) << 1
	}
	return 0
}
