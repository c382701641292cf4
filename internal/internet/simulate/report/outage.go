package report

import (
	"fmt"

	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

type effectRow struct {
	Origins int  `json:"origins"`
	Sampled bool `json:"sampled"`
	Pairs   int  `json:"pairs"`
	simulate.Changes
	Affected int      `json:"affected_ases"`
	Accuracy *float64 `json:"accuracy"`
}

// Effect prints the outcome of an outage.
func (p Printer) Effect(e *simulate.Effect) error {
	if !p.isTable() {
		row := effectRow{e.Origins, e.Sampled, e.Pairs, e.Total, len(e.ASes), p.shares(simulate.Share{}).Accuracy}
		return output.WriteAll(p.Out, p.Format, []effectRow{row})
	}
	origins := phrase.Plural(e.Origins, "origin")
	if e.Sampled {
		origins = "a sample of " + origins
	}
	totals := output.NewTable("PATHS", "COUNT", "SHARE").AlignRight(1, 2)
	add := func(name string, count int) { totals.Add(name, phrase.Count(count), phrase.Percent(count, e.Pairs)) }
	add("lost", e.Total.Lost)
	add("longer", e.Total.Longer)
	add("shorter", e.Total.Shorter)
	add("gained", e.Total.Gained)
	heading := fmt.Sprintf("Paths from every AS to %s change for %s. No tie changes these figures.", origins, phrase.Plural(len(e.ASes), "AS"))
	return p.paragraphs(heading, totals.String(), tableOf(e.ASes[:min(len(e.ASes), shownASes)], p.changeColumns(e, "MOST AFFECTED")...))
}

// Affected prints every AS whose paths an outage changes.
func (p Printer) Affected(e *simulate.Effect) error {
	return output.WriteAll(p.Out, p.Format, e.ASes, p.changeColumns(e, "AS")...)
}

func (p Printer) changeColumns(e *simulate.Effect, header string) []output.Column[simulate.ASChanges] {
	as := output.Column[simulate.ASChanges]{Header: header, Cell: func(c simulate.ASChanges) string { return p.label(c.ASN) }}
	if e.Origins == 1 {
		return []output.Column[simulate.ASChanges]{
			as,
			{Header: "BEFORE", Cell: func(c simulate.ASChanges) string { return pathCell(c.Before) }},
			{Header: "AFTER", Cell: func(c simulate.ASChanges) string { return pathCell(c.After) }},
		}
	}
	return []output.Column[simulate.ASChanges]{
		as,
		output.CountColumn("LOST", func(c simulate.ASChanges) int { return c.Lost }),
		output.CountColumn("LONGER", func(c simulate.ASChanges) int { return c.Longer }),
		output.CountColumn("SHORTER", func(c simulate.ASChanges) int { return c.Shorter }),
		output.CountColumn("GAINED", func(c simulate.ASChanges) int { return c.Gained }),
	}
}
