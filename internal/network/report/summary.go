package report

import (
	"fmt"
	"strings"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// summary counts what settled the prefixes of a table.
type summary struct {
	prefixes, routes, winners int
	decidedBy                 [decision.Weight + 1]int

	looped, withheld, orderDependent, vendorDependent int
}

type summaryRow struct {
	Step  decision.Step `json:"decided_by"`
	Count int           `json:"prefixes"`
	Share float64       `json:"share"` // of the prefixes that have a best route
}

// A choiceSummaryRow is a summaryRow of a network, in which a prefix has a choice at each router.
type choiceSummaryRow struct {
	Step  decision.Step `json:"decided_by"`
	Count int           `json:"choices"`
	Share float64       `json:"share"`
}

func (s *summary) addContest(c *selection.Choice) {
	s.prefixes++
	s.routes += len(c.Candidates) + len(c.Looped)
	s.looped += len(c.Looped)
}

func (s *summary) addWinner(row *selection.Outcome) {
	s.winners++
	s.decidedBy[row.DecidedBy]++
	if row.Withheld() {
		s.withheld++
	}
	if row.OrderDependent {
		s.orderDependent++
	}
	if len(row.DiffersOn) > 0 {
		s.vendorDependent++
	}
}

func (s *summary) rows() (rows []summaryRow) {
	for _, step := range decision.Steps() {
		n := s.decidedBy[step]
		if n > 0 {
			rows = append(rows, summaryRow{step, n, float64(n) / float64(s.winners)})
		}
	}
	return rows
}

func (s *summary) choiceRows() (rows []choiceSummaryRow) {
	for _, row := range s.rows() {
		rows = append(rows, choiceSummaryRow(row))
	}
	return rows
}

func (s *summary) stepTable(options decision.Options, counted string) *output.Table {
	table := output.NewTable("DECIDED BY", counted, "SHARE", "RULE").AlignRight(1, 2)
	for _, row := range s.rows() {
		table.Add(row.Step.String(), phrase.Count(row.Count), phrase.Share(row.Share), selection.Rule(options, row.Step))
	}
	return table
}

func (s *summary) text(r Router) string {
	lines := phrase.Lines{fmt.Sprintf("%s, %s.", phrase.Plural(s.prefixes, "prefix"), phrase.Plural(s.routes, "route"))}
	lines.AddCount(s.looped, "route", "Rejected for holding "+r.LocalAS.String())
	lines.AddCount(s.prefixes-s.winners, "prefix", "Left with no usable route")
	lines.AddCount(s.orderDependent, "prefix", "Dependent on arrival order on "+r.Profile.String())
	lines.AddCount(s.vendorDependent, "prefix", "Decided otherwise by another profile")
	if r.ExportTo != 0 {
		lines = append(lines, fmt.Sprintf("Sent to %s: %s; withheld: %s.", r.ExportTo, phrase.Plural(s.winners-s.withheld, "prefix"), phrase.Count(s.withheld)))
	}
	return phrase.Sections(s.stepTable(r.Options, "PREFIXES").String(), strings.Join(lines, "\n"))
}
