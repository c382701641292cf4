// Package report prints the outcomes of simulations.
package report

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/calibrate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// shownASes is how many ASes stand under a summary.
const shownASes = 10

// Printer prints in one format.
type Printer struct {
	Out    io.Writer
	Format output.Format
	Names  *registry.Names
	Score  *calibrate.Score // of the model, if it is calibrated
}

func (p Printer) isTable() bool { return p.Format == output.FormatTable }

// paragraphs prints those that are not empty, with blank lines between them.
func (p Printer) paragraphs(texts ...string) error {
	_, err := io.WriteString(p.Out, phrase.Sections(texts...))
	return err
}

// tableOf returns rows as a table, or nothing if there are none.
func tableOf[T any](rows []T, columns ...output.Column[T]) string {
	var b strings.Builder
	_ = output.WriteAll(&b, output.FormatTable, rows, columns...) // a Builder does not fail
	return b.String()
}

func (p Printer) label(asn bgp.ASN) string { return phrase.Safe(p.Names.Label(asn)) }

func shareColumns[T any](header string, share func(T) simulate.Share) []output.Column[T] {
	return []output.Column[T]{
		output.CountColumn(header, func(row T) int { return share(row).Count }),
		{Header: "SHARE", Right: true, Cell: func(row T) string { return share(row).Percent() }},
		{Header: "RANGE OVER TIES", Cell: func(row T) string { return share(row).Range() }},
	}
}

// Shares are the keys that every summary row ends with.
type Shares struct {
	ASes     int     `json:"ases"`
	Share    float64 `json:"share"`
	ShareMin float64 `json:"share_min"`
	ShareMax float64 `json:"share_max"`
	// Accuracy is the calibrated model's share of held-out paths predicted exactly.
	Accuracy *float64 `json:"accuracy"`
}

func (p Printer) shares(s simulate.Share) Shares {
	row := Shares{ASes: s.Of}
	row.Share, row.ShareMin, row.ShareMax = s.Fractions()
	if p.Score != nil {
		row.Accuracy = &p.Score.Exact
	}
	return row
}

// Accuracy prints the outcome of a trial.
func (p Printer) Accuracy(s calibrate.Score) error {
	if !p.isTable() {
		return output.WriteAll(p.Out, p.Format, []calibrate.Score{s})
	}
	t := output.NewTable("MATCH", "CALIBRATED", "UNCALIBRATED").AlignRight(1, 2)
	t.Add("exact path", phrase.Share(s.Exact), phrase.Share(s.ExactUncalibrated))
	t.Add("next hop", phrase.Share(s.NextHop), phrase.Share(s.NextHopUncalibrated))
	t.Add("length", phrase.Share(s.Length), phrase.Share(s.LengthUncalibrated))
	heading := fmt.Sprintf("Held out %s of %s of a vantage AS and an origin, with seed %d.", phrase.Count(s.HeldOut), phrase.Plural(s.Pairs, "pair"), s.Seed)
	return p.paragraphs(heading, t.String())
}

// Choices prints routes, and why each was chosen or was not.
func (p Printer) Choices(choices iter.Seq[simulate.Choice]) error {
	w := output.NewWriter(p.Out, p.Format, []output.Column[simulate.Choice]{
		{Header: "AS", Cell: func(c simulate.Choice) string { return p.label(c.ASN) }},
		{Header: "FROM", Cell: func(c simulate.Choice) string { return cmp.Or(c.From, "-") }},
		{Header: "REASON", Cell: reason},
		{Header: "PATH", Cell: func(c simulate.Choice) string { return c.Path.String() }},
	}...)
	for choice := range choices {
		if err := w.Write(choice); err != nil {
			return err
		}
	}
	return w.Close()
}

func reason(c simulate.Choice) string {
	if c.LostAt != "" {
		return "lost: " + string(c.LostAt)
	}
	return string(c.DecidedBy)
}
