package tablefile

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Spaces other than ASCII's part words in what is pasted from a web page, and thousands in what a spreadsheet saves.
const groupSpaces = "\u00a0\u2007\u2009\u202f"

var (
	grouped     = regexp.MustCompile(`^(?i:AS)?[1-9]\d{0,2}([` + groupSpaces + `]\d{3})+([.,]\d+)?$`)
	groupedWord = regexp.MustCompile(`(?:^|[\s,;|"` + groupSpaces + `])((?i:AS)?[1-9]\d{0,2}(?:[` + groupSpaces + `]\d{3}\b)+)`)
)

// PlainSpaces turns Unicode's spaces into ASCII's, but for those that may part the
// thousands of a number. That stays one word, which [ParseASNCell] and [ParseNumber] refuse.
func PlainSpaces(line string) string {
	if utf8.RuneCountInString(line) == len(line) {
		return line
	}
	var plain strings.Builder
	done := 0
	for _, match := range groupedWord.FindAllStringSubmatchIndex(line, -1) {
		plain.WriteString(strings.Map(plainSpace, line[done:match[2]]) + line[match[2]:match[3]])
		done = match[3]
	}
	return plain.String() + strings.Map(plainSpace, line[done:])
}

func plainSpace(r rune) rune {
	if r >= utf8.RuneSelf && unicode.IsSpace(r) {
		return ' '
	}
	return r
}

func checkUngrouped(cell string) error {
	if phrase.IsPrintableASCII(cell) || !grouped.MatchString(cell) {
		return nil
	}
	return fmt.Errorf("%q is ambiguous; write %s, or use plain spaces if those are several numbers", cell, strings.Join(strings.Fields(cell), ""))
}
