package web

import (
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"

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

// A menu is a choice in a form.
type menu struct {
	Name, Chosen string
	Options      []string
}

func menuOf[T any](name string, options ...T) func(url.Values) menu {
	var names []string
	for _, option := range options {
		names = append(names, fmt.Sprint(option))
	}
	return func(typed url.Values) menu {
		m := menu{name, strings.ToLower(strings.Join(typed[name], ",")), names}
		if m.Chosen != "" && !slices.Contains(names, m.Chosen) { // as in an address that lists several
			m.Options = append(slices.Clip(names), m.Chosen)
		}
		return m
	}
}

var formFuncs = template.FuncMap{
	"join":         strings.Join,
	"changeKinds":  network.ChangeKinds,
	"severityMenu": menuOf("min-severity", anomaly.Low, anomaly.Medium, anomaly.High),
	"kindMenu":     menuOf("kind", anomaly.Kinds()...),
	"stateMenu":    menuOf("state", anomaly.Open, anomaly.Ended),
	"typeMenu":     menuOf("type", simulate.HijackTypes()...),
	"answerMenu":   menuOf("answer", answers...),
	"roaMenu":      menuOf("roa", roas...),
}
