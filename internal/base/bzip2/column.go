package bzip2

import "encoding/binary"

// tableRows is a power of two above maxRows, so that a mask can stand in for a bounds check.
const tableRows = 1 << 20

// A column is the output of the Burrows-Wheeler transform: the last byte of
// each row of the text's sorted rotations.
type column struct {
	cells    [cellSize * (tableRows + wideBurst)]byte // bytes, so that two cells can be stored as one word
	rows     uint32
	counts   [256]uint32 // rows by their last byte
	firstRow [256]uint32 // of the rows that begin with each byte
}

// A cell is rank<<8 | byte, where rank counts the same byte in earlier rows.
// Knowing the rank at once saves the usual second pass over the table.
type cell uint32

const (
	cellSize  = 4
	cellBurst = 8  // cells that are stored at a time
	wideBurst = 16 // with AVX-512
)

func (c *column) reset() { c.rows, c.counts = 0, [256]uint32{} }

// append adds runs of bytes. It stores whole bursts, so that for most runs the
// loop does not depend on their length; the next run overwrites the excess.
func (c *column) append(runs []run) error {
	const twoRanks = 2<<40 | 2<<8
	row := uint(c.rows)
	for _, r := range runs {
		value, count := uint8(r), uint32(r>>8)
		end := row + uint(count)
		if end > maxRows {
			return errBlockTooLong
		}
		first := uint64(c.counts[value])<<8 | uint64(value)
		c.counts[value] += count
		for pair := (first+1<<8)<<32 | first; ; pair += 4 * twoRanks {
			out := (*[cellSize * cellBurst]byte)(c.cells[row%tableRows*cellSize:])
			binary.LittleEndian.PutUint64(out[0:], pair)
			binary.LittleEndian.PutUint64(out[8:], pair+twoRanks)
			binary.LittleEndian.PutUint64(out[16:], pair+2*twoRanks)
			binary.LittleEndian.PutUint64(out[24:], pair+3*twoRanks)
			if row += cellBurst; row >= end {
				break
			}
		}
		row = end
	}
	c.rows = uint32(row)
	return nil
}

// idleRow lies past the end of any block, and precedes itself.
const idleRow = tableRows - 1

// finish prepares for preceding, once all rows are in.
func (c *column) finish() {
	for value := 1; value < len(c.firstRow); value++ {
		c.firstRow[value] = c.firstRow[value-1] + c.counts[value-1]
	}
	binary.LittleEndian.PutUint32(c.cells[idleRow*cellSize:], idleRow<<8)
}

func (c *column) at(row uint32) cell {
	return cell(binary.LittleEndian.Uint32(c.cells[uint(row%tableRows)*cellSize:]))
}

// preceding returns the row whose last byte comes just before x's in the text.
func (c *column) preceding(x cell) uint32 { return c.firstRow[uint8(x)] + uint32(x>>8) }
