package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io/fs"
	"path"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

//go:embed templates
var templates embed.FS

//go:embed style.css
var styleSource string

// styleSheet stands in every page, so that a report is one file. A browser hashes it with plain line ends.
var styleSheet = strings.ReplaceAll(styleSource, "\r\n", "\n")

// contentPolicy lets a page use its style sheet and its icon, and nothing else.
var contentPolicy = func() string {
	digest := sha256.Sum256([]byte(styleSheet))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'; img-src data:; form-action 'self'; base-uri 'none'"
}()

// links is where pages may point.
type links struct {
	served   bool
	incident func(id int64) string // "" for none
}

var serverLinks = links{true, func(id int64) string { return fmt.Sprint("/incidents/", id) }}

// fileLinks point only to the incidents that the file tells of.
func fileLinks(told map[int64]bool) links {
	return links{false, func(id int64) string {
		if !told[id] {
			return ""
		}
		return fmt.Sprint("#incident-", id)
	}}
}

// A renderer has a template for each page, which defines "title" and "main" for the layout.
type renderer struct{ pages map[string]*template.Template }

func newRenderer(s *Site, l links) *renderer {
	r := &renderer{map[string]*template.Template{}}
	shared := template.Must(template.New("layout.html").Funcs(wordFuncs).Funcs(choiceFuncs).Funcs(template.FuncMap{
		"site":        func() Sources { return s.Sources },
		"served":      func() bool { return l.served },
		"incidentURL": l.incident,
		"style":       func() template.CSS { return template.CSS(styleSheet) },
		"policy":      func() string { return contentPolicy },
	}).ParseFS(templates, "templates/*.html"))
	files, _ := fs.Glob(templates, "templates/pages/*.html") // only a bad pattern fails
	for _, file := range files {
		name := strings.TrimSuffix(path.Base(file), ".html")
		r.pages[name] = template.Must(template.Must(shared.Clone()).ParseFS(templates, file))
	}
	return r
}

func (r *renderer) render(page string, data any) ([]byte, error) {
	var b bytes.Buffer
	err := r.pages[page].Execute(&b, data)
	return b.Bytes(), err
}

var wordFuncs = template.FuncMap{
	"count":    phrase.Count[int],
	"plural":   phrase.Plural[int],
	"plural64": phrase.Plural[uint64],
	"share":    phrase.Share,
	"time":     phrase.Time,
	"between":  func(from, to time.Time) string { return phrase.Duration(to.Sub(from)) },
	"minus":    func(a, b int) int { return a - b },
	"number":   number,
	"sentence": sentence,
}

// sentence turns an error's words into a sentence.
func sentence(words string) string {
	first, size := utf8.DecodeRuneInString(words)
	text := string(unicode.ToUpper(first)) + words[size:]
	if strings.HasSuffix(text, ".") || strings.HasSuffix(strings.TrimSuffix(text, ")"), "?") {
		return text
	}
	return text + "."
}

// A menu is a choice in a form.
type menu struct {
	Name, Chosen string
	Options      []string
}

func menuOf[T any](name string, options ...T) func(chosen string) menu {
	m := menu{Name: name}
	for _, option := range options {
		m.Options = append(m.Options, fmt.Sprint(option))
	}
	return func(chosen string) menu { return menu{m.Name, strings.ToLower(chosen), m.Options} }
}

var choiceFuncs = template.FuncMap{
	"severities": func() []anomaly.Severity {
		return []anomaly.Severity{anomaly.High, anomaly.Medium, anomaly.Low, anomaly.Info}
	},
	"changeKinds":  network.ChangeKinds,
	"severityMenu": menuOf("min-severity", anomaly.Low, anomaly.Medium, anomaly.High),
	"kindMenu":     menuOf("kind", anomaly.Kinds()...),
	"stateMenu":    menuOf("state", anomaly.Open, anomaly.Ended),
	"typeMenu":     menuOf("type", simulate.HijackTypes()...),
	"answerMenu":   menuOf("answer", answers...),
	"roaMenu":      menuOf("roa", roas...),
}
