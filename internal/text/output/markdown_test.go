package output

import (
	"strings"
	"testing"
)

func TestMarkdownHasOneHeaderAndEscapesCells(t *testing.T) {
	var b strings.Builder
	names := append(make([]string, tableBatch), "a|b <img> *c*\n")
	err := WriteAll(&b, FormatMarkdown, names, TextColumn("NAME", func(s string) string { return s }), CountColumn("SIZE", func(s string) int { return len(s) }))
	want := "| NAME | SIZE |\n| --- | --: |\n" + strings.Repeat("|  | 0 |\n", tableBatch) + `| a\|b \<img> \*c\*  | 14 |` + "\n"
	if err != nil || b.String() != want {
		t.Errorf("got %.60q, %v", b.String(), err)
	}
}

func TestSectionsInEachFormat(t *testing.T) {
	for format, want := range map[Format]string{FormatTable: "a_b\nc\n", FormatMarkdown: "### Title\n\n- a\\_b\n- c\n"} {
		if got := format.Titled("Title", format.Lines("a_b", "c")) + format.Titled("Empty", NewTable("A").In(format).String()); got != want {
			t.Errorf("%s: got %q, want %q", format, got, want)
		}
	}
}
