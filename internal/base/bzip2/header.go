package bzip2

import "math/bits"

const (
	minCodes = 2
	maxCodes = 6
)

// A header is what a block says between its marker and its symbols.
type header struct {
	crc       uint32
	origin    uint32  // the row of the sorted rotations that is the text itself
	alphabet  []byte  // the byte values in use, ascending
	selectors []uint8 // which code each group of symbols uses
	codes     [maxCodes]huffmanCode
}

func (h *header) read(in *bitReader) error {
	h.crc = uint32(in.read(crcBits))
	if in.read(1) == 1 {
		return ErrRandomized
	}
	h.origin = uint32(in.read(24))
	if h.readAlphabet(in); len(h.alphabet) == 0 {
		return corrupt("a block uses no byte values")
	}
	codes := int(in.read(3))
	if codes < minCodes || codes > maxCodes {
		return corrupt("a block has an impossible number of Huffman codes")
	}
	if err := h.readSelectors(in, codes); err != nil {
		return err
	}
	for i := range codes {
		if err := h.readCode(in, &h.codes[i]); err != nil {
			return err
		}
	}
	return nil
}

// readAlphabet reads a bitmap of 16 ranges, then a bitmap for each range in use.
func (h *header) readAlphabet(in *bitReader) {
	h.alphabet = h.alphabet[:0]
	ranges := in.read(16)
	for high := range 16 {
		if ranges&(0x8000>>high) == 0 {
			continue
		}
		values := in.read(16)
		for low := range 16 {
			if values&(0x8000>>low) != 0 {
				h.alphabet = append(h.alphabet, byte(high<<4|low))
			}
		}
	}
}

// readSelectors reads move-to-front indexes, written in unary.
func (h *header) readSelectors(in *bitReader, codes int) error {
	h.selectors = h.selectors[:0]
	recent := recentList{0, 1, 2, 3, 4, 5}
	for range in.read(15) {
		index := bits.LeadingZeros64(^in.peek())
		if index >= codes {
			return corrupt("a block selects a Huffman code that it lacks")
		}
		in.pos += uint(index) + 1
		h.selectors = append(h.selectors, recent.moveToFront(uint8(index)))
	}
	return nil
}

// readCode reads the length of each symbol's code, as steps from the one before.
func (h *header) readCode(in *bitReader, code *huffmanCode) error {
	var buf [maxSymbols]uint8
	lengths := buf[:len(h.alphabet)+2]
	length := int(in.read(5))
	for i := 0; i < len(lengths); {
		if length < 1 || length > maxCodeLength {
			return corrupt("a Huffman code has an impossible length")
		}
		if in.read(1) == 1 {
			length += 1 - 2*int(in.read(1))
			continue
		}
		lengths[i] = uint8(length)
		i++
	}
	code.build(lengths)
	return nil
}
