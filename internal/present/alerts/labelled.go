package alerts

import (
	"fmt"
	"strings"
)

// Labelled returns the text with one more label on every series, unless its value, a plain word, is "".
func (m *Metrics) Labelled(label, value string) string {
	var text strings.Builder
	for line := range strings.Lines(m.String()) {
		switch end := strings.IndexAny(line, "{ "); {
		case value == "" || line[0] == '#':
			text.WriteString(line)
		case line[end] == '{':
			fmt.Fprintf(&text, "%s{%s=%q,%s", line[:end], label, value, line[end+1:])
		default:
			fmt.Fprintf(&text, "%s{%s=%q}%s", line[:end], label, value, line[end:])
		}
	}
	return text.String()
}
