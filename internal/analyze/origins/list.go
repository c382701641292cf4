package origins

import (
	"bytes"
	"slices"
	"strings"
)

// addressHeaders are the names of a table's column of addresses.
var addressHeaders = []string{"ip", "address", "addr", "ip_address", "ipaddress", "ip_addr", "prefix"}

const separators = ",;|\t"

// A listShape says where in each line of a list the address is. In the zero listShape it is at the start.
type listShape struct {
	column    int
	separator byte
	begun     bool // an address or a header has come
}

func (l *listShape) wordOf(line []byte) []byte {
	for range l.column {
		_, line = cutCell(line, l.separator)
	}
	if l.separator != 0 {
		line, _ = cutCell(line, l.separator)
	}
	line = bytes.TrimPrefix(bytes.TrimSpace(line), []byte(`"`))
	for i, c := range line {
		if c <= ' ' || c == ',' || c == ';' || c == '|' || c == '"' {
			return line[:i]
		}
	}
	return line
}

// passesOver reports whether a line is meant to have no address: it is blank, a comment or the header.
func (l *listShape) passesOver(line []byte) bool {
	text := bytes.Trim(line, separators+"\" ")
	return len(text) == 0 || text[0] == '#' || !l.begun && l.takeHeader(line)
}

func (l *listShape) takeHeader(line []byte) bool {
	separator := byte(',')
	if i := bytes.IndexAny(line, separators); i >= 0 {
		separator = line[i]
	}
	for column := 0; len(line) > 0; column++ {
		var cell []byte
		cell, line = cutCell(line, separator)
		if name := strings.ToLower(strings.Trim(string(cell), `" `)); slices.Contains(addressHeaders, strings.ReplaceAll(name, " ", "_")) {
			*l = listShape{column, separator, true}
			return true
		}
	}
	return false
}

// cutCell cuts a line at the first separator that is not in quotes.
func cutCell(line []byte, separator byte) (cell, rest []byte) {
	quoted := false
	for i, c := range line {
		if quoted = quoted != (c == '"'); c == separator && !quoted {
			return line[:i], line[i+1:]
		}
	}
	return line, nil
}
