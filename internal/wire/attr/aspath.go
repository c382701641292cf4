package attr

import (
	"encoding/binary"

	"github.com/bgpscope/bgpscope/bgp"
)

// The widths of an ASN in bytes.
const (
	narrow = 2
	wide   = 4
)

// pathFits reports whether value is whole segments with ASNs of that width.
func pathFits(value []byte, width int) bool {
	at := 0
	for at+1 < len(value) && value[at]-byte(bgp.Set) <= byte(bgp.ConfedSet-bgp.Set) {
		at += 2 + width*int(value[at+1])
	}
	return at == len(value)
}

// appendWidened appends a path of two-byte ASNs with four bytes for each.
func appendWidened(b, path []byte) []byte {
	for len(path) > 0 {
		end := 2 + narrow*int(path[1])
		b = append(b, path[0], path[1])
		for at := 2; at < end; at += narrow {
			b = append(b, 0, 0, path[at], path[at+1])
		}
		path = path[end:]
	}
	return b
}

// appendMerged appends the path that AS_PATH and AS4_PATH give together: as
// many leading hops of the first as the second lacks, then the second (RFC 6793 section 4.2.3).
func appendMerged(b []byte, path, path4 bgp.Path) []byte {
	missing := path.Len() - path4.Len()
	if missing < 0 {
		return append(b, path.Wire()...)
	}
	out := segmentWriter{wire: b}
	for s := range path.Segments() {
		n := s.Len()
		if missing == 0 && s.Kind <= bgp.Sequence {
			break
		}
		switch s.Kind {
		case bgp.Sequence:
			n = min(n, missing)
			missing -= n
		case bgp.Set:
			missing--
		}
		if out.add(s, n); n < s.Len() {
			break
		}
	}
	for s := range path4.Segments() {
		if s.Kind <= bgp.Sequence { // RFC 6793 section 6: confederation segments are discarded
			out.add(s, s.Len())
		}
	}
	return out.wire
}

// segmentWriter joins adjacent sequences, as a four-byte speaker would have sent them.
type segmentWriter struct {
	wire     []byte
	lastKind bgp.SegmentKind
	countAt  int
}

// add appends the first n ASNs of s.
func (w *segmentWriter) add(s bgp.Segment, n int) {
	if s.Kind != bgp.Sequence || w.lastKind != bgp.Sequence || int(w.wire[w.countAt])+n > 0xFF {
		w.wire = append(w.wire, byte(s.Kind), 0)
		w.lastKind, w.countAt = s.Kind, len(w.wire)-1
	}
	w.wire[w.countAt] += byte(n)
	for i := range n {
		w.wire = binary.BigEndian.AppendUint32(w.wire, uint32(s.At(i)))
	}
}
