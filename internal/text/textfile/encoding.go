package textfile

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8BOM = "\xef\xbb\xbf"

// wideEncoding returns the UTF-16 or UTF-32 in which a file that starts with head is written, or nil.
func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), mostlyASCIIUnits(head, 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), mostlyASCIIUnits(head, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// mostlyASCIIUnits reports whether more than half of head's byte pairs are an
// ASCII character, at index low, beside a zero. Every format here is mostly
// ASCII, so that is UTF-16 without a byte-order mark.
func mostlyASCIIUnits(head []byte, low int) bool {
	ascii := 0
	for pair := head; len(pair) >= 2; pair = pair[2:] {
		if c := pair[low]; pair[1-low] == 0 && c >= '\t' && c < utf8.RuneSelf {
			ascii++
		}
	}
	return ascii > len(head)/4
}

// wholePrefix returns how much of text can be cleaned before more is read: not
// a character that is cut, nor a CR whose LF may follow.
func wholePrefix(text []byte) int {
	end := len(text)
	for start := end - 1; start >= max(0, end-utf8.UTFMax); start-- {
		if utf8.RuneStart(text[start]) {
			if !utf8.FullRune(text[start:]) || text[start] == '\r' {
				return start
			}
			break
		}
	}
	return end
}

// unixLineEnds turns CRLF and CR into LF, in place.
func unixLineEnds(text []byte) []byte {
	end := bytes.IndexByte(text, '\r')
	if end < 0 {
		return text
	}
	for rest, more := text[end+1:], true; more; {
		var line []byte
		line, rest, more = bytes.Cut(bytes.TrimPrefix(rest, newline), []byte{'\r'})
		text[end] = '\n'
		end += 1 + copy(text[end+1:], line)
	}
	return text[:end]
}

var newline = []byte{'\n'}

// firstInvalid returns the index of the first byte that is not UTF-8, or -1.
func firstInvalid(text []byte) int {
	if utf8.Valid(text) {
		return -1
	}
	for i := 0; ; {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size <= 1 {
			return i
		}
		i += size
	}
}

// IsHTML reports whether a file that starts with head is a web page, which is
// what a failed download often leaves.
func IsHTML(head []byte) bool {
	head = bytes.TrimLeft(bytes.TrimPrefix(head, []byte(utf8BOM)), " \t\r\n")
	if !bytes.HasPrefix(head, []byte("<")) {
		return false
	}
	start := strings.ToLower(string(head[:min(len(head), 1024)]))
	tags := []string{"<!doctype html", "<html", "<head", "<body", "<title", "<h1"}
	return slices.ContainsFunc(tags, func(tag string) bool { return strings.Contains(start, tag) })
}

// foreignFormats are the files that get handed over in place of text, each with its fix.
var foreignFormats = []struct{ magic, message string }{
	{"PK\x03\x04", "is a ZIP archive or a spreadsheet workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "is an Office document; save it as CSV or plain text"},
	{"%PDF-", "is a PDF document; save its content as plain text"},
	{`{\rtf`, "is rich text (RTF); save it as plain text"},
	{"SQLite format 3\x00", "is an SQLite database; check the order of the arguments"},
	{"version https://git-lfs", "is a Git LFS pointer; fetch the file with git lfs pull"},
}
