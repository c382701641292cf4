package chart

import (
	"cmp"
	"html/template"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Path is the ASes that packets cross, the origin last.
type Path struct {
	Hops []bgp.ASN
	Bad  bool
}

// Graph is AS paths that flow down to their origins, in lines as thick as
// their number. The lesser branches are counted rather than drawn.
type Graph struct {
	Description string
	Paths       []Path
	Unit        string // what has a path, such as "peer"
	Roles       map[bgp.ASN]Role
	Always      []bgp.ASN // drawn even if no path has them
	Name        func(bgp.ASN) string
}

const (
	columnWidth = 80
	rowHeight   = 72
	boxHeight   = 36
	countBand   = 44
	roleBand    = 22
	minColumns  = 3 // leaves room for a role beside its line
)

// Graphs draws several graphs at one size and with their origins at the same height, for comparison.
func Graphs(graphs ...Graph) (pictures []template.HTML) {
	roots, height, columns := make([]*branch, len(graphs)), 0, minColumns
	for i, g := range graphs {
		roots[i] = g.grow()
		height, columns = max(height, roots[i].height()), max(columns, roots[i].columns())
	}
	for i, g := range graphs {
		d := drawing{Graph: g, columns: columns, floor: float64(countBand + height*rowHeight)}
		pictures = append(pictures, d.draw(roots[i]))
	}
	return pictures
}

type drawing struct {
	Graph
	canvas
	columns int
	floor   float64 // the top of the origins' boxes
}

func (d *drawing) draw(root *branch) template.HTML {
	d.add(`<svg class="chart graph" role="img" aria-label="%v" width="%v" viewBox="0 0 %[2]v %v">`, d.Description, d.columns*columnWidth, d.floor+boxHeight+roleBand)
	left := float64(d.columns-root.columns()) / 2
	for _, origin := range root.shownChildren() {
		d.drawBranch(origin, left)
		left += float64(origin.columns())
	}
	return d.close()
}

func (d *drawing) top(b *branch) float64 { return d.floor - float64(b.depth*rowHeight) }

// drawBranch draws b and all above it from the column left on, and returns the x of its middle.
func (d *drawing) drawBranch(b *branch, left float64) float64 {
	x, y := (left+float64(b.columns())/2)*columnWidth, d.top(b)
	children, rest := b.shownChildren(), b.rest()
	if len(children) == 1 && rest.paths == 0 {
		left += float64(b.columns()-children[0].columns()) / 2
	}
	for _, c := range children {
		d.drawFlow(c, d.drawBranch(c, left), d.top(c)+boxHeight, x, y)
		left += float64(c.columns())
	}
	switch {
	case len(children) == 0:
		d.drawSource(rest, x, y-22, x, y)
	case rest.paths > 0:
		d.drawSource(rest, (left+.5)*columnWidth, d.top(rest)+boxHeight, x, y)
	}
	d.drawBox(b, x, y)
	return x
}

func (d *drawing) drawSource(b *branch, fromX, fromY, toX, toY float64) {
	if b.paths == 0 {
		d.add(`<text class="count" x="%v" y="%v">no %v</text>`, toX, toY-8, d.Unit)
		return
	}
	d.add(`<text class="count" x="%v" y="%v">%v</text>`, fromX, fromY-7, phrase.Plural(b.paths, d.Unit))
	d.drawFlow(b, fromX, fromY, toX, toY)
}

func (d *drawing) drawFlow(b *branch, fromX, fromY, toX, toY float64) {
	width, middle := 1.5+14*float64(b.paths)/float64(len(d.Paths)), (fromY+toY)/2
	d.add(`<path class="flow %v" stroke-width="%v" d="M%v %vC%[3]v %[5]v %v %[5]v %[6]v %v"/>`, b.role(), width, fromX, fromY, middle, toX, toY)
}

func (d *drawing) drawBox(b *branch, x, y float64) {
	width, name, role := columnWidth-6.0, d.Name(b.asn), cmp.Or(d.Roles[b.asn], Bystander)
	roleX := x + 36 // beside the line that leaves the box
	if b.depth == 0 {
		width, roleX = width+columnWidth, x
	}
	d.add(`<g class="as %v"><title>%v: %v</title>`, role, strings.TrimSpace(b.asn.String()+" "+name), phrase.Plural(b.paths, d.Unit))
	d.add(`<rect x="%v" y="%v" width="%v" height="%v" rx="7"/>`, x-width/2, y, width, boxHeight)
	if name == "" {
		d.add(`<text x="%v" y="%v">%v</text>`, x, y+22.5, b.asn)
	} else {
		d.add(`<text x="%v" y="%v">%v</text><text class="name" x="%[1]v" y="%[4]v">%v</text>`, x, y+15.5, b.asn, y+29, shorten(name, width-4))
	}
	if role != Bystander {
		d.add(`<text class="role" x="%v" y="%v">%v</text>`, roleX, y+boxHeight+15, role)
	}
	d.add(`</g>`)
}
