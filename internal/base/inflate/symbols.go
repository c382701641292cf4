package inflate

// decodeSymbols decodes until the block ends, the output reaches limit, or the input is nearly used up.
func (r *Reader) decodeSymbols(in []byte, limit int) error {
	if useAssembly {
		decodeUsual(&r.codes, in, r.out[:limit], &r.cursor)
	}
	return r.decodePortably(in, limit)
}

// decodePortably is decodeSymbols in Go alone. It also takes over at whatever the assembly leaves.
func (r *Reader) decodePortably(in []byte, limit int) error {
	at, out := r.cursor, r.out[:]
	for at.written < limit && at.bit>>3 <= len(in)-wordLen {
		input := at.peek(in)
		e := lookUp(r.codes.literals[:], literalBits, input)
		if at.bit += e.bits(); e&literal != 0 {
			out[at.written] = byte(e.base())
			at.written++
			continue
		}
		if e&(endOfBlock|invalid) != 0 {
			if r.cursor = at; e&invalid != 0 {
				return ErrCorrupt
			}
			return r.endBlock()
		}
		length := e.value(input)
		input >>= e.bits()
		e = lookUp(r.codes.distances[:], distanceBits, input)
		at.bit += e.bits()
		from := at.written - e.value(input)
		if e&invalid != 0 || from < 0 {
			r.cursor = at
			return ErrCorrupt
		}
		// A match that overlaps itself repeats, so each copy may be twice the last.
		for end := at.written + length; at.written < end; {
			at.written += copy(out[at.written:end], out[from:at.written])
		}
	}
	r.cursor = at
	return nil
}
