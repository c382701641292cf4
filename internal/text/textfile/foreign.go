package textfile

import (
	"bytes"
	"strings"
)

// IsHTML reports whether a file that starts with head is a web page, which is
// what a failed download often leaves.
func IsHTML(head []byte) bool {
	head = bytes.TrimLeft(bytes.TrimPrefix(head, []byte(utf8BOM)), " \t\r\n")
	if !bytes.HasPrefix(head, []byte("<")) {
		return false
	}
	start := strings.ToLower(string(head[:min(len(head), 1024)]))
	for _, tag := range []string{"<!doctype html", "<html", "<head", "<body", "<title", "<h1"} {
		if strings.Contains(start, tag) {
			return true
		}
	}
	return false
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
