package igpreport

import (
	"context"
	"fmt"

	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A damping is one way to calm the costs, in rising strengths.
type damping struct {
	strengths []float64
	// apply changes the feedback, and returns the flags that would.
	apply func(f *igp.Feedback, strength float64) string
}

var dampings = []damping{
	{[]float64{1}, func(f *igp.Feedback, _ float64) string {
		f.Staggered = true
		return "--stagger"
	}},
	{[]float64{0.5, 0.8, 0.95}, func(f *igp.Feedback, weight float64) string {
		f.Smoothing = weight
		return fmt.Sprint("--cost-smoothing ", weight)
	}},
	{[]float64{0.1, 0.25, 0.5}, func(f *igp.Feedback, share float64) string {
		f.Threshold = share
		return fmt.Sprint("--cost-threshold ", share)
	}},
	{[]float64{0.1, 0.25, 0.5}, func(f *igp.Feedback, share float64) string {
		f.Smoothing, f.Threshold = 0.8, share
		return fmt.Sprint("--cost-smoothing 0.8 --cost-threshold ", share)
	}},
	{[]float64{2, 5, 10, 20, 100}, func(f *igp.Feedback, divisor float64) string {
		f.Gain = tidy(f.Gain / divisor)
		return fmt.Sprint("--load-gain ", f.Gain)
	}},
}

// try returns the weakest strength that settles the costs, or else the strongest.
func (r LoadRequest) try(ctx context.Context, d damping) (row trialRow, _ error) {
	for _, strength := range d.strengths {
		f := r.Feedback
		flags := d.apply(&f, strength)
		course, err := f.Run(ctx, r.Topology, r.Demands)
		if err != nil {
			return row, err
		}
		if row = r.trialRow(flags, &course); row.Settles {
			break
		}
	}
	return row, nil
}

// A trialRow is the end to which one setting leads.
type trialRow struct {
	Damping string  `json:"damping"`
	Settles bool    `json:"settles"`
	Rounds  int     `json:"rounds"`          // until it settles, or the cycle starts
	Period  int     `json:"period,omitzero"` // of the cycle, if one was found
	Peak    float64 `json:"peak_utilization"`
	Swing   float64 `json:"swing"` // between the highest and lowest utilization of one link
}

var trialColumns = []output.Column[trialRow]{
	output.TextColumn("DAMPING", func(row trialRow) string { return row.Damping }),
	output.TextColumn("OUTCOME", func(row trialRow) string { return row.outcome() }),
	output.NumberColumn("PEAK", func(row trialRow) string { return percent(row.Peak) }),
	output.NumberColumn("SWING", func(row trialRow) string { return percent(row.Swing) }),
}

func (row *trialRow) outcome() string {
	switch {
	case row.Settles:
		return "settles after " + phrase.Plural(row.Rounds, "round")
	case row.Period > 0:
		return "oscillates with a period of " + phrase.Plural(row.Period, "round")
	}
	return "has not settled after " + phrase.Plural(row.Rounds, "round")
}

// trialRow measures the rounds that repeat or, if none do, the later half.
func (r LoadRequest) trialRow(flags string, course *igp.Course) trialRow {
	row := trialRow{Damping: flags, Settles: course.Settled(), Rounds: len(course.Rounds) - course.Period}
	last := course.Rounds[row.Rounds:]
	if course.Period == 0 {
		last = course.Rounds[len(course.Rounds)/2:]
	} else if !row.Settles {
		row.Period = course.Period
	}
	for i, l := range r.Topology.Links() {
		for way, lowest := range last[0].Loads[i] {
			highest := lowest
			for _, round := range last {
				lowest, highest = min(lowest, round.Loads[i][way]), max(highest, round.Loads[i][way])
			}
			row.Peak, row.Swing = max(row.Peak, tidy(highest/l.Capacity)), max(row.Swing, tidy((highest-lowest)/l.Capacity))
		}
	}
	return row
}
