// Package chart draws pictures as SVG for HTML pages. It sets no colours, fonts
// or styles: every shape has a class, so that the page's style sheet decides.
// Only a [Figure], which stands alone, brings its own.
package chart

import (
	"fmt"
	"html"
	"html/template"
	"strings"
	"unicode"
)

// Role is the part that something plays in a picture, and its class.
type Role string

// The roles.
const (
	Bystander Role = "bystander"
	Victim    Role = "victim"
	Suspect   Role = "suspect"
)

// A canvas collects markup.
type canvas struct{ markup strings.Builder }

// add appends markup. It escapes every argument that is text, and rounds coordinates.
func (c *canvas) add(format string, args ...any) {
	for i, arg := range args {
		switch value := arg.(type) {
		case int:
		case float64:
			args[i] = strings.TrimSuffix(fmt.Sprintf("%.2f", value), ".00")
		default:
			args[i] = html.EscapeString(fmt.Sprint(value))
		}
	}
	fmt.Fprintf(&c.markup, format, args...)
}

// openFluid starts a picture that fills the page's width while its text keeps its size. Its x are percentages.
func (c *canvas) openFluid(class, description string, height int) {
	c.add(`<svg class="chart %v" role="img" aria-label="%v" width="100%%" height="%v">`, class, description, height)
}

func (c *canvas) close() template.HTML {
	c.add(`</svg>`)
	return template.HTML(c.markup.String())
}

// shorten cuts s to a width in pixels at a font size of 10. The reader's font is unknown, so the letters' widths are generous guesses.
func shorten(s string, width float64) string {
	const ellipsis = 8
	fits, used := 0, 0.0
	for i, r := range s {
		if used+ellipsis <= width {
			fits = i
		}
		if used += letterWidth(r); used > width {
			return strings.TrimRight(s[:fits], " ,.") + "…"
		}
	}
	return s
}

func letterWidth(r rune) float64 {
	switch {
	case strings.ContainsRune(" ,.-'Iijlrtf", r):
		return 3.6
	case strings.ContainsRune("MWmw", r) || r > unicode.MaxLatin1:
		return 9.6
	case unicode.IsUpper(r):
		return 7.2
	}
	return 6.2
}
