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

const (
	barTitle = 24
	barPitch = 15
)

// Bars draws rows of horizontal bars.
func Bars(description string, rows []BarRow) template.HTML {
	var c canvas
	c.openFluid("bars", description, heightOf(rows))
	drawRows(&c, rows)
	return c.close()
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
	bottom := heightOf(rows)
	c.openFluid("bars", description, bottom+tickBand)
	a.draw(&c, 0, bottom)
	drawRows(&c, rows)
	return c.close()
}

func (r BarRow) height() int { return barTitle + len(r.Bars)*barPitch + 4 }

func heightOf(rows []BarRow) (height int) {
	for _, row := range rows {
		height += row.height()
	}
	return height
}

func drawRows(c *canvas, rows []BarRow) {
	top := 0
	for _, row := range rows {
		c.add(`<text y="%v"><tspan class="title">%v</tspan> <tspan class="detail" dx="4">%v</tspan></text>`, top+17, row.Title, row.Detail)
		for i, bar := range row.Bars {
			y := top + barTitle + i*barPitch
			c.add(`<g class="%v"><rect class="track" y="%v" width="100%%" height="12" rx="3"/>`, bar.Role, y)
			c.add(`<rect class="bar" x="%v%%" y="%v" width="%v%%" height="12" rx="3"/></g>`, 100*bar.From, y, 100*(bar.To-bar.From))
		}
		top += row.height()
	}
}
