package chart

import (
	"html/template"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Figure is a timeline with all that it needs to be read by itself.
type Figure struct {
	Timeline
	Title  string
	Notes  []string // one for each mark
	Footer string
}

// figureStyle has colours that stay apart in grey, and for readers who confuse red and green.
const figureStyle = `<style>
.figure text{font-family:Helvetica,Arial,sans-serif;font-size:12px;fill:#1a1a1a;white-space:pre}
.figure .heading{font-size:15px;font-weight:bold}
.figure .title{font-size:13px;font-weight:bold}
.figure .detail,.figure .tick,.figure .scale,.figure .footer{fill:#555}
.figure .tick,.figure .mark text{text-anchor:middle}
.figure .scale{text-anchor:end;font-size:11px}
.figure line{stroke:#888}
.figure .mark line{stroke-dasharray:2 3;stroke-opacity:.7}
.figure .mark circle{fill:#fff;stroke:#1a1a1a}
.figure .track{fill:#000;fill-opacity:.05}
.figure .area{fill:#8c8c8c}
.figure .victim .area{fill:#0b5394}
.figure .suspect .area{fill:#e8871e}
</style>`

// Standalone draws the figure as a whole SVG file, of fixed size and with its own style.
func (f Figure) Standalone() template.HTML {
	const width, left, right, top, line = 720, 44, 16, 40, 22
	below := top + f.height() + line
	height := below + len(f.Notes)*line + 14
	var c canvas
	c.add(`<svg xmlns="http://www.w3.org/2000/svg" class="figure" width="%v" height="%v" viewBox="0 0 %[1]v %[2]v">`, width, height)
	c.markup.WriteString(figureStyle)
	c.add(`<rect width="100%%" height="100%%" fill="#fff"/><text class="heading" x="%v" y="24">%v</text>`, left, f.Title)
	c.add(`<svg x="%v" y="%v" width="%v" height="%v">`, left, top, width-left-right, f.height())
	c.markup.WriteString(string(f.SVG()) + `</svg>`)
	for i := range f.Lanes {
		y := top + markBand + i*laneHeight + laneTitle
		c.add(`<text class="scale" x="%v" y="%v">%v</text><text class="scale" x="%[1]v" y="%[4]v">0</text>`, left-6, y+8, f.scale(), y+lanePlot)
	}
	for i, note := range f.Notes {
		y := below + i*line
		c.add(`<g class="mark"><circle cx="%v" cy="%v" r="9"/><text x="%[1]v" y="%[3]v">%v</text></g>`, left+9, y-4, y, i+1)
		c.add(`<text x="%v" y="%v">%v</text>`, left+26, y, shorten(note, width-left-right-26))
	}
	c.add(`<text class="footer" x="%v" y="%v">%v</text>`, left, height-14, f.Footer)
	return template.HTML(phrase.SafePage([]byte(c.close())))
}
