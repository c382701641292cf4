package bzip2

// A run is count<<8 | index: the byte at a move-to-front index, count times.
type run uint32

// A runBuffer gathers symbols into runs, a cacheful at a time.
type runBuffer struct {
	runs, out [2048]run
	last      uint // the run that further digits add to
	weight    run  // of the next digit
}

// reset starts with an empty run of index 0, for a block that begins with digits.
func (b *runBuffer) reset() { b.runs[0], b.last, b.weight = 0, 0, 1<<8 }

func (b *runBuffer) full() bool { return b.last+groupSize >= uint(len(b.runs)) }

// take returns the finished runs, valid until the next readGroup.
func (b *runBuffer) take(ended bool) []run {
	if ended {
		return b.runs[:b.last+1]
	}
	b.out = b.runs
	n := b.last
	b.runs[0], b.last = b.runs[n], 0
	return b.out[:n]
}

func (b *runBuffer) readGroup(in *bitReader, code *huffmanCode) (ended bool, err error) {
	for range groupSize {
		word := in.peek()
		entry := code.table[word>>(64-tableBits)]
		if entry == 0 {
			if entry = code.decodePlain(word); entry == 0 {
				return false, corrupt("a block has bits that are no Huffman code")
			}
		}
		in.pos += uint(uint8(entry))
		switch symbol := entry >> 8; {
		case symbol == code.end:
			return true, nil
		case symbol > 1:
			b.last++
			b.runs[b.last], b.weight = run(1<<8|(symbol-1)), 1<<8
		case b.weight > maxRows<<8:
			return false, errBlockTooLong
		default:
			b.runs[b.last] += b.weight << symbol
			b.weight *= 2
		}
	}
	return false, nil
}
