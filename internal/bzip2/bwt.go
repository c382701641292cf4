package bzip2

// invertPlain undoes the Burrows-Wheeler transform, from the text's last byte
// to its first. Each step waits for a cache miss before it can begin the next.
func invertPlain(text []byte, c *column, row uint32) {
	for i := len(text) - 1; i >= 0; i-- {
		x := c.at(row)
		text[i], row = byte(x), c.preceding(x)
	}
}

const (
	lanes  = 32
	stride = 512 // rows between the starts of stretches

	// Each lane has room for twice its share. The odd size keeps lanes from
	// competing for the same cache sets.
	outputSize = 1 << 21
	laneSize   = outputSize/lanes - 64
)

// A walker does what invertPlain does, with many cache misses under way at
// once. It starts at the origin and at every stride'th row, and walks from each
// until it reaches another start. Its lanes take on these stretches one after
// another and advance in step. At the end the stretches are joined in order.
type walker struct {
	cells   [lanes]cell   // where each lane is
	current [lanes]uint32 // which stretch it is on
	busy    int           // lanes

	stretches      [maxRows/stride + 2]stretch // by starting row; then the origin's
	started, count uint32                      // not counting the origin's
	output         [outputSize]byte            // each lane fills its part backwards
}

// A stretch is the part output[from:to] of the text.
type stretch struct {
	from, to  uint32
	preceding uint32 // the stretch before it in the text
}

// invert returns the text, in memory of w or c that is spent and still in the cache.
func (w *walker) invert(c *column, origin uint32) []byte {
	if c.rows > lanes*stride && w.walk(c, origin) {
		text := c.cells[:c.rows]
		w.join(text)
		return text
	}
	text := w.output[:c.rows]
	invertPlain(text, c, origin)
	return text
}

// walk decodes every stretch. It gives up if one outgrows its lane, which takes
// a text so regular that its rows keep missing the starts.
func (w *walker) walk(c *column, origin uint32) bool {
	w.started, w.count, w.busy = 0, (c.rows+stride-1)/stride, lanes
	w.cells[0], w.current[0] = c.at(origin), w.count
	w.stretches[w.count].to = laneSize
	for lane := uint32(1); lane < lanes; lane++ {
		w.cells[lane] = c.at(w.begin(lane, (lane+1)*laneSize))
	}
	for left := uint32(laneSize); left > 0 && w.busy > 0; left-- {
		w.advance(c, left-1)
	}
	return w.busy == 0
}

// advance moves each lane by one byte. A cell is not looked at until the round
// after it is fetched, so nothing in the loop waits for memory.
func (w *walker) advance(c *column, at uint32) {
	_, _ = w.busy, c.rows // nil checks, once for the whole loop
	for lane := range uint32(lanes) {
		x := w.cells[lane]
		w.output[at%outputSize] = byte(x)
		row := c.preceding(x)
		if row%stride == 0 {
			s := &w.stretches[w.current[lane]]
			s.from, s.preceding = at, row/stride
			row = w.begin(lane, at)
		}
		w.cells[lane] = c.at(row)
		at += laneSize
	}
}

// begin gives a lane the next stretch, to end at output[to], and returns its first row.
func (w *walker) begin(lane, to uint32) (row uint32) {
	if w.started == w.count {
		w.busy--
		return idleRow
	}
	w.current[lane], w.stretches[w.started].to = w.started, to
	w.started++
	return w.current[lane] * stride
}

// join fills text from its end. In a periodic text the stretches form a cycle
// that is one period long, and it goes round that as often as it takes.
func (w *walker) join(text []byte) {
	for s := &w.stretches[w.count]; len(text) > 0; s = &w.stretches[s.preceding] {
		n := min(int(s.to-s.from), len(text))
		copy(text[len(text)-n:], w.output[int(s.to)-n:s.to])
		text = text[:len(text)-n]
	}
}
