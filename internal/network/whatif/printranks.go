package whatif

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Sweep prints the worst failures, or all if limit is 0.
func (p Printer) Sweep(s *Sweep, limit int, out io.Writer) error {
	lines := []string{fmt.Sprintf("Of %s, on %s: something is lost under %s, moved under %s, overloaded under %s.",
		phrase.Plural(len(s.Failures), "single failure"), phrase.Plural(s.Prefixes, "prefix"),
		phrase.Count(s.count(Outcome(Lost))), phrase.Count(s.count(Outcome(Moved))), phrase.Count(s.count(Overloaded)))}
	if len(s.Overloaded) > 0 {
		lines = append(lines, fmt.Sprintf("Overloaded even without a failure: %s.", strings.Join(s.Overloaded, "; ")))
	}
	mbps := func(of func(*TrafficChange) float64) func(Failure) string {
		return func(f Failure) string { return amountOrBlank(of(cmp.Or(f.Traffic, &TrafficChange{})), 1) }
	}
	return printRanked(p, out, ranked[Failure]{"Single failures", lines, s.Failures, limit, s.Warnings},
		output.TextColumn("FAILURE", Failure.Name),
		output.CountColumn("LOST", func(f Failure) int { return f.Lost }),
		output.CountColumn("MOVED", func(f Failure) int { return f.Moved }),
		output.NumberColumn("MBIT/S LOST", mbps(func(t *TrafficChange) float64 { return t.Lost })),
		output.NumberColumn("MBIT/S MOVED", mbps(func(t *TrafficChange) float64 { return t.Moved })),
		output.TextColumn("LOST AT", func(f Failure) string { return lossList(f.LostAt) }),
		output.TextColumn("OVERLOADED", func(f Failure) string { return overloadList(f.Circuits) }))
}

// Name returns "link a,b", "router a" or "neighbor lumen".
func (f Failure) Name() string {
	nouns := map[network.ChangeKind]string{network.FailLink: "link", network.FailRouter: "router", network.DropNeighbor: "neighbor"}
	return nouns[f.Change.Kind] + " " + f.Change.Value
}

func lossList(losses []Loss) string {
	names := make([]string, len(losses))
	for i, loss := range losses {
		names[i] = loss.Router
	}
	return phrase.List(names, 3)
}

// overloadList parts names with semicolons, since those of links hold commas.
func overloadList(uses []CircuitUse) string {
	var parts []string
	for _, use := range uses {
		if use.overloaded() {
			parts = append(parts, fmt.Sprintf("%s (%s)", use.Name, phrase.Percent(use.Peak.After, use.Capacity)))
		}
	}
	return strings.Join(parts, "; ")
}

// Ranking prints the best candidates, or all if limit is 0.
func (p Printer) Ranking(r *Ranking, limit int, out io.Writer) error {
	lines := []string{fmt.Sprintf("%s would take some of %s as a peer.", phrase.Plural(len(r.Candidates), "AS"), phrase.Plural(r.Prefixes, "prefix"))}
	if t := r.Traffic; t != nil {
		lines = append(lines, fmt.Sprintf("Today the traffic is %s Mbit/s, and the transit bill %s.", amount(t.Total, 1), amount(t.Bill.Before, 2)))
		lines = append(lines, t.seriesSentences()...)
	}
	return printRanked(p, out, ranked[Candidate]{"Candidates for peering", lines, r.Candidates, limit, r.Warnings},
		output.TextColumn("AS", func(c Candidate) string { return p.Names.Label(c.ASN) }),
		output.CountColumn("PREFIXES", func(c Candidate) int { return c.Prefixes }),
		output.CountColumn("SEEN", func(c Candidate) int { return c.Seen }),
		output.NumberColumn("MBIT/S", func(c Candidate) string { return amountOrBlank(c.Load, 1) }),
		output.NumberColumn("SAVING", func(c Candidate) string { return amountOrBlank(c.Saving, 2) }))
}

func amountOrBlank(x float64, decimals int) string {
	if x <= 0 {
		return ""
	}
	return amount(x, decimals)
}

// ranked is an answer that is one list, the most important first.
type ranked[T any] struct {
	title     string
	sentences []string
	rows      []T
	limit     int
	warnings  []string
}

func printRanked[T any](p Printer, out io.Writer, r ranked[T], columns ...output.Column[T]) error {
	shown := slices.Clip(r.rows[:min(len(r.rows), cmp.Or(r.limit, len(r.rows)))])
	if !p.Format.ForPeople() {
		return output.WriteAll(out, p.Format, shown)
	}
	sections := []string{p.Format.Titled(r.title, p.Format.Lines(r.sentences...))}
	if !p.SummaryOnly {
		sections = append(sections, output.Filled(shown, columns...).In(p.Format).String(), limitNote(r.limit, len(r.rows), "row"))
	}
	_, err := io.WriteString(out, phrase.Sections(append(sections, p.warningSection(r.warnings))...))
	return err
}
