// Package pathexpr matches AS paths against the regular expressions of routers,
// in which "_" stands for the edge of an AS number:
//
//	_3356_     through AS3356
//	^174_      learned from AS174
//	_15169$    originated by AS15169
//	^[0-9]+$   one AS long
//
// An expression sees the path as [bgp.Path.String] writes it. As on a router, a
// number without edges matches inside others: "335" matches AS3356.
package pathexpr

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
)

// Expr is a compiled expression. It is safe for concurrent use.
type Expr struct {
	source string
	regexp *regexp.Regexp
	run    *run // set where the expression is only whole ASNs in a row
	byASN  bool // the regexp is for the text of appendASNs
}

// Compile reads an expression. A number in it may be written "AS3356".
func Compile(source string) (*Expr, error) {
	plain := asPrefix.ReplaceAllString(source, "$1")
	re, err := compileRegexp(expandEdges(plain))
	if err != nil {
		return nil, fmt.Errorf("%q is not an AS path expression: %w; write one such as _64500_, ^64500_ or _64500$", source, err)
	}
	return &Expr{source: source, regexp: re, run: parseRun(plain)}, nil
}

// MustCompile is [Compile] for text that is known to be right. It panics on an error.
func MustCompile(source string) *Expr {
	e, err := Compile(source)
	if err != nil {
		panic(err)
	}
	return e
}

// String returns the expression as it was written.
func (e *Expr) String() string { return e.source }

// Match reports whether the expression matches p. It does not allocate.
func (e *Expr) Match(p bgp.Path) bool {
	if e.run != nil {
		if asns, ok := soleSequence(p); ok {
			return e.run.match(asns)
		}
	}
	return e.matchText(p)
}

var textBuffers = sync.Pool{New: func() any { return new([]byte) }}

func (e *Expr) matchText(p bgp.Path) bool {
	text := textBuffers.Get().(*[]byte)
	defer textBuffers.Put(text)
	if e.byASN {
		*text = appendASNs((*text)[:0], p)
	} else {
		*text = p.AppendTo((*text)[:0])
	}
	return e.regexp.Match(*text)
}

const (
	edge         = `(?:^|$|[ ,{}()\[\]])`
	pathAlphabet = "0123456789 ,{}()[]"
)

var (
	asPrefix = regexp.MustCompile(`(?i)as([0-9])`)
	// An underscore within an escape or a character class is no edge.
	edgeOrQuoted = regexp.MustCompile(`\\.|\[\^?\]?(?:\[:[a-z]+:\]|\\.|[^\]])*\]|_`)
)

func expandEdges(source string) string {
	return edgeOrQuoted.ReplaceAllStringFunc(source, func(token string) string {
		if token == "_" {
			return edge
		}
		return token
	})
}

func compileRegexp(pattern string) (*regexp.Regexp, error) {
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		// The whole error would quote the expanded pattern, which the user never wrote.
		return nil, errors.New(bad.Code.String())
	}
	if r, found := foreignLiteral(tree); found {
		return nil, fmt.Errorf("no path holds %q", r)
	}
	return regexp.Compile(pattern)
}

// foreignLiteral finds a character that could never match, and so is a mistake.
func foreignLiteral(tree *syntax.Regexp) (rune, bool) {
	for _, r := range tree.Rune {
		if tree.Op == syntax.OpLiteral && !strings.ContainsRune(pathAlphabet, r) {
			return r, true
		}
	}
	for _, sub := range tree.Sub {
		if r, found := foreignLiteral(sub); found {
			return r, true
		}
	}
	return 0, false
}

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

// Regexp compiles an expression with "_" for text other than a path, such as a list of communities.
func Regexp(source string) (*regexp.Regexp, error) {
	re, err := regexp.Compile(expandEdges(source))
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf("%q is not a regular expression: %s", source, bad.Code)
	}
	return re, err
}
