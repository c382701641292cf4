package report

import (
	"fmt"
	"html/template"
	"regexp"
)

// links makes the addresses in a served page, or in a report.
type links struct {
	inFile map[int64]bool // the incidents whose pages a report includes; nil for the web server
	webURL string
}

// restAnchor is the note at a report's end, which says where to find what the file leaves out.
const restAnchor = "#rest"

func (l links) served() bool { return l.inFile == nil }

// page returns the address of one of the server's pages.
func (l links) page(path string) string {
	if !l.served() && l.webURL == "" {
		return restAnchor
	}
	return l.webURL + path
}

// incident returns the address of an incident's page, or "" if there is none to be had.
func (l links) incident(id int64) string {
	if l.inFile[id] {
		return fmt.Sprint("#incident-", id)
	}
	if url := l.page(fmt.Sprint("/incidents/", id)); url != restAnchor {
		return url
	}
	return ""
}

// anchor returns the ID of a part of an incident's page. A report has many such pages.
func (l links) anchor(id int64, part string) string {
	if l.served() {
		return part
	}
	return fmt.Sprint(part, "-", id)
}

// part returns the address of a part of an incident's page.
func (l links) part(id int64, part string) string {
	if l.inFile[id] {
		return "#" + l.anchor(id, part)
	}
	return l.page(fmt.Sprint("/incidents/", id, "#", part))
}

var morePattern = regexp.MustCompile(`\band [\d,]+ more\b`)

// linkMore makes a link of each "and N more" in a sentence.
func linkMore(url, text string) template.HTML {
	return template.HTML(morePattern.ReplaceAllStringFunc(template.HTMLEscapeString(text), func(more string) string {
		return fmt.Sprintf(`<a href="%s">%s</a>`, template.HTMLEscapeString(url), more)
	}))
}
