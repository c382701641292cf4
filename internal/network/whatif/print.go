package whatif

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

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
	Names *registry.Names // may be nil
}

// Print runs a question and prints the answer.
func (p Printer) Print(ctx context.Context, q Question, table snapshot.Table, out io.Writer) (*Summary, error) {
	held := output.NewHeld(p.Format, rowColumns...)
	defer held.Close()
	var rows Rows
	if !p.SummaryOnly {
		rows = held
	}
	s, err := Run(ctx, q, table, rows)
	switch {
	case err != nil:
		return nil, err
	case p.Format != output.FormatTable && p.SummaryOnly:
		return s, output.WriteAll(out, p.Format, []*Summary{s})
	case p.Format != output.FormatTable:
		return s, held.Print(out, "")
	}
	text, footer := p.text(s), ""
	if s.Changes > 0 && !p.SummaryOnly {
		if text += "\n"; q.Limit > 0 && s.Changes > q.Limit {
			footer = fmt.Sprintf("These are the first %s of %s changes; --limit 0 shows all.\n", phrase.Count(q.Limit), phrase.Count(s.Changes))
		}
	}
	if _, err := io.WriteString(out, text); err != nil {
		return nil, err
	}
	return s, held.Print(out, footer)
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
	return phrase.Sections(strings.Join(s.Sentences(), "\n"), shiftTable(s), p.neighborTable(s), stepTable(s))
}

// Sentences returns the gist of the answer, the most important first.
func (s *Summary) Sentences() []string {
	if s.Changes == 0 {
		return append([]string{fmt.Sprintf("Nothing moves: no exit or path changes for any of %s.", phrase.Plural(s.Prefixes, "prefix"))}, s.Traffic.sentences()...)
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
	return append(lines, s.Traffic.sentences()...)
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
	return lines
}

// amount writes a figure that is not negative with thousands separators and so many decimals.
func amount(x float64, decimals int) string {
	scale := math.Pow10(decimals)
	units := math.Round(x * scale)
	return fmt.Sprintf("%s.%0*d", phrase.Count(int64(units/scale)), decimals, int(math.Mod(units, scale)))
}

const shiftsShown = 15

func shiftTable(s *Summary) string {
	table := output.NewTable("FROM", "TO", "PREFIXES", "CHOICES").AlignRight(2, 3)
	for _, shift := range s.Shifts[:min(len(s.Shifts), shiftsShown)] {
		table.Add(shift.From, shift.To, phrase.Count(shift.Prefixes), phrase.Count(shift.Choices))
	}
	if rest := len(s.Shifts) - shiftsShown; rest > 0 {
		return fmt.Sprintf("%sand %s; --summary --format jsonl has all.", table, phrase.Plural(rest, "smaller shift"))
	}
	return table.String()
}

func stepTable(s *Summary) string {
	table := output.NewTable("DECIDED BY", "BEFORE", "AFTER").AlignRight(1, 2)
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
		figures("BILL", 2, func(u NeighborUse) Pair[float64] { return u.Bill }))...).String()
}
