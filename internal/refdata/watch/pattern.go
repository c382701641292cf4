package watch

import (
	"errors"
	"math"
	"regexp"
	"sync"
	"time"

	"github.com/dlclark/regexp2/v2"
)

const (
	matchTimeout  = 100 * time.Millisecond // bounds an expression that backtracks without end
	slowMatch     = 2 * time.Millisecond   // a sound expression takes microseconds
	slowAllowance = time.Second            // for all the slow matches of one expression
)

// pattern is a compiled JavaScript regular expression. Its error is a time-out.
type pattern func(text string) (bool, error)

// pattern compiles each expression once.
func (l *List) pattern(expression string) (_ pattern, err error) {
	if expression != "" && l.patterns[expression] == nil {
		l.patterns[expression], err = compilePattern(expression)
	}
	return l.patterns[expression], err
}

// compilePattern prefers Go's engine, which takes linear time, and needs the
// backtracking one only for look-around and back-references.
func compilePattern(expression string) (pattern, error) {
	if linear, err := regexp.Compile(expression); err == nil {
		return func(text string) (bool, error) { return linear.MatchString(text), nil }, nil
	}
	compiled, err := regexp2.Compile(expression, regexp2.ECMAScript)
	if err != nil {
		return nil, err
	}
	compiled.MatchTimeout = matchTimeout
	return (&backtracker{try: compiled.MatchString, shortestSlow: math.MaxInt}).match, nil
}

// A backtracker keeps a slow expression from holding up route after route. Once
// it has used up its allowance, it is tried only on texts shorter than any that was slow.
type backtracker struct {
	try pattern

	mu           sync.Mutex
	wasted       time.Duration
	shortestSlow int
}

var errTooSlow = errors.New("the expression is too slow")

func (b *backtracker) match(text string) (matched bool, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.wasted > slowAllowance && len(text) >= b.shortestSlow {
		return false, errTooSlow
	}
	var spent time.Duration
	for range 2 { // the first time it may have been the machine that paused
		start := time.Now()
		matched, err = b.try(text)
		took := time.Since(start)
		if spent += took; took < slowMatch {
			return matched, err
		}
	}
	b.wasted, b.shortestSlow = b.wasted+spent, min(b.shortestSlow, len(text))
	return matched, err
}
