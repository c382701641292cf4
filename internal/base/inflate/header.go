package inflate

import (
	"encoding/binary"
	"slices"
)

// The types of block (RFC 1951 section 3.2.3).
const (
	storedBlock = iota
	fixedBlock
	dynamicBlock
)

const wordLen = 8

// peek returns the next 57 bits or more. in must have a word left.
func (c *cursor) peek(in []byte) uint64 {
	return binary.LittleEndian.Uint64(in[c.bit>>3:]) >> (c.bit & 7)
}

func (c *cursor) take(in []byte, bits int) int {
	value := c.peek(in) & (1<<bits - 1)
	c.bit += bits
	return int(value)
}

func (r *Reader) readHeader(in []byte) error {
	r.lastBlock = r.take(in, 1) == 1
	switch r.take(in, 2) {
	case storedBlock:
		r.bit = (r.bit + 7) &^ 7
		if r.stored = r.take(in, 16); r.stored != r.take(in, 16)^0xffff {
			return ErrCorrupt
		}
		if r.stored == 0 {
			return r.endBlock()
		}
		return nil
	case fixedBlock:
		return r.useCodes(fixedLengths[:len(literalMeanings)], fixedLengths[len(literalMeanings):])
	case dynamicBlock:
		return r.readCodes(in)
	}
	return ErrCorrupt
}

// fixedLengths are those of the literal and the distance code in section 3.2.6.
var fixedLengths = slices.Concat(repeat(8, 144), repeat(9, 112), repeat(7, 24), repeat(8, 8), repeat(5, 32))

func repeat(length uint8, times int) []uint8 { return slices.Repeat([]uint8{length}, times) }

func (r *Reader) useCodes(literals, distances []uint8) error {
	if !build(r.codes.literals[:], literalBits, literals, literalMeanings) || !build(r.codes.distances[:], distanceBits, distances, distanceMeanings) {
		return ErrCorrupt
	}
	r.inBlock = true
	return nil
}

// lengthOrder is the order in which a header gives the code in which it gives the other two.
var lengthOrder = [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// readCodes reads the header of a dynamic block (section 3.2.7).
func (r *Reader) readCodes(in []byte) error {
	const maxLiterals, maxDistances, lengthBits = 286, 30, 7
	literals, distances, given := r.take(in, 5)+257, r.take(in, 5)+1, r.take(in, 4)+4
	var codeLengths [len(lengthOrder)]uint8
	for _, symbol := range lengthOrder[:given] {
		codeLengths[symbol] = uint8(r.take(in, 3))
	}
	var table [1 << lengthBits]entry
	if literals > maxLiterals || distances > maxDistances || !build(table[:], lengthBits, codeLengths[:], literalMeanings) {
		return ErrCorrupt
	}
	var room [maxLiterals + maxDistances]uint8
	lengths := room[:0]
	for len(lengths) < literals+distances {
		e := table[r.peek(in)%(1<<lengthBits)]
		r.bit += e.bits()
		length, times := uint8(e.base()), 1
		switch {
		case e&invalid != 0, length == 16 && len(lengths) == 0:
			return ErrCorrupt
		case length == 16:
			length, times = lengths[len(lengths)-1], 3+r.take(in, 2)
		case length == 17:
			length, times = 0, 3+r.take(in, 3)
		case length == 18:
			length, times = 0, 11+r.take(in, 7)
		}
		if len(lengths)+times > literals+distances {
			return ErrCorrupt
		}
		for range times {
			lengths = append(lengths, length)
		}
	}
	return r.useCodes(lengths[:literals], lengths[literals:])
}
