package whatif

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/network/report"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Printer prints an answer. A table leads with the summary; the other formats hold either the rows or the summary.
type Printer struct {
	report.Layout
	Names   *registry.Names // may be nil
	Exports bool            // the rows are what the neighbours hear, and not the routers' choices
	// Complete, if set, may add to a summary that is to be printed.
	Complete func(*Summary) error
}

// heldRows is an output.Held of either kind of row.
type heldRows interface {
	Print(out io.Writer, footer string) error
	Close() error
}

// Print runs a question and prints the answer.
func (p Printer) Print(ctx context.Context, q Question, table snapshot.Table, out io.Writer) (*Summary, error) {
	held, rows := p.hold(&q)
	defer held.Close()
	s, err := Run(ctx, q, table, rows)
	if err == nil && p.Complete != nil && (p.Format.ForPeople() || p.SummaryOnly) {
		err = p.Complete(s)
	}
	switch {
	case err != nil:
		return nil, err
	case p.Format.ForPeople():
		return s, p.printReport(s, held, q.Limit, out)
	case p.SummaryOnly:
		return s, output.WriteAll(out, p.Format, []*Summary{s})
	}
	return s, held.Print(out, "")
}

// hold returns the place of the rows that are wanted, and sees to it that they get there.
func (p Printer) hold(q *Question) (heldRows, Rows) {
	if p.Exports && !p.SummaryOnly {
		exports := output.NewHeld(p.Format, exportColumns...)
		q.Exports = exports
		return exports, nil
	}
	choices := output.NewHeld(p.Format, rowColumns...)
	if p.SummaryOnly {
		return choices, nil
	}
	return choices, choices
}

func (p Printer) printReport(s *Summary, held heldRows, limit int, out io.Writer) error {
	text, footer, rows := p.text(s), "", s.Changes
	if p.Exports {
		rows = s.ExportRows(Withdrawn) + s.ExportRows(Announced) + s.ExportRows(Changed)
	}
	if rows > 0 && !p.SummaryOnly {
		text, footer = text+"\n", limitNote(limit, rows, "change")
		if p.Format == output.FormatMarkdown {
			text += "### Routes\n\n"
		}
	}
	if _, err := io.WriteString(out, text); err != nil {
		return err
	}
	return held.Print(out, footer)
}

func limitNote(limit, rows int, noun string) string {
	if limit == 0 || rows <= limit {
		return ""
	}
	return fmt.Sprintf("These are the first %s of %s; --limit 0 shows all.\n", phrase.Count(limit), phrase.Plural(rows, noun))
}

// warningSection is empty but in Markdown, whose readers do not see stderr.
func (p Printer) warningSection(warnings []string) string {
	if p.Format != output.FormatMarkdown {
		return ""
	}
	return p.Format.Titled("Warnings", p.Format.Lines(warnings...))
}

var rowColumns = []output.Column[Row]{
	{Header: "PREFIX", Cell: func(r Row) string { return r.Prefix.String() }},
	{Header: "ROUTER", Cell: func(r Row) string { return r.Router }},
	{Header: "BEFORE", Cell: func(r Row) string { return choiceCell(r.Before) }},
	{Header: "AFTER", Cell: func(r Row) string { return choiceCell(r.After) }},
}

func choiceCell(row *netview.Row) string {
	switch {
	case row == nil:
		return NoRoute
	case row.Path.IsZero():
		return fmt.Sprint(row.Exit)
	}
	return fmt.Sprintf("%s: %s", row.Exit, row.Path)
}

func (p Printer) text(s *Summary) string {
	f := p.Format
	return phrase.Sections(
		f.Titled("What the change does", f.Lines(s.Sentences()...)), p.warningSection(s.Warnings),
		f.Titled("Exits", phrase.Sections(p.shiftTable(s), p.neighborTable(s), p.stepTable(s))),
		f.Titled("Capacity", p.circuitTable(s)), f.Titled("What neighbours hear", p.exportTable(s)), f.Titled("Inbound", p.inboundTables(s)))
}

// Sentences returns the gist of the answer, the most important first.
func (s *Summary) Sentences() []string {
	lines := slices.Concat(s.choiceSentences(), s.Traffic.sentences())
	if len(s.Overloaded) > 0 {
		lines = append(lines, fmt.Sprintf("Overloaded afterwards: %s.", overloadList(s.Circuits)))
	}
	return append(lines, s.exportSentences()...)
}

func (s *Summary) choiceSentences() []string {
	switch prefixes := phrase.Plural(s.Prefixes, "prefix"); {
	case s.Changes == 0 && len(s.Exports) == 0:
		return []string{fmt.Sprintf("Nothing moves: no exit or path changes for any of %s.", prefixes)}
	case s.Changes == 0:
		return []string{fmt.Sprintf("No exit or path changes for any of %s, but neighbours hear a change.", prefixes)}
	}
	lines := phrase.Lines{fmt.Sprintf("Of %s: %s moved (%s), %s lost, %s gained.", phrase.Plural(s.Prefixes, "prefix"),
		phrase.Count(s.Moved), phrase.Percent(s.Moved, s.Prefixes), phrase.Count(s.Lost), phrase.Count(s.Gained))}
	lines.AddCount(s.Covered, "prefix", "Lost, but still inside a shorter prefix that has a route")
	lines.AddCount(s.NewPath, "prefix", "Another path at the same exit")
	if l := s.Lengths; l.Shorter+l.Same+l.Longer > 0 {
		lines = append(lines, fmt.Sprintf("AS paths of the changed choices: %s shorter, %s as long, %s longer; the mean goes from %.2f to %.2f.",
			phrase.Count(l.Shorter), phrase.Count(l.Same), phrase.Count(l.Longer), l.Mean.Before, l.Mean.After))
	}
	lines.AddCount(s.OrderDependent, "changed choice", "Dependent on arrival order")
	lines.AddCount(s.VendorDependent, "changed choice", "Decided otherwise by another profile")
	return lines
}

