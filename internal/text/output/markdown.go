package output

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// FormatMarkdown is what a table shows, in GitHub's Markdown, for a comment on a pull request.
const FormatMarkdown Format = "markdown"

// ForPeople reports whether the format has sentences and tables, and not rows for a program.
func (f Format) ForPeople() bool { return f == FormatTable || f == FormatMarkdown }

// Text returns one line of a report, safe to show in the format.
func (f Format) Text(line string) string {
	if line = phrase.Safe(line); f == FormatMarkdown {
		return markup.Replace(line)
	}
	return line
}

// Lines returns sentences a line each, which in Markdown takes a list.
func (f Format) Lines(lines ...string) string {
	var b strings.Builder
	for _, line := range lines {
		if f == FormatMarkdown {
			b.WriteString("- ")
		}
		b.WriteString(f.Text(line) + "\n")
	}
	return b.String()
}

// Titled returns a section under a heading in Markdown. Plain text has no headings, and an empty section gets none.
func (f Format) Titled(title, section string) string {
	if f != FormatMarkdown || section == "" {
		return section
	}
	return "### " + f.Text(title) + "\n\n" + section
}

// In makes the table print in a format that is [Format.ForPeople]. It returns t.
func (t *Table) In(format Format) *Table {
	t.markdown = format == FormatMarkdown
	return t
}

// markup escapes what could start emphasis, code, a link, a tag, an entity, a formula or a cell.
var markup = strings.NewReplacer(`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "~", `\~`, "[", `\[`, "]", `\]`, "<", `\<`, "&", `\&`, "$", `\$`, "|", `\|`)

func (t *Table) appendMarkdown(b []byte) []byte {
	if len(t.rows) > 0 && !t.continued {
		header, rules := make([]string, max(len(t.header), len(t.widths))), []string{}
		copy(header, t.header)
		for i := range header {
			if rules = append(rules, "---"); slices.Contains(t.right, i) {
				rules[i] = "--:"
			}
		}
		b = appendMarkdownRow(appendMarkdownRow(b, header), rules)
	}
	for _, row := range t.rows {
		b = appendMarkdownRow(b, row)
	}
	return b
}

func appendMarkdownRow(b []byte, row []string) []byte {
	for _, cell := range row {
		b = append(b, "| "+markup.Replace(cell)+" "...)
	}
	return append(b, "|\n"...)
}
