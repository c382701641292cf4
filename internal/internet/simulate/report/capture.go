package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

type captureRow struct {
	Type        string           `json:"type"`
	Victim      bgp.ASN          `json:"victim_asn"`
	Attacker    bgp.ASN          `json:"attacker_asn,omitzero"`
	Leaker      bgp.ASN          `json:"leaker_asn,omitzero"`
	Defense     simulate.Defense `json:"defense,omitempty"`
	Adoption    *float64         `json:"adoption"`
	Captured    int              `json:"captured"`
	CapturedMin int              `json:"captured_min"`
	CapturedMax int              `json:"captured_max"`
	Deflected   int              `json:"deflected"`
	Safe        int              `json:"safe"`
	Unreachable int              `json:"unreachable"`
	Shares
	// These are absent where nothing was drawn.
	Draws     int      `json:"draws,omitzero"`
	DrawsMin  *int     `json:"draws_min"`
	DrawsMax  *int     `json:"draws_max"`
	DrawsMean *float64 `json:"draws_mean"`
}

func (p Printer) captureRow(attack simulate.Attack, c *simulate.Capture) captureRow {
	row := captureRow{
		Captured: c.Captured.Count, CapturedMin: c.Captured.Min, CapturedMax: c.Captured.Max,
		Deflected: c.Deflected, Safe: c.Safe, Unreachable: c.Unreachable, Shares: p.shares(c.Captured),
	}
	if s := c.Spread; s != nil {
		row.Draws, row.DrawsMin, row.DrawsMax, row.DrawsMean = s.Draws, &s.Min, &s.Max, &s.Mean
	}
	switch a := attack.(type) {
	case simulate.Hijack:
		row.Type, row.Victim, row.Attacker = string(cmp.Or(a.Type, simulate.Exact)), a.Victim, a.Attacker
	case simulate.Leak:
		row.Type, row.Victim, row.Leaker = "leak", a.Victim, a.Leaker
	}
	return row
}

func (p Printer) heading(attack simulate.Attack) string {
	if h, ok := attack.(simulate.Hijack); ok {
		return fmt.Sprintf("%s hijacks %s (%s).", p.label(h.Attacker), p.label(h.Victim), cmp.Or(h.Type, simulate.Exact))
	}
	l, _ := attack.(simulate.Leak)
	return fmt.Sprintf("%s leaks its route to %s.", p.label(l.Leaker), p.label(l.Victim))
}

// Capture prints the outcome of a hijack or a leak.
func (p Printer) Capture(attack simulate.Attack, c *simulate.Capture) error {
	if !p.isTable() {
		return output.WriteAll(p.Out, p.Format, []captureRow{p.captureRow(attack, c)})
	}
	facts := output.NewTable()
	facts.Add("Captured", c.Captured.String())
	if c.Deflected > 0 {
		facts.Add("", phrase.Count(c.Deflected)+" of them without the bad route, through an AS that has it")
	}
	facts.Add("Safe", phrase.Count(c.Safe))
	facts.Add("No route", phrase.Count(c.Unreachable))
	heading := p.heading(attack)
	if c.Spread != nil {
		heading += fmt.Sprintf("\nIt captures %v.\nThe median draw:", c.Spread)
	}
	return p.paragraphs(heading, facts.String(), tableOf(c.Largest(shownASes), p.fateColumns("LARGEST ASES")...))
}

// Fates prints what becomes of single ASes.
func (p Printer) Fates(fates []simulate.ASFate) error {
	return output.WriteAll(p.Out, p.Format, fates, p.fateColumns("AS")...)
}

func (p Printer) fateColumns(header string) []output.Column[simulate.ASFate] {
	return []output.Column[simulate.ASFate]{
		{Header: header, Cell: func(f simulate.ASFate) string { return p.label(f.ASN) }},
		output.CountColumn("CUSTOMERS", func(f simulate.ASFate) int { return f.Customers }),
		{Header: "FATE", Cell: func(f simulate.ASFate) string { return string(f.Fate) }},
		{Header: "PACKETS CROSS", Cell: func(f simulate.ASFate) string { return pathCell(f.Path) }},
	}
}

func pathCell(path bgp.Path) string { return cmp.Or(path.String(), "-") }

// Sweep prints the outcome at each level of adoption.
func (p Printer) Sweep(attack simulate.Attack, defense simulate.Defense, points []simulate.SweepPoint) error {
	if p.isTable() {
		columns := slices.Insert(shareColumns("CAPTURED", func(s simulate.SweepPoint) simulate.Share { return s.Captured }), 0,
			output.Column[simulate.SweepPoint]{Header: "ADOPTION", Right: true, Cell: func(s simulate.SweepPoint) string { return fmt.Sprintf("%.0f%%", 100*s.Adoption) }})
		columns = append(columns, output.CountColumn("NO ROUTE", func(s simulate.SweepPoint) int { return s.Unreachable }))
		heading := fmt.Sprintf("%s The defence is %s.", p.heading(attack), defense)
		if at := slices.IndexFunc(points, func(s simulate.SweepPoint) bool { return s.Spread != nil }); at >= 0 {
			heading += fmt.Sprintf("\nEach row is the median of %s of who defends.", phrase.Plural(points[at].Spread.Draws, "random draw"))
			columns = append(columns, output.Column[simulate.SweepPoint]{Header: "RANGE OVER DRAWS", Cell: spreadCell})
		}
		return p.paragraphs(heading, tableOf(points, columns...))
	}
	rows := make([]captureRow, len(points))
	for i, point := range points {
		rows[i] = p.captureRow(attack, point.Capture)
		rows[i].Defense, rows[i].Adoption = defense, &point.Adoption
	}
	return output.WriteAll(p.Out, p.Format, rows)
}

func spreadCell(s simulate.SweepPoint) string {
	if s.Spread == nil {
		return "-"
	}
	return s.Spread.Range() + ", mean " + s.Spread.Average()
}
