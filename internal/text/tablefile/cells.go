package tablefile

import (
	"errors"
	"strings"
)

// separators are tried in this order. A space stands for any run of spaces and tabs.
const separators = "|\t;, "

var (
	errOpenQuote  = errors.New("a quote is not closed; close it at the end of the cell")
	errAfterQuote = errors.New("text follows a closing quote; double the quotes inside a quoted cell")
)

// splitCells appends the cells of a line, trimmed and unquoted, up to any
// comment. Empty cells at the end, which spreadsheets add, are left out.
func splitCells(cells []string, line string, separator byte) ([]string, error) {
	if separator == '\t' && strings.IndexByte(line, '\t') < 0 {
		separator = ' ' // typed files mix the two
	}
	if separator == ' ' {
		line = strings.ReplaceAll(line, "\u00a0", " ") // pasted from a web page
	}
	for more := true; more; {
		var cell string
		if line = skipBlanks(line, separator); line != "" && line[0] == '"' {
			var err error
			if cell, line, more, err = cutQuoted(line[1:], separator); err != nil {
				return nil, err
			}
		} else {
			cell, line, more = cutPlain(line, separator)
		}
		if last := len(cells) - 1; separator == ' ' && last >= 0 && strings.EqualFold(cells[last], "AS") && startsWithDigit(cell) {
			cells[last] += cell
		} else {
			cells = append(cells, strings.TrimSpace(cell))
		}
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) > 0 && strings.HasPrefix(cells[0], "#") { // a comment that a spreadsheet has quoted
		return cells[:0], nil
	}
	return cells, nil
}

func skipBlanks(line string, separator byte) string {
	for line != "" && (line[0] == ' ' || line[0] == '\t' && separator != '\t') {
		line = line[1:]
	}
	return line
}

// cutPlain ends the line at a "#" that starts a word.
func cutPlain(line string, separator byte) (cell, rest string, more bool) {
	for i := range len(line) {
		switch c := line[i]; {
		case c == separator, c == '\t' && separator == ' ':
			return line[:i], line[i+1:], true
		case c == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t'):
			return line[:i], "", false
		}
	}
	return line, "", false
}

// cutQuoted reads on from an opening quote (RFC 4180 section 2).
func cutQuoted(line string, separator byte) (cell, rest string, more bool, err error) {
	for end := 0; ; end += 2 {
		next := strings.IndexByte(line[end:], '"')
		if next < 0 {
			return "", "", false, errOpenQuote
		}
		if end += next; strings.HasPrefix(line[end:], `""`) {
			continue
		}
		stray, rest, more := cutPlain(line[end+1:], separator)
		if strings.TrimSpace(stray) != "" {
			return "", "", false, errAfterQuote
		}
		return strings.ReplaceAll(line[:end], `""`, `"`), rest, more, nil
	}
}

func startsWithDigit(s string) bool { return s != "" && '0' <= s[0] && s[0] <= '9' }

// looksLikeValue reports whether a cell is shaped like a number, an ASN, an address or a prefix.
func looksLikeValue(cell string) bool {
	if len(cell) > 2 && strings.EqualFold(cell[:2], "AS") {
		cell = strings.TrimLeft(cell[2:], " ")
	}
	if strings.ContainsAny(cell, " \t|;\u00a0") {
		return false
	}
	return startsWithDigit(strings.TrimLeft(cell, "+-.")) || strings.Count(cell, ":") >= 2
}
