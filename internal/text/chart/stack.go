package chart

import (
	"cmp"
	"fmt"
	"html/template"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// openStack starts a picture that is strips of SVG under titles in HTML, since text in SVG does not wrap.
func (c *canvas) openStack(class, description string) {
	c.add(`<div class="chart stack %v" role="group" aria-label="%v">`, class, description)
}

func (c *canvas) closeStack() template.HTML {
	c.add(`</div>`)
	return template.HTML(c.markup.String())
}

func (c *canvas) addTitle(role Role, title, detail string) {
	c.add(`<p class="%v"><span class="title">%v</span> <span class="detail">%v</span></p>`, role, title, detail)
}

func (c *canvas) openStrip(height int) {
	c.add(`<svg aria-hidden="true" width="100%%" height="%v">`, height)
}

func (c *canvas) addTicks(a axis) {
	c.openStrip(tickBand)
	a.draw(c, 0, 2)
	c.add(`</svg>`)
}

// HTML draws the timeline for a page of any width.
func (t Timeline) HTML() template.HTML {
	var c canvas
	a, scales := axisAround(t.First, t.Last), map[string]int{}
	for _, lane := range t.Lanes {
		scales[lane.Unit] = max(scales[lane.Unit], lane.Peak(), 1)
	}
	c.openStack("timeline", t.Description)
	if len(t.Marks) > 0 {
		c.openStrip(markBand)
		t.drawMarks(&c, a, markBand)
		c.add(`</svg>`)
	}
	for _, lane := range t.Lanes {
		c.addTitle(lane.Role, lane.Title, lane.caption())
		c.openStrip(lanePlot)
		c.add(`<g class="%v">`, lane.Role)
		lane.drawArea(&c, a, 0, scales[lane.Unit])
		c.add(`</g>`)
		for _, mark := range t.Marks {
			c.add(`<g class="mark"><line x1="%v%%" x2="%[1]v%%" y2="100%%"/></g>`, a.x(mark))
		}
		c.add(`</svg>`)
	}
	c.addTicks(a)
	return c.closeStack()
}

func (l Lane) caption() string {
	return fmt.Sprintf("%s · up to %s", l.Detail, phrase.Plural(l.Peak(), cmp.Or(l.Unit, "peer")))
}
