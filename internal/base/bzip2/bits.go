package bzip2

import "encoding/binary"

// A bitReader reads the most significant bit first. Past the end of its data
// it yields zeros, so that callers need only ask overrun when they are done.
type bitReader struct {
	data []byte
	pos  uint // in bits
}

// peek returns at least the next 57 bits, at the top of a word.
func (b *bitReader) peek() uint64 {
	if b.pos/8+8 <= uint(len(b.data)) {
		return binary.BigEndian.Uint64(b.data[b.pos/8:]) << (b.pos % 8)
	}
	var word [8]byte
	copy(word[:], b.data[min(b.pos/8, uint(len(b.data))):])
	return binary.BigEndian.Uint64(word[:]) << (b.pos % 8)
}

// read consumes n bits, at most 57.
func (b *bitReader) read(n uint) uint64 {
	v := b.peek() >> (64 - n)
	b.pos += n
	return v
}

func (b *bitReader) overrun() bool { return b.pos > 8*uint(len(b.data)) }
