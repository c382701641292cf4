package bzip2

import "math/bits"

// invertPlain undoes the Burrows-Wheeler transform, from the text's last byte
// to its first. Each step waits for a cache miss before it can begin the next.
func invertPlain(text []byte, c *column, row uint32) {
	for i := len(text) - 1; i >= 0; i-- {
		x := c.at(row)
		text[i], row = byte(x), c.preceding(x)
	}
}

const (
	lanes  = 64  // stretches that are walked at once; the assembly is unrolled for so many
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
	rows    [lanes]uint32 // where each lane is
	cells   [lanes]cell   // what is there
	current [lanes]uint32 // which stretch it is on
	busy    int           // lanes

	stretches      [maxRows/stride + 2]stretch // by starting row; then the origin's
	started, count uint32                      // not counting the origin's
	output         [outputSize]byte            // each lane fills its part backwards

	portable bool // for tests: do without assembly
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
	w.rows[0], w.current[0] = origin, w.count
	w.stretches[w.count].to = laneSize
	for lane := 1; lane < lanes; lane++ {
		w.begin(lane, uint32(lane+1)*laneSize)
	}
	advance := advancePortable
	if hasAssembly && !w.portable {
		advance = advanceAhead
	}
	for left := uint32(laneSize); left > 0 && w.busy > 0; left-- {
		for arrived := advance(w, c, left-1); arrived != 0; arrived &= arrived - 1 {
			lane := bits.TrailingZeros64(arrived)
			at, s := left-1+uint32(lane)*laneSize, &w.stretches[w.current[lane]]
			s.from, s.preceding = at, w.rows[lane]/stride
			w.begin(lane, at)
		}
	}
	return w.busy == 0
}

// advancePortable writes the byte of each lane at that place in its part of the
// output, and moves it on. It returns a bit for each lane that has reached a start.
func advancePortable(w *walker, c *column, at uint32) (arrived uint64) {
	w.fetch(c)
	for lane, x := range &w.cells {
		w.output[(at+uint32(lane)*laneSize)%outputSize] = byte(x)
		if w.rows[lane] = c.preceding(x); w.rows[lane]%stride == 0 {
			arrived |= 1 << lane
		}
	}
	return arrived
}

// fetch loads each lane's cell. The loop is kept apart and short so that the
// processor sees as many of its cache misses at once as it can serve.
func (w *walker) fetch(c *column) {
	for lane := 0; lane < lanes-3; lane += 4 {
		w.cells[lane] = c.at(w.rows[lane])
		w.cells[lane+1] = c.at(w.rows[lane+1])
		w.cells[lane+2] = c.at(w.rows[lane+2])
		w.cells[lane+3] = c.at(w.rows[lane+3])
	}
}

// begin gives a lane the next stretch, to end at output[to].
func (w *walker) begin(lane int, to uint32) {
	if w.started == w.count {
		w.rows[lane] = idleRow
		w.busy--
		return
	}
	w.rows[lane], w.current[lane] = w.started*stride, w.started
	w.stretches[w.started].to = to
	w.started++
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
