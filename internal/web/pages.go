package web

import (
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"path"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/report"
)

//go:embed templates
var templates embed.FS

// parsePages returns the template of each page, by its name.
func parsePages(sources *report.Sources) map[string]*template.Template {
	layout := template.Must(report.Layout(sources, nil).Funcs(formFuncs).ParseFS(templates, "templates/parts/*.html"))
	pages := map[string]*template.Template{}
	files, _ := fs.Glob(templates, "templates/*.html") // only a bad pattern fails
	for _, file := range files {
		pages[strings.TrimSuffix(path.Base(file), ".html")] = template.Must(template.Must(layout.Clone()).ParseFS(templates, file))
	}
	return pages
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
	var names []string
	for _, option := range options {
		names = append(names, fmt.Sprint(option))
	}
	return func(chosen string) menu { return menu{name, strings.ToLower(chosen), names} }
}

var formFuncs = template.FuncMap{
	"sentence":     sentence,
	"changeKinds":  network.ChangeKinds,
	"severityMenu": menuOf("min-severity", anomaly.Low, anomaly.Medium, anomaly.High),
	"kindMenu":     menuOf("kind", anomaly.Kinds()...),
	"stateMenu":    menuOf("state", anomaly.Open, anomaly.Ended),
	"typeMenu":     menuOf("type", simulate.HijackTypes()...),
	"answerMenu":   menuOf("answer", answers...),
	"roaMenu":      menuOf("roa", roas...),
}
