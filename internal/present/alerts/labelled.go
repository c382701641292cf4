package alerts

import (
	"fmt"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Label puts one more label on every series so far, unless its value is "".
func (m *Metrics) Label(label, value string) {
	text, pair := m.String(), label+`="`+labelEscaper.Replace(phrase.SafeLines(value))+`"`
	m.text.Reset()
	for line := range strings.Lines(text) {
		switch end := strings.IndexAny(line, "{ "); {
		case value == "" || line[0] == '#':
			m.text.WriteString(line)
		case line[end] == '{':
			fmt.Fprintf(&m.text, "%s{%s,%s", line[:end], pair, line[end+1:])
		default:
			fmt.Fprintf(&m.text, "%s{%s}%s", line[:end], pair, line[end:])
		}
	}
}

// CollidesWith reports whether another text has the first of these series too.
func (m *Metrics) CollidesWith(other string) bool {
	for line := range strings.Lines(m.String()) {
		if line[0] != '#' {
			return strings.Contains(other, "\n"+line[:strings.LastIndexByte(line, ' ')+1])
		}
	}
	return false
}
