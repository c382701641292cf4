package audit

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Printer prints findings: a row for each or, as a table, a paragraph for each cause.
type Printer struct {
	Format output.Format
	Ignore []Kind
}

// Print audits a model and returns the number of findings.
func (p Printer) Print(ctx context.Context, m *model.Model, table snapshot.Table, out io.Writer) (int, error) {
	r := report{Printer: p, rows: output.NewHeld[Finding](p.Format)}
	defer r.rows.Close()
	prefixes, err := Run(ctx, m, table, &r)
	if err != nil {
		return 0, err
	}
	if p.Format != output.FormatTable {
		return r.count, r.rows.Print(out, "")
	}
	sessions := phrase.Plural(m.Sessions(), "iBGP session")
	if m.Network.Configured() {
		sessions = phrase.Plural(m.Sessions(), "session") + " between them"
	}
	scope := fmt.Sprintf("Checked %s, %s and %s: %s.", phrase.Plural(len(m.Network.Routers), "router"),
		sessions, phrase.Plural(prefixes, "prefix"), phrase.Plural(r.count, "finding"))
	_, err = io.WriteString(out, phrase.SafeLines(phrase.Sections(append(r.paragraphs(), scope)...)))
	return r.count, err
}

type report struct {
	Printer
	rows   *output.Held[Finding]
	count  int
	causes []*cause
	byText map[string]*cause
}

// A cause is the findings that differ only in their prefixes and routers.
type cause struct {
	Finding
	findings int
	examples []netip.Prefix
	routers  map[string]bool
	lines    []textfile.Place
}

const examplesShown, causesShown = 3, 5

// Reset implements Findings.
func (r *report) Reset() {
	r.rows.Reset()
	r.count, r.causes, r.byText = 0, nil, make(map[string]*cause)
}

// Write implements Findings.
func (r *report) Write(f Finding) error {
	if slices.Contains(r.Ignore, f.Kind) {
		return nil
	}
	if r.count++; r.Format != output.FormatTable {
		return r.rows.Write(f)
	}
	text := fmt.Sprint(f.Kind, f.Detail, f.Cycle, f.States, f.Fixes)
	if r.byText[text] == nil {
		r.byText[text] = &cause{Finding: f, routers: make(map[string]bool)}
		r.byText[text].Routers, r.causes = nil, append(r.causes, r.byText[text])
	}
	r.byText[text].add(f)
	return nil
}

func (c *cause) add(f Finding) {
	if c.findings++; f.Prefix.IsValid() && len(c.examples) < examplesShown {
		c.examples = append(c.examples, f.Prefix)
	}
	if f.File != "" {
		c.lines = append(c.lines, textfile.Place{File: f.File, Line: f.Line})
	}
	for _, router := range f.Routers {
		if !c.routers[router] {
			c.routers[router], c.Routers = true, append(c.Routers, router)
		}
	}
}

// paragraphs shows the commonest causes of each kind.
func (r *report) paragraphs() (paragraphs []string) {
	slices.SortStableFunc(r.causes, func(a, b *cause) int { return cmp.Compare(b.findings, a.findings) })
	for _, kind := range Kinds() {
		causes := slices.DeleteFunc(slices.Clone(r.causes), func(c *cause) bool { return c.Kind != kind })
		for _, c := range causes[:min(len(causes), causesShown)] {
			paragraphs = append(paragraphs, c.paragraph())
		}
		if rest := len(causes) - causesShown; rest > 0 {
			paragraphs = append(paragraphs, fmt.Sprintf("%s: %s; --format jsonl lists every finding.", kind, phrase.Plural(rest, "more cause")))
		}
	}
	return paragraphs
}

func (c *cause) paragraph() string {
	lines := []string{fmt.Sprintf("%s: %s", c.Kind, c.Detail), "Routers: " + phrase.List(c.Routers, namedAtMost)}
	if len(c.lines) > 0 {
		lines = append(lines, "Lines: "+phrase.List(c.lines, examplesShown))
	}
	if len(c.examples) > 0 {
		line := "Prefixes: " + phrase.List(c.examples, examplesShown)
		if rest := c.findings - len(c.examples); rest > 0 {
			line += fmt.Sprintf(" and %s more", phrase.Count(rest))
		}
		lines = append(lines, line)
	}
	for i, move := range c.Cycle {
		lines = append(lines, fmt.Sprintf("Move %d: %s", i+1, move))
	}
	for i, state := range c.States {
		lines = append(lines, fmt.Sprintf("State %d: %s", i+1, state))
	}
	if len(c.Fixes) > 0 {
		lines = append(lines, "Fixed by any of: "+phrase.List(c.Fixes, len(c.Fixes)))
	} else if c.Kind == Oscillation {
		lines = append(lines, "None of always-compare-med, add-path and full-mesh fixes it")
	}
	return strings.Join(lines, "\n  ")
}
