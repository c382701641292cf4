package stanza

import (
	"fmt"
	"net/netip"
	"regexp"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Reader fills a router from blocks, and notes each line that it cannot model once.
type Reader struct {
	Router *config.Router
	noted  map[config.Finding]bool
}

// NewReader returns a reader of a router that has nothing but its vendor's defaults.
func NewReader(file string, defaults config.Defaults) *Reader {
	return &Reader{Router: &config.Router{File: file, Defaults: defaults}, noted: map[config.Finding]bool{}}
}

// A Scope is the part of a configuration that is being read.
type Scope struct {
	Name string // as findings call it: "a BGP neighbor"
	// At most one of these narrows what its lines can affect.
	Policy   string
	Neighbor netip.Addr
}

// Place returns a line of the file.
func (r *Reader) Place(line int) textfile.Place {
	return textfile.Place{File: r.Router.File, Line: line}
}

// At returns a cursor at one word.
func (r *Reader) At(text string, line int) *Cursor {
	return NewCursor(r.Place(line), []Word{{text, line}})
}

// Read calls read with each keyword of each statement, inherited ones first. What read
// leaves of a statement is its next keyword. It returns the places where the cursor failed.
func (r *Reader) Read(b Block, in Scope, read func(keyword string, c *Cursor)) (failed []textfile.Place) {
	for _, s := range b.weakestFirst() {
		for c := (&Cursor{words: s.Words}); c.More(); {
			c.Place = r.Place(c.words[0].Line)
			keyword := c.Word()
			if read(keyword, c); c.failed {
				r.NotModelled(in, c.Place, keyword)
				failed = append(failed, c.Place)
			}
		}
	}
	return failed
}

// keywordShape keeps all but keywords out of findings, since a value may be a secret.
var keywordShape = regexp.MustCompile(`^[a-z][a-z0-9-]{0,40}$`)

// NotModelled notes a statement by its keyword.
func (r *Reader) NotModelled(in Scope, place textfile.Place, keyword string) {
	what := "this line"
	if keywordShape.MatchString(keyword) {
		what = fmt.Sprintf("this use of %q", keyword)
	}
	r.Note(config.NotModelled, in, place, fmt.Sprintf("%s in %s is not modelled", what, in.Name))
}

// Undefined notes a name that the file does not define, and what follows from that.
func (r *Reader) Undefined(in Scope, place textfile.Place, kind, name, effect string) {
	r.Note(config.UndefinedReference, in, place, fmt.Sprintf("%s %s is not defined, so %s", kind, textfile.Quote(name), effect))
}

// Note adds a finding, unless the router has it.
func (r *Reader) Note(kind config.FindingKind, in Scope, place textfile.Place, text string) {
	f := config.Finding{Kind: kind, Place: place, Text: text, Policy: in.Policy, Neighbor: in.Neighbor}
	if !r.noted[f] {
		r.noted[f], r.Router.Findings = true, append(r.Router.Findings, f)
	}
}
