package whatif

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Outcome is something that a change may be refused for.
type Outcome string

// Overloaded is the outcome in which a link or a neighbour carries more than its capacity.
const Overloaded Outcome = "overloaded"

// Outcomes returns all that a [Summary] can have.
func Outcomes() []Outcome {
	return []Outcome{Outcome(Lost), Outcome(Moved), Outcome(Withdrawn), Outcome(Announced), Outcome(Changed), Overloaded}
}

// FailureOutcomes returns all that a [Sweep] can have.
func FailureOutcomes() []Outcome { return []Outcome{Outcome(Lost), Outcome(Moved), Overloaded} }

// Find words those of the outcomes that the change has.
func (s *Summary) Find(outcomes []Outcome) (found []string) {
	for _, outcome := range Outcomes() {
		count, noun := s.ExportRows(ExportChange(outcome)), "route"
		switch outcome {
		case Outcome(Lost):
			count, noun = s.Lost, "prefix"
		case Outcome(Moved):
			count, noun = s.Moved, "prefix"
		case Overloaded:
			count, noun = len(s.Overloaded), "circuit"
		}
		if count > 0 && slices.Contains(outcomes, outcome) {
			found = append(found, fmt.Sprintf("%s %s", phrase.Plural(count, noun), outcome))
		}
	}
	return found
}

// Find words those of the outcomes that any failure has.
func (s *Sweep) Find(outcomes []Outcome) (found []string) {
	for _, outcome := range FailureOutcomes() {
		if count := s.count(outcome); count > 0 && slices.Contains(outcomes, outcome) {
			found = append(found, fmt.Sprintf("something %s under %s", outcome, phrase.Plural(count, "failure")))
		}
	}
	return found
}

func (s *Sweep) count(outcome Outcome) (failures int) {
	for _, f := range s.Failures {
		countIf(&failures, outcome == Outcome(Lost) && f.Lost > 0 || outcome == Outcome(Moved) && f.Moved > 0 || outcome == Overloaded && len(f.Overloaded) > 0)
	}
	return failures
}
