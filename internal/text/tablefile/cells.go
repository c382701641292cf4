package tablefile

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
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
		line = PlainSpaces(line)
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
	if len(cells) > 0 && isComment(cells[0]) { // a comment that a spreadsheet has quoted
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
		case c == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t') && isComment(line[i:]):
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
	if strings.ContainsAny(cell, " \t|;\u00a0") && !grouped.MatchString(cell) {
		return false
	}
	return startsWithDigit(strings.TrimLeft(cell, "+-.")) || strings.Count(cell, ":") >= 2
}

// ASN reads the i'th column as [ParseASNCell] does.
func (r *Rows) ASN(i int) (bgp.ASN, error) {
	asn, err := ParseASNCell(r.Cell(i))
	return asn, r.blame(i, err)
}

// ParseASNCell is [bgp.ParseASN] for a table's cell. It refuses "64500.0", and
// "64.500", which are dotted ASNs, but also how data frames and spreadsheets save whole numbers.
func ParseASNCell(cell string) (bgp.ASN, error) {
	if err := checkUngrouped(cell); err != nil {
		return 0, err
	}
	asn, err := bgp.ParseASN(cell)
	if err == nil && strings.Contains(cell, ".") && oneGroup.MatchString(cell) {
		return 0, fmt.Errorf("%q is ambiguous; write %s, or AS%s if it is a dotted AS number", cell, strings.Replace(cell, ".", "", 1), cell)
	}
	if err == nil && asn&0xffff == 0 && asn != 0 && startsWithDigit(cell) && strings.Contains(cell, ".") {
		return 0, fmt.Errorf("%q is ambiguous; write %d, or AS%s if it is a dotted AS number", cell, asn>>16, cell)
	}
	return asn, err
}

// Prefix reads the i'th column as [bgp.ParsePrefix] does.
func (r *Rows) Prefix(i int) (netip.Prefix, error) {
	prefix, err := bgp.ParsePrefix(r.Cell(i))
	return prefix, r.blame(i, err)
}

// Number reads the i'th column as a finite number, with a decimal point or comma.
func (r *Rows) Number(i int) (float64, error) {
	n, err := ParseNumber(r.Cell(i), r.separator == ';')
	return n, r.blame(i, err)
}

// Uint32 reads the i'th column as a whole number, which a spreadsheet may have written as "5.0".
func (r *Rows) Uint32(i int) (uint32, error) {
	n, err := ParseNumber(r.Cell(i), true)
	if err == nil && (n < 0 || n > math.MaxUint32 || n != math.Trunc(n)) {
		err = fmt.Errorf("%s is out of range; write a whole number from 0 to %d", textfile.Quote(r.Cell(i)), uint32(math.MaxUint32))
	}
	return uint32(n), r.blame(i, err)
}

func (r *Rows) blame(i int, err error) error {
	if err == nil {
		return nil
	}
	return r.Place().Errorf("%s: %w", r.table.Columns[i].Name, err)
}

// oneGroup is a number whose only mark could part decimals or thousands.
var oneGroup = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)

// ParseNumber reads a decimal point or comma. It refuses "1,500", and "1.500" too where points may part thousands.
func ParseNumber(s string, pointsMayGroup bool) (float64, error) {
	if err := checkUngrouped(s); err != nil {
		return 0, err
	}
	if (strings.Contains(s, ",") || pointsMayGroup && strings.Contains(s, ".")) && oneGroup.MatchString(s) {
		whole, rest := s[:len(s)-4], s[len(s)-3:]
		return 0, fmt.Errorf("%q is ambiguous; write %s%s, or %s.%s0 if those are decimals", s, whole, rest, whole, rest)
	}
	n, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	if err != nil || strings.ContainsAny(s, "xX_") || math.IsInf(n, 0) || math.IsNaN(n) {
		return 0, fmt.Errorf("%s is not a number; write one such as 1500 or 2.5, without a unit or thousands separator", textfile.Quote(s))
	}
	return n, nil
}
