package bgp

import (
	"fmt"
	"strconv"
	"strings"
)

// notation is how each kind of segment is written, as routers and bgpdump do.
var notation = [...]struct{ open, separator, close string }{
	Set:            {"{", ",", "}"},
	Sequence:       {"", " ", ""},
	ConfedSequence: {"(", " ", ")"},
	ConfedSet:      {"[", ",", "]"},
}

// AppendTo appends p's text: "(1 2) [3,4] 5 6 {7,8}" is a confederation
// sequence, a confederation set, a sequence and a set.
func (p Path) AppendTo(b []byte) []byte {
	start := len(b)
	for s := range p.Segments() {
		if len(b) > start {
			b = append(b, ' ')
		}
		marks := &notation[s.Kind]
		b = append(b, marks.open...)
		for i := range s.Len() {
			if i > 0 {
				b = append(b, marks.separator...)
			}
			b = strconv.AppendUint(b, uint64(s.At(i)), 10)
		}
		b = append(b, marks.close...)
	}
	return b
}

// String returns the text that [Path.AppendTo] writes.
func (p Path) String() string { return string(p.AppendTo(nil)) }

// MarshalText implements [encoding.TextMarshaler].
func (p Path) MarshalText() ([]byte, error) { return p.AppendTo(nil), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Path) UnmarshalText(text []byte) (err error) {
	*p, err = ParsePath(string(text))
	return err
}

// ParsePath reads the text that [Path.AppendTo] writes.
func ParsePath(s string) (Path, error) {
	var p Path
	for rest := strings.TrimSpace(s); rest != ""; rest = strings.TrimSpace(rest) {
		kind, members, after, ok := cutSegment(rest)
		if !ok {
			return Path{}, fmt.Errorf("AS path %q: a bracket is not closed", s)
		}
		asns, err := parseMembers(members)
		if err != nil {
			return Path{}, fmt.Errorf("AS path %q: %w", s, err)
		}
		// Growing p in place keeps a path of many segments linear in time.
		p.wire, rest = append(p.wire, Path{}.Append(kind, asns...).wire...), after
	}
	return p, nil
}

// MustParsePath is [ParsePath] for text that is known to be right. It panics on an error.
func MustParsePath(s string) Path {
	p, err := ParsePath(s)
	if err != nil {
		panic(err)
	}
	return p
}

func cutSegment(s string) (kind SegmentKind, members, rest string, ok bool) {
	for _, kind := range []SegmentKind{Set, ConfedSequence, ConfedSet} {
		if inside, opened := strings.CutPrefix(s, notation[kind].open); opened {
			members, rest, ok = strings.Cut(inside, notation[kind].close)
			return kind, members, rest, ok
		}
	}
	if end := strings.IndexAny(s, "{(["); end >= 0 {
		return Sequence, s[:end], s[end:], true
	}
	return Sequence, s, "", true
}

func parseMembers(s string) ([]ASN, error) {
	var asns []ASN
	for word := range strings.FieldsFuncSeq(s, func(r rune) bool { return r == ' ' || r == ',' || r == '\t' }) {
		asn, err := ParseASN(word)
		if err != nil {
			return nil, err
		}
		asns = append(asns, asn)
	}
	return asns, nil
}
