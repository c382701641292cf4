package tablefile

import (
	"regexp"
	"strings"
)

// sheetError is what a spreadsheet writes for a formula that has failed. Taken for a comment, it would hide its row.
var sheetError = regexp.MustCompile(`^#(DIV/0!|N/A\b|NAME\?|NULL!|NUM!|REF!|VALUE!)`)

func isComment(text string) bool {
	return strings.HasPrefix(text, "#") && !sheetError.MatchString(text)
}

// CutComment parts a line at its first "#", unless that starts a spreadsheet's error such as "#REF!".
func CutComment(line string) (text, comment string) {
	if i := strings.IndexByte(line, '#'); i >= 0 && isComment(line[i:]) {
		return line[:i], line[i+1:]
	}
	return line, ""
}
