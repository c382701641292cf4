package chart

import (
	"html/template"
	"slices"
	"time"
)

// Bar is a stretch of a row, in parts of the whole width from 0 to 1.
type Bar struct {
	From, To float64
	Role     Role
}

// BarRow is a title over one or more bars.
type BarRow struct {
	Title, Detail string
	Bars          []Bar
}

const barPitch = 15

// Bars draws rows of horizontal bars.
func Bars(description string, rows []BarRow) template.HTML {
	var c canvas
	c.openStack("bars", description)
	drawRows(&c, rows)
	return c.closeStack()
}

// Span is a stretch of time with a title.
type Span struct {
	Title, Detail string
	Role          Role
	First, Last   time.Time
}

// Spans draws stretches of time on one axis. There must be some.
func Spans(description string, spans []Span) template.HTML {
	first := slices.MinFunc(spans, func(a, b Span) int { return a.First.Compare(b.First) }).First
	last := slices.MaxFunc(spans, func(a, b Span) int { return a.Last.Compare(b.Last) }).Last
	a, rows := axisAround(first, last), make([]BarRow, len(spans))
	for i, s := range spans {
		from := a.x(s.First) / 100
		rows[i] = BarRow{s.Title, s.Detail, []Bar{{from, max(a.x(s.Last)/100, from+.004), s.Role}}}
	}
	var c canvas
	c.openStack("bars", description)
	drawRows(&c, rows)
	c.addTicks(a)
	return c.closeStack()
}

func drawRows(c *canvas, rows []BarRow) {
	for _, row := range rows {
		c.addTitle(Bystander, row.Title, row.Detail)
		c.openStrip(len(row.Bars) * barPitch)
		for i, bar := range row.Bars {
			c.add(`<g class="%v"><rect class="track" y="%v" width="100%%" height="12" rx="3"/>`, bar.Role, i*barPitch)
			c.add(`<rect class="bar" x="%v%%" y="%v" width="%v%%" height="12" rx="3"/></g>`, 100*bar.From, i*barPitch, 100*(bar.To-bar.From))
		}
		c.add(`</svg>`)
	}
}
