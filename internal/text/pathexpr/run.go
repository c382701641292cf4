package pathexpr

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
)

// run is the commonest shape of expression, whole ASNs in a row ("^174_3356_").
// It is matched on a path's bytes, without printing them.
type run struct {
	asns           []byte // four bytes each, as on the wire
	atStart, atEnd bool
}

var runShape = regexp.MustCompile(`^[_^][1-9][0-9]*(?:[_ ][1-9][0-9]*)*[_$]$`)

// parseRun returns nil for an expression of any other shape.
func parseRun(source string) *run {
	if !runShape.MatchString(source) {
		return nil
	}
	last := len(source) - 1
	r := &run{atStart: source[0] == '^', atEnd: source[last] == '$'}
	for word := range strings.FieldsSeq(strings.ReplaceAll(source[1:last], "_", " ")) {
		asn, err := strconv.ParseUint(word, 10, 32)
		if err != nil {
			return nil
		}
		r.asns = binary.BigEndian.AppendUint32(r.asns, uint32(asn))
	}
	return r
}

func (r *run) match(asns []byte) bool {
	switch {
	case r.atStart && r.atEnd:
		return bytes.Equal(asns, r.asns)
	case r.atStart:
		return bytes.HasPrefix(asns, r.asns)
	case r.atEnd:
		return bytes.HasSuffix(asns, r.asns)
	}
	first := binary.BigEndian.Uint32(r.asns)
	for ; len(asns) >= len(r.asns); asns = asns[4:] {
		if binary.BigEndian.Uint32(asns) == first && bytes.HasPrefix(asns, r.asns) {
			return true
		}
	}
	return false
}

// soleSequence returns the ASNs of a path that is one sequence, as nearly all are.
func soleSequence(p bgp.Path) (asns []byte, ok bool) {
	wire := p.Wire()
	if len(wire) < 2 || bgp.SegmentKind(wire[0]) != bgp.Sequence || len(wire) != 2+4*int(wire[1]) {
		return nil, false
	}
	return wire[2:], true
}
