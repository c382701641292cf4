package bzip2

const (
	lanes      = 64
	stride     = 512
	laneLength = maxRows/lanes + 32*stride + 64
	maxStarts  = maxRows/stride + 2
)

// A stretch is the text that lies before one starting row, back to the next.
type stretch struct {
	from, to uint32 // in walker.output
	next     uint32 // the stretch before it in the text
}

type walker struct {
	firstRow  [256]uint32
	row       [lanes]uint32
	current   [lanes]int
	started   int
	starts    int
	busy      int
	stretches [maxStarts]stretch
	output    [lanes][laneLength]byte
}

func (w *walker) invert(text []byte, c *column, origin uint32) {
	var sum uint32
	for value, count := range c.counts {
		w.firstRow[value] = sum
		sum += count
	}
	if !w.walk(c, origin) {
		w.invertPlain(text, c, origin)
		return
	}
	w.join(text)
}

func (w *walker) invertPlain(text []byte, c *column, row uint32) {
	for i := len(text) - 1; i >= 0; i-- {
		cell := c.cell(row)
		text[i] = byte(cell)
		row = w.firstRow[byte(cell)] + cell>>8
	}
}

const idleRow = tableSize - 1

func (w *walker) walk(c *column, origin uint32) bool {
	copy(c.cells[4*idleRow:], []byte{0,0xff,0xff,0x0f})
	w.starts = (c.rows + stride - 1) / stride
	w.started, w.busy = 0, lanes
	w.row[0], w.current[0] = origin, w.starts
	w.stretches[w.starts].to = laneLength
	for lane := 1; lane < lanes; lane++ {
		w.begin(lane, laneLength)
	}
	for at := laneLength - 1; at >= 0 && w.busy > 0; at-- {
		for lane := range lanes {
			cell := c.cell(w.row[lane])
			w.output[lane][at] = byte(cell)
			row := w.firstRow[byte(cell)] + cell>>8
			w.row[lane] = row
			if row%stride == 0 {
				s := &w.stretches[w.current[lane]]
				s.from, s.next = uint32(lane*laneLength+at), row/stride
				w.begin(lane, at)
			}
		}
	}
	return w.busy == 0
}

func (w *walker) begin(lane, at int) {
	if w.started == w.starts {
		w.row[lane] = idleRow
		w.busy--
		return
	}
	w.row[lane], w.current[lane] = uint32(w.started*stride), w.started
	w.stretches[w.started].to = uint32(at)
	w.started++
}

func (w *walker) join(text []byte) {
	for s := &w.stretches[w.starts]; len(text) > 0; s = &w.stretches[s.next] {
		part := w.output[s.from/laneLength][s.from%laneLength : s.to]
		n := min(len(part), len(text))
		copy(text[len(text)-n:], part[len(part)-n:])
		text = text[:len(text)-n]
	}
}
