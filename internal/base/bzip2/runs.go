package bzip2

import "encoding/binary"

// A run is count<<8 | index: the byte at a move-to-front index, count times.
// Once resolved it is count<<8 | byte.
type run uint32

const (
	once      run = 1 << 8
	batchRuns     = 2048
)

// A runBuffer gathers symbols into runs, a small batch at a time. A symbol for
// an index starts a run, and the digits that follow it make the run longer.
type runBuffer struct {
	runs   [batchRuns]run
	open   uint // runs[open] may still grow; those before it are finished
	weight run  // of the next digit
	recent recentList

	portable, narrow bool // for tests: do without assembly, or without AVX-512
}

// reset opens an empty run of index 0, for a block that begins with digits.
func (b *runBuffer) reset(alphabet []byte) {
	b.runs[0], b.open, b.weight = 0, 0, once
	copy(b.recent[:], alphabet)
}

func (b *runBuffer) full() bool { return b.open+groupSize >= batchRuns }

// flush moves the finished runs to c.
func (b *runBuffer) flush(c *column) (err error) {
	finished, fits := b.runs[:b.open], true
	switch {
	case b.portable || !hasAssembly:
		b.recent.resolve(finished)
		err = c.append(finished)
	case b.narrow || !hasAVX512:
		fits = appendResolved(c, &b.recent, finished, &shuffles)
	default:
		fits = appendResolvedWide(c, &b.recent, finished, &indexes)
	}
	if !fits {
		err = errBlockTooLong
	}
	b.runs[0], b.open = b.runs[b.open], 0
	return err
}

// readGroup reads the symbols that one selector governs, or up to the end of the block.
func (b *runBuffer) readGroup(in *bitReader, code *huffmanCode) (ended bool, err error) {
	for left := groupSize; ; left-- {
		if left = b.readCommon(in, code, left); left == 0 {
			return false, nil
		}
		if ended, err := b.readPlain(in, code); ended || err != nil {
			return ended, err
		}
	}
}

// readPlain reads any one symbol. The end symbol opens a run that is never finished.
func (b *runBuffer) readPlain(in *bitReader, code *huffmanCode) (ended bool, err error) {
	symbol, length := code.decode(in.peek())
	in.pos += length
	switch {
	case length == 0:
		return false, corrupt("a block has bits that are no Huffman code")
	case symbol > runB:
		b.open++
		b.runs[b.open], b.weight = once|run(symbol-1), once
	case b.weight > maxRows*once:
		return false, errBlockTooLong
	default:
		b.runs[b.open] += b.weight << symbol
		b.weight *= 2
	}
	return symbol == code.end, nil
}

// readCommon does what left calls of readPlain would, but stops at anything
// rare and returns how many symbols are then left. Whether the next symbol is
// a digit cannot be predicted, so masks choose between the cases, not branches.
func (b *runBuffer) readCommon(in *bitReader, code *huffmanCode, left int) int {
	const span = 128 // bytes: more than a group of short codes takes
	if in.pos/8+span+8 > uint(len(in.data)) {
		return left
	}
	if hasAssembly && !b.portable {
		in.pos, left = readShortCodes(b, code, &in.data[0], in.pos, left)
		return left
	}
	data, bit := (*[span + 8]byte)(in.data[in.pos/8:]), in.pos%8
	in.pos -= bit
	open, current, weight := b.open, b.runs[b.open], b.weight
	word := binary.BigEndian.Uint64(data[:]) << (bit % 8)
	for ; left > 0; left-- {
		s := code.table[word>>(64-tableBits)]
		if s == 0 || weight > maxRows*once {
			break
		}
		// Reloading from the old position does not have to wait for the table.
		word = binary.BigEndian.Uint64(data[bit/8%span:]) << (bit % 8) << s.length()
		bit += s.length()

		isDigit := s.isDigit()
		current = (current+weight*s.digit())&isDigit | s.start()
		weight = (2*weight-once)&isDigit + once
		open += uint(isDigit + 1)
		b.runs[open%batchRuns] = current
	}
	in.pos += bit
	b.open, b.weight = open, weight
	return left
}
