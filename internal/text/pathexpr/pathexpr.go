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
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
)

// Expr is a compiled expression. It is safe for concurrent use.
type Expr struct {
	source string
	regexp *regexp.Regexp
	run    *run // set where the expression is only whole ASNs in a row
}

// Compile reads an expression. A number in it may be written "AS3356".
func Compile(source string) (*Expr, error) {
	plain := asPrefix.ReplaceAllString(source, "$1")
	re, err := compileRegexp(expandEdges(plain))
	if err != nil {
		return nil, fmt.Errorf("%q is not an AS path expression: %w; write one such as _64500_, ^64500_ or _64500$", source, err)
	}
	return &Expr{source, re, parseRun(plain)}, nil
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
	*text = p.AppendTo((*text)[:0])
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
