package bzip2

// Symbols runA and runB are the digits 1 and 2 of a repeat count, least
// significant first. The last symbol ends the block, and any other symbol s is
// the move-to-front index s-1.
const (
	runA = 0
	runB = 1

	maxSymbols    = 258
	maxCodeLength = 20
	groupSize     = 50 // symbols between changes of code
	tableBits     = 11
)

// A huffmanCode is a canonical prefix code: shorter codes come first, and
// those of one length are in the order of their symbols.
type huffmanCode struct {
	// table is indexed by the next bits of input. It has zero for what is rare:
	// a longer code, no code at all, or the end of the block.
	table [1 << tableBits]shortCode

	spans  [maxCodeLength + 1]codeSpan // by length
	sorted [maxSymbols]uint16          // symbols in the order of their codes
	end    uint16                      // the symbol that ends the block
}

// A codeSpan is the consecutive codes of one length.
type codeSpan struct {
	first, count uint32
	place        uint32 // of the first in sorted
}

// A shortCode is a symbol and its length, in the form that readCommon computes with.
type shortCode uint32

func newShortCode(symbol uint16, length uint8) shortCode {
	if symbol <= runB {
		return 1<<31 | shortCode(symbol-runA+1)<<24 | shortCode(length)
	}
	return shortCode(once|run(symbol-1))<<8 | shortCode(length)
}

func (s shortCode) length() uint { return uint(s % 64) }
func (s shortCode) isDigit() run { return run(int32(s) >> 31) } // all ones or all zeros
func (s shortCode) digit() run   { return run(s >> 24 & 3) }    // 0 if it is none
func (s shortCode) start() run   { return run(uint16(s >> 8)) } // the run it starts; 0 for a digit

// build accepts any lengths, as bzip2 does: a code with gaps or with too many
// symbols is an error only if the input runs into a gap.
func (c *huffmanCode) build(lengths []uint8) {
	*c = huffmanCode{end: uint16(len(lengths) - 1)}
	for _, length := range lengths {
		c.spans[length].count++
	}
	var next [maxCodeLength + 1]uint32
	for length := 1; length < maxCodeLength; length++ {
		s, longer := c.spans[length], &c.spans[length+1]
		longer.first, longer.place = (s.first+s.count)<<1, s.place+s.count
		next[length+1] = longer.place
	}
	for symbol, length := range lengths {
		c.sorted[next[length]] = uint16(symbol)
		next[length]++
	}
	c.fillTable(lengths)
}

func (c *huffmanCode) fillTable(lengths []uint8) {
	free := c.table[:]
	for _, symbol := range c.sorted[:c.spans[tableBits+1].place] {
		span := min(len(c.table)>>lengths[symbol], len(free))
		if symbol != c.end {
			short := newShortCode(symbol, lengths[symbol])
			for i := range free[:span] {
				free[i] = short
			}
		}
		free = free[span:]
	}
}

// decode returns the symbol whose code is at the top of word. The length is 0 if there is none.
func (c *huffmanCode) decode(word uint64) (symbol uint16, length uint) {
	for length := uint(1); length <= maxCodeLength; length++ {
		s := &c.spans[length]
		if offset := uint32(word>>(64-length)) - s.first; offset < s.count {
			return c.sorted[s.place+offset], length
		}
	}
	return 0, 0
}
