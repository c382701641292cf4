package bzip2

import "encoding/binary"

// tableSize is a power of two above maxRows, so that a mask can stand in for a bounds check.
const tableSize = 1 << 20

// A column is the last column of the text's sorted rotations, which is what the
// Burrows-Wheeler transform puts out.
type column struct {
	// cells holds rank<<8 | byte for each row, where rank counts the same byte in earlier rows.
	cells  [4*tableSize+32]byte
	rows   int
	counts [256]uint32
	recent [256]byte // the move-to-front list
}

func (c *column) reset(alphabet []byte) {
	c.rows, c.counts = 0, [256]uint32{}
	copy(c.recent[:], alphabet)
}

// moveToFront moves a byte of a list of eight to its front, the low end.
func moveToFront(list uint64, index uint) uint64 {
	shift := 8 * index % 64
	behind := ^uint64(0xff) << shift
	return list&behind | list<<8&^behind | list>>shift&0xff
}

// append adds the rows that runs stand for.
func (c *column) append(runs []run) error {
	rows := uint(c.rows)
	for _, r := range runs {
		index, count := uint(uint8(r)), uint(r>>8)
		value := c.recent[index]
		if index < 8 {
			binary.LittleEndian.PutUint64(c.recent[:], moveToFront(binary.LittleEndian.Uint64(c.recent[:]), index))
		} else {
			copy(c.recent[1:index+1], c.recent[:])
			c.recent[0] = value
		}
		end := rows + count
		if end > maxRows {
			return errBlockTooLong
		}
		cell := c.counts[value]<<8 | uint32(value)
		c.counts[value] += uint32(count)
		pair := uint64(cell)<<32 | uint64(cell) + 1<<40
		for {
			out := (*[32]byte)(c.cells[rows%tableSize*4:])
			binary.LittleEndian.PutUint64(out[0:], pair)
			binary.LittleEndian.PutUint64(out[8:], pair+step)
			binary.LittleEndian.PutUint64(out[16:], pair+2*step)
			binary.LittleEndian.PutUint64(out[24:], pair+3*step)
			pair += 4*step
			if rows += 8; rows >= end {
				break
			}
		}
		rows = end
	}
	c.rows = int(rows)
	return nil
}

const step = 2<<40|2<<8
func (c *column) cell(row uint32) uint32 { return binary.LittleEndian.Uint32(c.cells[uint(row%tableSize)*4:]) }
