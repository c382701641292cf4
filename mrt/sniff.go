package mrt

import (
	"bytes"
	"slices"
	"strings"
)

// sniffLen is how much of the input decides its format.
const sniffLen = 4096

const (
	byteOrderMark = "\xEF\xBB\xBF"
	useArchive    = "give a RIB or updates file, such as those of RouteViews and RIPE RIS"
)

// sniff tells text from MRT by the head of the input, and names anything else.
func sniff(head []byte) (isText bool, err error) {
	if len(head) >= headerLen && parseHeader(head).isKnown() {
		return false, nil
	}
	text := strings.TrimSpace(strings.TrimPrefix(string(head), byteOrderMark))
	if text == "" && len(head) < sniffLen {
		return true, nil
	}
	if err := nameBinary(head); err != nil && !startsLikeLine(text) {
		return false, err
	}
	if slices.ContainsFunc(strings.Split(text, "\n"), startsLikeLine) {
		return true, nil
	}
	return false, nameText(strings.ToLower(text))
}

func startsLikeLine(line string) bool {
	tag, _, found := strings.Cut(strings.TrimSpace(line), "|")
	_, known := textTags[tag]
	return found && known
}

func nameBinary(head []byte) error {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1F\x8B"), starts("BZh"), starts("\x28\xB5\x2F\xFD"), starts("\xFD7zXZ"):
		return &FormatError{"compressed data", "unpack it first"}
	case starts("PK\x03\x04"), len(head) > 262 && string(head[257:262]) == "ustar":
		return &FormatError{"a zip or tar archive", "unpack it and give the files in it"}
	case starts("\xFF\xFE"), starts("\xFE\xFF"):
		return &FormatError{"UTF-16 text", "convert it with iconv -f UTF-16 -t UTF-8"}
	case starts("SQLite format 3"):
		return &FormatError{"an SQLite database", useArchive}
	case starts("\xD4\xC3\xB2\xA1"), starts("\xA1\xB2\xC3\xD4"), starts("\x0A\x0D\x0D\x0A"):
		return &FormatError{"a packet capture", useArchive}
	case slices.ContainsFunc(head, func(c byte) bool { return c < '\t' }):
		return &FormatError{"binary data of an unknown kind", useArchive}
	}
	return nil
}

func nameText(text string) error {
	has := func(word string) bool { return strings.Contains(text, word) }
	switch {
	case strings.HasPrefix(text, "<") && (has("<html") || has("<!doctype html") || has("<head") || has("<body")):
		return &FormatError{"an HTML page", "a server probably sent an error in the file's place, so check the URL and download it again"}
	case strings.HasPrefix(text, "<"):
		return &FormatError{"an XML or HTML document", "check the URL and download the file again"}
	case has("bgp table version"), has("status codes:"), has("next hop") && has("network"), has("inet.0:"), has("table master"):
		return &FormatError{`a router's text table ("show ip bgp")`, "the command reads these only with their headings, and package mrt not at all; give the whole table or an MRT dump"}
	case strings.HasPrefix(text, "time: ") && has("type: "):
		return &FormatError{"bgpdump's long output", "give the MRT file itself, or run bgpdump with -m"}
	case strings.HasPrefix(text, "{"), strings.HasPrefix(text, "["):
		return &FormatError{"JSON", useArchive}
	}
	return &FormatError{"text of another kind", useArchive}
}
