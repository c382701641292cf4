package textfile

import (
	"io"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestLimitsOnLines(t *testing.T) {
	format := Format{Name: "list", MaxBytes: 8 << 20, MaxLines: 3}
	longest := strings.Repeat("x", maxLineBytes)
	for content, want := range map[string]string{
		"a\r\n" + longest + "\r\nb\r\n": "",
		"a\n" + longest + "x\nb\n":      "f:2: the line is longer than 1 MiB",
		longest + longest:               "f:1: the line is longer than 1 MiB",
		"a\nb\nc\nd\n":                  "holds more than 3 lines",
	} {
		_, whole := ReadText(testenv.File(t, "f", content), format)
		text, err := NewText(strings.NewReader(content), "f", format)
		if err != nil {
			t.Fatal(err)
		}
		_, streamed := io.Copy(io.Discard, text)
		for _, err := range []error{whole, streamed} {
			if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
				t.Errorf("%d bytes: got %v, want %q", len(content), err, want)
			}
		}
	}
}
