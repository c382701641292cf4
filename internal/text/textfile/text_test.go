package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

var testFormat = Format{Name: "test file", MaxBytes: 1 << 20}

// readBothWays returns what Bytes gives, after checking that Read gives the same.
func readBothWays(t *testing.T, file string, format Format) (string, error) {
	t.Helper()
	read := func(all func(*Text) ([]byte, error)) ([]byte, error) {
		text, err := NewText(strings.NewReader(file), "f", format)
		if err != nil {
			return nil, err
		}
		defer text.Close()
		return all(text)
	}
	whole, err := read((*Text).Bytes)
	streamed, streamErr := read(func(text *Text) ([]byte, error) { return io.ReadAll(text) })
	if (err == nil) != (streamErr == nil) || err == nil && !bytes.Equal(whole, streamed) {
		t.Fatalf("Bytes gave %d bytes, %v; Read gave %d bytes, %v", len(whole), err, len(streamed), streamErr)
	}
	return string(whole), err
}

func TestEncodingsAndLineEnds(t *testing.T) {
	want := strings.Repeat("Zürich 𝄞,1\n\n", 12_000) // long enough for chunks to end inside characters and CRLF
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8":        unicode.UTF8,
		"UTF-8 BOM":    unicode.UTF8BOM,
		"UTF-16LE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE BOM": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE BOM": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE BOM": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE BOM": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			file, _ := enc.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if got, err := readBothWays(t, file, testFormat); got != want || err != nil {
				t.Errorf("%s with %q: %d bytes, %v", name, end, len(got), err)
			}
		}
	}
}

func TestChunkEndsAnywhere(t *testing.T) {
	for back := range 8 {
		start := strings.Repeat("x", bufferSize-back)
		if got, err := readBothWays(t, start+"𝄞\r\nb", testFormat); got != start+"𝄞\nb" || err != nil {
			t.Errorf("%d bytes before the end of a chunk: %v", back, err)
		}
	}
}

func gzipped(content string) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, content)
	w.Close()
	return packed.Bytes()
}

func TestWhatIsNotText(t *testing.T) {
	for file, want := range map[string]string{
		"a\r\nZ\xfcrich\n":                          "f:2: byte 0xFC is not UTF-8",
		strings.Repeat("row\n", 50_000) + "\x00":    "f:50001: holds binary data",
		"\n<!DOCTYPE HTML><title>404</title>":       "f: is an HTML page",
		"PK\x03\x04\x14\x00":                        "f: is a ZIP archive or a spreadsheet",
		string(gzipped(sampleText)[:30]):            "f: the gzip stream ends early",
		string(gzipped(strings.Repeat("a", 2<<20))): "f: holds more than 1 MiB",
	} {
		_, err := readBothWays(t, file, testFormat)
		testenv.WantError(t, err, want)
	}
}

func TestLossyFormat(t *testing.T) {
	got, err := readBothWays(t, "# Z\xfcrich\n", Format{MaxBytes: 100, Lossy: true})
	if got != "# Z\ufffdrich\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestOpening(t *testing.T) {
	dir := t.TempDir()
	_, err := ReadText(dir, testFormat)
	testenv.WantError(t, err, dir+": is a folder")
	if _, err = ReadText(dir+"/none", testFormat); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	path := testenv.File(t, "f", "12345")
	_, err = ReadText(path, Format{MaxBytes: 4})
	testenv.WantError(t, err, path+": holds more than 4 bytes")
	if got, err := ReadText(path, Format{MaxBytes: 5}); string(got) != "12345" || err != nil {
		t.Errorf("at the limit: %q, %v", got, err)
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"a\r\nb\r\r\n", "\xff\xfea\x00\r\x00", "\x00a\x00b", utf8BOM + "é"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		got, err := readBothWays(t, file, testFormat)
		if err == nil && (!utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00")) {
			t.Errorf("unclean text %q", got)
		}
	})
}

func BenchmarkReadText(b *testing.B) {
	content := strings.Repeat(sampleText, 20_000)
	path := testenv.File(b, "f", content)
	b.SetBytes(int64(len(content)))
	for b.Loop() {
		if _, err := ReadText(path, Format{MaxBytes: 1 << 30}); err != nil {
			b.Fatal(err)
		}
	}
}

var sampleText = strings.Repeat("208.65.152.0/22,36561,YouTube\n", 99)
