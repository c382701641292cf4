package ios

import (
	"strings"
	"unicode/utf8"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// freeText follows a banner, whose lines may look like commands.
type freeText struct {
	end   string // the delimiter; empty outside a banner
	start textfile.Place
}

// eosBannerEnd stands on a line of its own.
const eosBannerEnd = "EOF"

// covers reports whether a line is part of a banner. It must be shown every line, in order.
func (t *freeText) covers(raw string, place textfile.Place, v *vendor) bool {
	text := strings.TrimSpace(raw)
	if t.end != "" {
		if text == t.end || t.end != eosBannerEnd && strings.Contains(text, t.end) {
			t.end = ""
		}
		return true
	}
	command, isBanner := strings.CutPrefix(text, "banner ")
	if isBanner && v.hasBanners {
		_, body, _ := strings.Cut(strings.TrimSpace(command), " ")
		t.end, t.start = openDelimiter(strings.TrimSpace(body)), place
	}
	return isBanner
}

// openDelimiter returns what will end a banner that starts with body, or "" if body ends it too.
func openDelimiter(body string) string {
	if body == "" {
		return eosBannerEnd
	}
	_, size := utf8.DecodeRuneInString(body)
	if strings.HasPrefix(body, "^C") { // as IOS prints the character 3
		size = 2
	}
	if strings.Contains(body[size:], body[:size]) {
		return ""
	}
	return body[:size]
}