func (t *TrafficChange) sentences() []string {
	if t == nil {
		return nil
	}
	lines := []string{fmt.Sprintf("Of %s Mbit/s: %s moved (%s), %s lost, %s gained.",
		amount(t.Total, 1), amount(t.Moved, 1), phrase.Percent(t.Moved, t.Total), amount(t.Lost, 1), amount(t.Gained, 1))}
	if stranded := t.Undelivered.Before - t.Gained; math.Round(10*stranded) > 0 {
		lines = append(lines, fmt.Sprintf("With no route either before or after: %s Mbit/s.", amount(stranded, 1)))
	}
	if t.LeftOut > 0 {
		lines = append(lines, fmt.Sprintf("Left out, since the router at which it enters is not compared: %s Mbit/s.", amount(t.LeftOut, 1)))
	}
	if t.Bill != (Pair[float64]{}) {
		sign := "+"
		if math.Round(100*(t.Bill.After-t.Bill.Before)) < 0 {
			sign = "-"
		}
		lines = append(lines, fmt.Sprintf("The transit bill goes from %s to %s (%s%s).",
			amount(t.Bill.Before, 2), amount(t.Bill.After, 2), sign, amount(math.Abs(t.Bill.After-t.Bill.Before), 2)))
	}
	return append(lines, t.seriesSentences()...)
}

func (t *TrafficChange) seriesSentences() []string {
	if t.Samples == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The traffic is the mean of %s; a neighbour's load and bill go by the 95th percentile.", phrase.Plural(t.Samples, "sample"))}
}

// amount writes a figure that is not negative with thousands separators and so many decimals.
func amount(x float64, decimals int) string {
	scale := math.Pow10(decimals)
	units := math.Round(x * scale)
	return fmt.Sprintf("%s.%0*d", phrase.Count(int64(units/scale)), decimals, int(math.Mod(units, scale)))
}

const shiftsShown = 15

func (p Printer) shiftTable(s *Summary) string {
	table := output.NewTable("FROM", "TO", "PREFIXES", "CHOICES").AlignRight(2, 3).In(p.Format)
	for _, shift := range s.Shifts[:min(len(s.Shifts), shiftsShown)] {
		table.Add(shift.From, shift.To, phrase.Count(shift.Prefixes), phrase.Count(shift.Choices))
	}
	if rest := len(s.Shifts) - shiftsShown; rest > 0 {
		return table.String() + p.Format.Lines(fmt.Sprintf("and %s; --summary --format jsonl has all.", phrase.Plural(rest, "smaller shift")))
	}
	return table.String()
}

func (p Printer) circuitTable(s *Summary) string {
	table := output.NewTable("CIRCUIT", "CAPACITY", "PEAK", "AFTER", "USED").AlignRight(1, 2, 3, 4).In(p.Format)
	for _, use := range s.Circuits {
		table.Add(use.Name, amount(use.Capacity, 1), amount(use.Peak.Before, 1), amount(use.Peak.After, 1), phrase.Percent(use.Peak.After, use.Capacity))
	}
	return table.String()
}

func (p Printer) stepTable(s *Summary) string {
	table := output.NewTable("DECIDED BY", "BEFORE", "AFTER").AlignRight(1, 2).In(p.Format)
	for _, step := range s.Steps {
		table.Add(step.Step.String(), phrase.Count(step.Before), phrase.Count(step.After))
	}
	return table.String()
}

func (p Printer) neighborTable(s *Summary) string {
	type column = output.Column[NeighborUse]
	figures := func(header string, decimals int, of func(NeighborUse) Pair[float64]) []column {
		cell := func(when int) func(NeighborUse) string {
			return func(u NeighborUse) string {
				if pair := of(u); pair != (Pair[float64]{}) {
					return amount(*pair.at(when), decimals)
				}
				return ""
			}
		}
		return []column{{Header: header, Cell: cell(before), Right: true}, {Header: "AFTER", Cell: cell(after), Right: true}}
	}
	// Configurations have many sessions that the files give nothing.
	uses := slices.DeleteFunc(slices.Clone(s.Neighbors), func(u NeighborUse) bool {
		return s.configured && u.ImportCount.Routes == 0 && u.Prefixes == Pair[int]{} && u.Bill == Pair[float64]{}
	})
	return output.Filled(uses, slices.Concat([]column{
		{Header: "NEIGHBOR", Cell: func(u NeighborUse) string { return u.Name }},
		{Header: "AS", Cell: func(u NeighborUse) string { return p.Names.Label(u.ASN) }},
		{Header: "NOT SENT", Right: true, Cell: func(u NeighborUse) string { return output.CountOrBlank(u.ImportCount.NotSent) }},
		{Header: "UNKNOWN LINK", Right: true, Cell: func(u NeighborUse) string { return output.CountOrBlank(u.ImportCount.Guessed) }},
		{Header: "PREFIXES", Right: true, Cell: func(u NeighborUse) string { return phrase.Count(u.Prefixes.Before) }},
		{Header: "AFTER", Right: true, Cell: func(u NeighborUse) string { return phrase.Count(u.Prefixes.After) }},
	},
		figures("MBIT/S", 1, func(u NeighborUse) Pair[float64] { return u.Load }),
		figures("BILL", 2, func(u NeighborUse) Pair[float64] { return u.Bill }))...).In(p.Format).String()
}
