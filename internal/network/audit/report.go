package audit

import (
	"cmp"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Report gathers findings, and prints a row for each or, for people, a paragraph for each cause. It must be closed.
type Report struct {
	format output.Format
	ignore []Kind
	rows   *output.Held[Finding]
	count  int
	causes []*cause
	byText map[string]*cause
}

// NewReport returns a report that leaves out some kinds.
func NewReport(format output.Format, ignore []Kind) *Report {
	return &Report{format: format, ignore: ignore, rows: output.NewHeld[Finding](format), byText: map[string]*cause{}}
}

// Reset implements Findings.
func (r *Report) Reset() {
	r.rows.Reset()
	r.count, r.causes, r.byText = 0, nil, map[string]*cause{}
}

// Write implements Findings.
func (r *Report) Write(f Finding) error {
	if slices.Contains(r.ignore, f.Kind) {
		return nil
	}
	if r.count++; !r.format.ForPeople() {
		return r.rows.Write(f)
	}
	text := fmt.Sprint(f.Kind, f.Detail, f.Cycle, f.States, f.Fixes)
	if f.Kind == Expectation { // each is a cause of its own
		text += fmt.Sprint(f.File, f.Line)
	}
	if r.byText[text] == nil {
		r.byText[text] = &cause{first: f}
		r.causes = append(r.causes, r.byText[text])
	}
	r.byText[text].add(f)
	return nil
}

// WriteAll writes each of the findings.
func (r *Report) WriteAll(findings []Finding) error {
	for _, f := range findings {
		if err := r.Write(f); err != nil {
			return err
		}
	}
	return nil
}

// Count returns the number of findings.
func (r *Report) Count() int { return r.count }

// Close frees the rows.
func (r *Report) Close() error { return r.rows.Close() }

// Print writes the findings and, for people, the sentences of a summary.
func (r *Report) Print(out io.Writer, summary ...string) error {
	if !r.format.ForPeople() {
		return r.rows.Print(out, "")
	}
	sections := append(r.sections(), r.format.Lines(summary...))
	if r.format == output.FormatMarkdown { // where a reader starts at the top
		sections = slices.Concat(sections[len(sections)-1:], sections[:len(sections)-1])
	}
	_, err := io.WriteString(out, phrase.Sections(sections...))
	return err
}

const examplesShown, causesShown = 3, 5

// sections shows every broken expectation, and the commonest causes of the other kinds.
func (r *Report) sections() (sections []string) {
	for _, kind := range Kinds() {
		causes := slices.DeleteFunc(slices.Clone(r.causes), func(c *cause) bool { return c.first.Kind != kind })
		shown := len(causes)
		if kind != Expectation {
			slices.SortStableFunc(causes, func(a, b *cause) int { return cmp.Compare(b.findings, a.findings) })
			shown = min(shown, causesShown)
		}
		var paragraphs []string
		for _, c := range causes[:shown] {
			paragraphs = append(paragraphs, r.paragraph(kind, c.first.Detail, c.lines()))
		}
		if rest := len(causes) - shown; rest > 0 {
			paragraphs = append(paragraphs, r.paragraph(kind, phrase.Plural(rest, "more cause")+"; --format jsonl lists every finding.", nil))
		}
		if len(paragraphs) > 0 {
			sections = append(sections, r.format.Titled(string(kind), phrase.Sections(paragraphs...)))
		}
	}
	return sections
}

func (r *Report) paragraph(kind Kind, head string, lines []string) string {
	if r.format == output.FormatMarkdown {
		return phrase.Sections(r.format.Text(head), r.format.Lines(lines...))
	}
	return phrase.SafeLines(strings.Join(append([]string{fmt.Sprintf("%s: %s", kind, head)}, lines...), "\n  "))
}

// A cause is the findings that differ only in their prefixes, sessions and routers.
type cause struct {
	first     Finding
	findings  int
	prefixes  []netip.Prefix // the first few
	routers   distinct[string]
	neighbors distinct[string]
	failures  distinct[string]
	places    distinct[textfile.Place]
}

// distinct holds values other than zero, each once, in the order in which they came.
type distinct[T comparable] struct {
	values []T
	seen   map[T]bool
}

func (d *distinct[T]) add(values ...T) {
	var zero T
	for _, value := range values {
		if d.seen == nil {
			d.seen = map[T]bool{zero: true}
		}
		if !d.seen[value] {
			d.seen[value], d.values = true, append(d.values, value)
		}
	}
}

func (c *cause) add(f Finding) {
	if c.findings++; f.Prefix.IsValid() && len(c.prefixes) < examplesShown {
		c.prefixes = append(c.prefixes, f.Prefix)
	}
	c.routers.add(f.Routers...)
	c.failures.add(f.Failure)
	if c.places.add(textfile.Place{File: f.File, Line: f.Line}); f.File != "" && !strings.Contains(f.Detail, f.Neighbor+" ") { // unless the sentence names it
		c.neighbors.add(f.Neighbor)
	}
}

func (c *cause) lines() (lines []string) {
	add := func(label, text string) {
		if text != "" {
			lines = append(lines, label+": "+text)
		}
	}
	add("Under", phrase.List(c.failures.values, namedAtMost))
	add("Routers", phrase.List(c.routers.values, namedAtMost))
	add("Neighbors", phrase.List(c.neighbors.values, namedAtMost))
	add("Lines", phrase.List(c.places.values, examplesShown))
	add("Prefixes", c.examples())
	for _, route := range c.first.Routes {
		add("Route", route)
	}
	for i, move := range c.first.Cycle {
		add(fmt.Sprint("Move ", i+1), move)
	}
	for i, state := range c.first.States {
		add(fmt.Sprint("State ", i+1), state)
	}
	if add("Fixed by any of", phrase.All(c.first.Fixes)); len(c.first.Fixes) == 0 && c.first.Kind == Oscillation {
		lines = append(lines, "None of always-compare-med, add-path and full-mesh fixes it")
	}
	return lines
}

// examples lists the first prefixes, unless a route or the sentence itself shows all that there is to see.
func (c *cause) examples() string {
	perSession := len(c.neighbors.values) > 0 || len(c.failures.values) > 0
	if len(c.prefixes) == 0 || (len(c.first.Routes) > 0 || c.first.Kind == Expectation) && (c.findings == 1 || perSession) {
		return ""
	}
	if rest := c.findings - len(c.prefixes); rest > 0 {
		return fmt.Sprintf("%s and %s more", phrase.List(c.prefixes, examplesShown), phrase.Count(rest))
	}
	return phrase.List(c.prefixes, examplesShown)
}
