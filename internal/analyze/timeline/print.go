package timeline

import (
	"html/template"
	"io"
	"math"
	"strings"

	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// The formats that a timeline has besides those of package output. Each is one file that needs no other.
const (
	FormatSVG  output.Format = "svg"
	FormatHTML output.Format = "html" // the figure, and then the steps
)

// Print writes the steps as rows, or the figure.
func (t *Timeline) Print(out io.Writer, layout output.Layout, names *registry.Names) error {
	switch layout.Format {
	case FormatSVG:
		_, err := io.WriteString(out, string(t.Chart(names).Standalone())+"\n")
		return err
	case FormatHTML:
		figure := t.Chart(names)
		return page.Execute(out, struct {
			Title   string
			Figure  template.HTML
			Columns []output.Column[Step]
			Steps   []Step
		}{figure.Title, figure.Standalone(), columns(names, math.MaxInt), t.Steps})
	}
	return output.NewWriterFor(out, layout, columns(names, peersInALine)...).WriteAll(t.Steps)
}

// peersInALine keeps a terminal's table narrow. A page has room for all.
const peersInALine = 4

func columns(names *registry.Names, maxPeers int) []output.Column[Step] {
	return []output.Column[Step]{
		output.TextColumn("TIME", func(s Step) string { return phrase.Time(s.Time) }),
		output.TextColumn("PREFIX", func(s Step) string { return s.Prefix.String() }),
		output.TextColumn("ORIGIN", func(s Step) string {
			if s.Owner {
				return names.Label(s.Origin) + " (owner)"
			}
			return names.Label(s.Origin)
		}),
		output.CountColumn("PEERS", func(s Step) int { return s.Peers }),
		output.TextColumn("CHANGE", func(s Step) string { return s.change(maxPeers) }),
	}
}

func (s Step) change(maxPeers int) string {
	if s.Initial {
		return "at the start"
	}
	var parts []string
	if len(s.Joined) > 0 {
		parts = append(parts, phrase.List(s.Joined, maxPeers)+" joined")
	}
	if len(s.Left) > 0 {
		parts = append(parts, phrase.List(s.Left, maxPeers)+" left")
	}
	return strings.Join(parts, "; ")
}

var page = template.Must(template.New("timeline").Parse(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{.Title}}</title>
<style>
body { max-width: 760px; margin: 2em auto; padding: 0 1em; font: 13px/1.5 Helvetica, Arial, sans-serif; color: #1a1a1a; background: #fff }
body > svg { max-width: 100%; height: auto }
table { width: 100%; margin-top: 1.5em; border-collapse: collapse }
th, td { padding: .2em .6em; border-bottom: 1px solid #ddd; text-align: left }
.number { text-align: right }
</style>
{{.Figure}}
<table>
<tr>{{range .Columns}}<th{{if .Right}} class="number"{{end}}>{{.Header}}</th>{{end}}</tr>
{{range $step := .Steps}}<tr>{{range $.Columns}}<td{{if .Right}} class="number"{{end}}>{{call .Cell $step}}</td>{{end}}</tr>
{{end}}</table>
</html>
`))
