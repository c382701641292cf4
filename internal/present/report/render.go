package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

//go:embed templates
var templates embed.FS

//go:embed style.css
var styleSource string

// styleSheet stands in every page, so that a report is one file. A browser hashes it with plain line ends.
var styleSheet = strings.ReplaceAll(styleSource, "\r\n", "\n")

// ContentPolicy lets a page use its style sheet and its icon, and nothing else.
var ContentPolicy = func() string {
	digest := sha256.Sum256([]byte(styleSheet))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'; img-src data:; form-action 'self'; base-uri 'none'"
}()

// Layout returns the frame and the parts that all pages share. A page defines "title" and "main" for it.
// For a file that stands alone, inFile has the incidents that it includes. It is nil for the web server.
func Layout(sources *Sources, inFile map[int64]bool) *template.Template {
	l := links{inFile, sources.WebURL}
	return template.Must(template.New("layout.html").Funcs(wordFuncs).Funcs(template.FuncMap{
		"site":        func() *Sources { return sources },
		"served":      l.served,
		"pageURL":     l.page,
		"incidentURL": l.incident,
		"partURL":     l.part,
		"anchor":      l.anchor,
		"linkMore":    linkMore,
		"style":       func() template.CSS { return template.CSS(styleSheet) },
		"policy":      func() string { return ContentPolicy },
	}).ParseFS(templates, "templates/*.html"))
}

// few is the first of some ASes.
type few struct {
	ASNs []bgp.ASN
	Cut
}

// Render returns a whole page, so that a failure leaves no half of one. Control characters in its texts are spelled out.
func Render(page *template.Template, data any) ([]byte, error) {
	var b bytes.Buffer
	err := page.Execute(&b, data)
	return phrase.SafePage(b.Bytes()), err
}

// Sentence turns the words of an error or a warning into a sentence. One that starts with a file's name keeps its case.
func Sentence(words string) string {
	if word, _, _ := strings.Cut(words, " "); word != "" && !strings.ContainsAny(strings.TrimSuffix(word, "."), "./") {
		first, size := utf8.DecodeRuneInString(words)
		words = string(unicode.ToUpper(first)) + words[size:]
	}
	if strings.HasSuffix(words, ".") || strings.HasSuffix(strings.TrimSuffix(words, ")"), "?") {
		return words
	}
	return words + "."
}

var wordFuncs = template.FuncMap{
	"count":    phrase.Count[int],
	"count64":  phrase.Count[uint64],
	"percent":  phrase.Percent[int],
	"sentence": Sentence,
	"plural":   phrase.Plural[int],
	"plural64": phrase.Plural[uint64],
	"share":    phrase.Share,
	"time":     phrase.Time,
	"between":  func(from, to time.Time) string { return phrase.Duration(to.Sub(from)) },
	"minus":    func(a, b int) int { return a - b },
	"number":   func(asn bgp.ASN) uint32 { return uint32(asn) },
	"few": func(asns []bgp.ASN, url string) few {
		shown := min(len(asns), 3)
		return few{asns[:shown], Cut{Shown: shown, More: len(asns) - shown, URL: url}}
	},
	"severities": func() []anomaly.Severity {
		return []anomaly.Severity{anomaly.High, anomaly.Medium, anomaly.Low, anomaly.Info}
	},
}
