package phrase

import (
	"bytes"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Safe returns s as one line that cannot steer a terminal: tabs and line ends
// become spaces, and other control characters are spelled out, as in `\x1b`.
func Safe(s string) string {
	if IsPrintableASCII(s) {
		return s
	}
	var safe strings.Builder
	for _, r := range s {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			safe.WriteByte(' ')
		case SteersTerminal(r):
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// SafeLines is [Safe] for a message of several lines.
func SafeLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Safe(line)
	}
	return strings.Join(lines, "\n")
}

// SteersTerminal reports whether r moves the cursor or changes the direction of text.
func SteersTerminal(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// IsPrintableASCII reports whether s needs no escape in any format.
func IsPrintableASCII[S string | []byte](s S) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// SafePage is [Safe] for a whole HTML page, whose own tabs and line ends stay.
func SafePage(page []byte) []byte {
	steers := func(r rune) bool { return r != '\t' && r != '\n' && r != '\r' && SteersTerminal(r) }
	var safe []byte
	for {
		i := bytes.IndexFunc(page, steers)
		if i < 0 {
			return append(safe, page...)
		}
		_, size := utf8.DecodeRune(page[i:])
		safe, page = append(append(safe, page[:i]...), Safe(string(page[i:i+size]))...), page[i+size:]
	}
}
