package chart

import (
	"html/template"
	"time"
)

// Step is a count that holds from Time until the next step.
type Step struct {
	Time  time.Time
	Count int
}

// Lane is one count over time.
type Lane struct {
	Title, Detail string
	Role          Role
	Baseline      bool // its first count held before the timeline begins
	Steps         []Step
	Unit          string // what it counts, if not peers
}

// Peak returns the highest count.
func (l Lane) Peak() (peak int) {
	for _, s := range l.Steps {
		peak = max(peak, s.Count)
	}
	return peak
}

// At returns the count at a time.
func (l Lane) At(t time.Time) (count int) {
	for _, s := range l.Steps {
		if !s.Time.After(t) {
			count = s.Count
		}
	}
	return count
}

// Timeline is lanes of peer counts on one time axis and one scale.
type Timeline struct {
	Description string
	First, Last time.Time
	Lanes       []Lane
	Marks       []time.Time // numbered from 1, in order
}

const (
	markBand   = 28
	laneTitle  = 40
	lanePlot   = 52
	laneHeight = laneTitle + lanePlot + 6
	tickBand   = 26
)

// SVG draws the timeline.
func (t Timeline) SVG() template.HTML {
	var c canvas
	a, bottom := axisAround(t.First, t.Last), t.height()-tickBand
	c.openFluid("timeline", t.Description, t.height())
	a.draw(&c, bottom-6, bottom)
	t.drawMarks(&c, a, bottom)
	for i, lane := range t.Lanes {
		lane.draw(&c, a, markBand+i*laneHeight, t.scale())
	}
	return c.close()
}

func (t Timeline) height() int { return markBand + len(t.Lanes)*laneHeight + tickBand }

// scale is the count at the top of every lane.
func (t Timeline) scale() int {
	scale := 1
	for _, lane := range t.Lanes {
		scale = max(scale, lane.Peak())
	}
	return scale
}

// drawMarks moves a number aside where it would hide the one before.
func (t Timeline) drawMarks(c *canvas, a axis, bottom int) {
	const apart = 6
	free := 0.0
	for i, mark := range t.Marks {
		x := a.x(mark)
		badge := min(max(x, free), float64(97-apart*(len(t.Marks)-1-i)))
		free = badge + apart
		c.add(`<g class="mark"><line x1="%v%%" x2="%[1]v%%" y1="%v" y2="%v"/>`, x, markBand, bottom)
		c.add(`<line x1="%v%%" x2="%v%%" y1="12" y2="%v"/>`, badge, x, markBand)
		c.add(`<circle cx="%v%%" cy="11" r="10"/><text x="%[1]v%%" y="15">%v</text></g>`, badge, i+1)
	}
}

func (l Lane) draw(c *canvas, a axis, top, scale int) {
	c.add(`<g class="%v"><text class="title" y="%v">%v</text>`, l.Role, top+17, l.Title)
	c.add(`<text class="detail" y="%v">%v</text>`, top+33, l.caption())
	l.drawArea(c, a, top+laneTitle, scale)
	c.add(`</g>`)
}

func (l Lane) drawArea(c *canvas, a axis, top, scale int) {
	c.add(`<svg y="%v" width="100%%" height="%v" viewBox="0 0 100 %v" preserveAspectRatio="none">`, top, lanePlot, scale)
	c.add(`<rect class="track" width="100" height="%v"/><path class="area" d="M0 %[1]v`, scale)
	for i, s := range l.Steps {
		if i > 0 || !l.Baseline {
			c.add(`H%v`, a.x(s.Time))
		}
		c.add(`V%v`, scale-s.Count)
	}
	c.add(`H100V%vZ"/></svg>`, scale)
}

const (
	day      = 24 * time.Hour
	maxTicks = 6 // as many as fit on a phone
)

// An axis maps times to percentages of the width.
type axis struct{ from, until time.Time }

// axisAround leaves a margin on both sides of a span, which may be a single moment.
func axisAround(first, last time.Time) axis {
	margin := max(last.Sub(first)/12, 30*time.Second)
	return axis{first.Add(-margin), last.Add(margin)}
}

func (a axis) x(t time.Time) float64 {
	return 100 * min(max(float64(t.Sub(a.from))/float64(a.until.Sub(a.from)), 0), 1)
}

// step returns a round distance between ticks, and the layout of their labels.
func (a axis) step() (step time.Duration, layout string) {
	least := a.until.Sub(a.from) / maxTicks
	for _, minutes := range []int{1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720} {
		if step = time.Duration(minutes) * time.Minute; step >= least {
			return step, "15:04"
		}
	}
	if step = least.Truncate(day) + day; step > 30*day {
		return step, "Jan 2006"
	}
	return step, "2 Jan"
}

// draw adds grid lines from top to bottom, and their labels below.
func (a axis) draw(c *canvas, top, bottom int) {
	step, layout := a.step()
	for t := a.from.UTC().Truncate(step); t.Before(a.until); t = t.Add(step) {
		x, label := a.x(t), t.Format(layout)
		if x < 4 || x > 96 {
			continue // the label would be cut
		}
		if label == "00:00" {
			label = t.Format("2 Jan")
		}
		c.add(`<line class="grid" x1="%v%%" x2="%[1]v%%" y1="%v" y2="%v"/>`, x, top, bottom+4)
		c.add(`<text class="tick" x="%v%%" y="%v">%v</text>`, x, bottom+19, label)
	}
}
