package junos

import (
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// A token is a word, or one of the marks { } [ ] ; and the end of a line.
type token struct {
	stanza.Word
	mark byte // 0 for a word
}

// A lexer cuts text into tokens, and drops its comments.
type lexer struct {
	rest     string
	line     int
	unclosed int // the line of a quote or comment that never ends
}

func (l *lexer) next() (t token, ok bool) {
	for l.rest != "" {
		t.Line = l.line
		switch c := l.rest[0]; {
		case c == ' ' || c == '\t' || c == '\r':
			l.rest = l.rest[1:]
		case c == '#':
			l.take(l.until("\n"))
		case strings.HasPrefix(l.rest, "/*"):
			l.takeThrough(strings.Index(l.rest, "*/"), 2)
		case strings.IndexByte("{}[];\n", c) >= 0:
			t.mark = l.take(1)[0]
			return t, true
		default:
			t.Text = l.word()
			return t, true
		}
	}
	return t, false
}

func (l *lexer) word() string {
	switch l.rest[0] {
	case '"':
		quoted := l.takeThrough(closingQuote(l.rest), 1)
		return strings.ReplaceAll(strings.TrimSuffix(quoted[1:], `"`), `\"`, `"`)
	case '(': // a policy expression
		return l.take(min(closingParenthesis(l.rest), l.until(";\n")))
	case '<': // a wildcard, which may have brackets
		return l.take(l.until(" \t\r\n;{"))
	default:
		return l.take(l.until(" \t\r\n;{}[]"))
	}
}

func (l *lexer) until(stops string) int {
	if i := strings.IndexAny(l.rest, stops); i >= 0 {
		return i
	}
	return len(l.rest)
}

func (l *lexer) take(n int) (text string) {
	text, l.rest = l.rest[:n], l.rest[n:]
	l.line += strings.Count(text, "\n")
	return text
}

// takeThrough takes the text up to a closing mark of this width and the mark, or all if it is missing.
func (l *lexer) takeThrough(closing, width int) string {
	if closing < 0 {
		l.unclosed = l.line
		return l.take(len(l.rest))
	}
	return l.take(closing + width)
}

func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
	return -1
}

// closingParenthesis returns the length of the group that begins the text, or of its line if it is not closed.
func closingParenthesis(text string) int {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 || text[i] == '\n' || text[i] == ';' {
			return i + 1
		}
	}
	return len(text)
}
