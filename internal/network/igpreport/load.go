package igpreport

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// LoadRequest asks what link state does when costs follow load.
type LoadRequest struct {
	Topology *igp.Topology // in which every link has a capacity
	Demands  []igp.Demand
	Feedback igp.Feedback
	Trace    bool // every link in every round, and no trials of damping
	Format   output.Format
}

// roundsShown bounds the table of rounds, which Trace gives in full.
const roundsShown = 8

// Print tells the course of the costs and, unless they settle, what would damp them.
func (r LoadRequest) Print(ctx context.Context, out io.Writer) error {
	course, err := r.Feedback.Run(ctx, r.Topology, r.Demands)
	if err != nil {
		return err
	}
	if r.Trace {
		return r.printTrace(out, &course)
	}
	trials := []trialRow{r.trialRow("as given", &course)}
	for i := 0; i < len(dampings) && !course.Settled(); i++ {
		row, err := r.try(ctx, dampings[i])
		if err != nil {
			return err
		}
		trials = append(trials, row)
	}
	if r.Format != output.FormatTable {
		return output.WriteAll(out, r.Format, trials)
	}
	var busiest []linkRow
	for round := range min(len(course.Rounds), roundsShown) {
		busiest = append(busiest, r.busiest(&course, round))
	}
	sections := []string{"The busiest link of each round:\n" + output.Filled(busiest, linkColumns...).String(), verdict(&trials[0], course.Lost)}
	if len(trials) > 1 {
		sections = append(sections, output.Filled(trials, trialColumns...).String())
	}
	_, err = io.WriteString(out, phrase.Sections(sections...))
	return err
}

func verdict(t *trialRow, lost float64) string {
	text := fmt.Sprintf("The network %s, with up to %s of a link in use.", t.outcome(), percent(t.Peak))
	if !t.Settles {
		text += fmt.Sprintf(" Loads swing by up to %s of a link.", percent(t.Swing))
	}
	if lost > 0 {
		text += fmt.Sprintf("\n%.1f Mbit/s have no path.", lost)
	}
	return text
}

func (r LoadRequest) printTrace(out io.Writer, course *igp.Course) error {
	rows := output.NewWriter(out, r.Format, linkColumns...)
	for round := range course.Rounds {
		for _, row := range r.linkRows(course, round) {
			if err := rows.Write(row); err != nil {
				return err
			}
		}
	}
	return rows.Close()
}

// A linkRow is one direction of a link in one round.
type linkRow struct {
	Round int      `json:"round"`
	From  string   `json:"from"`
	To    string   `json:"to"`
	Cost  igp.Cost `json:"cost"`
	Mbps  float64  `json:"mbps"`
	Use   float64  `json:"utilization"`
}

var linkColumns = []output.Column[linkRow]{
	output.CountColumn("ROUND", func(row linkRow) int { return row.Round }),
	output.TextColumn("FROM", func(row linkRow) string { return row.From }),
	output.TextColumn("TO", func(row linkRow) string { return row.To }),
	output.NumberColumn("COST", func(row linkRow) string { return row.Cost.String() }),
	output.NumberColumn("MBIT/S", func(row linkRow) string { return fmt.Sprintf("%.1f", row.Mbps) }),
	output.NumberColumn("IN USE", func(row linkRow) string { return percent(row.Use) }),
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// tidy drops the last digits, which only tell of the order of a sum.
func tidy(n float64) float64 { return math.Round(n*1e6) / 1e6 }

func (r LoadRequest) linkRows(course *igp.Course, round int) (rows []linkRow) {
	now := &course.Rounds[round]
	for i, l := range r.Topology.Links() {
		ends := [2]string{l.A, l.B}
		for way, mbps := range now.Loads[i] {
			rows = append(rows, linkRow{round, ends[way], ends[1-way], now.Costs[i][way], tidy(mbps), tidy(mbps / l.Capacity)})
		}
	}
	return rows
}

func (r LoadRequest) busiest(course *igp.Course, round int) linkRow {
	return slices.MaxFunc(r.linkRows(course, round), func(a, b linkRow) int { return cmp.Compare(a.Use, b.Use) })
}
