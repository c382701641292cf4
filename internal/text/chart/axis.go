package chart

import "time"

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
