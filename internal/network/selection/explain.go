package selection

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

// Explanation is one prefix's contest, told in full.
type Explanation struct {
	Prefix     netip.Prefix
	Candidates []CandidateRow // the winner first, if there is one
	Steps      []StepReport   // as far as they were needed
	Notes      []string       // sentences on what else the reader should know
}

// StepReport says what one step did.
type StepReport struct {
	Step    decision.Step
	Rule    string
	Removed int
}

// Explain decides among the routes to one prefix, of which there must be some, and tells how.
func (r *Router) Explain(routes []bgp.Route) *Explanation {
	r.Decide(routes)
	return &Explanation{routes[0].Prefix, r.candidateRows(), r.stepReports(), r.notes()}
}

// Replay explains a contest among candidates that have passed import elsewhere. describe names
// a route within a sentence. order holds the index in candidates of each of the explanation's rows.
func Replay(options decision.Options, candidates []decision.Candidate, describe func(*bgp.Route) string) (_ *Explanation, order []int, _ decision.Result) {
	r := NewRouter(Config{Options: options})
	r.describe, r.choice = describe, Choice{Result: r.selector.Select(candidates), Candidates: candidates}
	return &Explanation{Candidates: r.candidateRows(), Steps: r.stepReports(), Notes: r.notes()}, r.choice.ranking(), r.choice.Result
}

func (r *Router) stepReports() (reports []StepReport) {
	var removed [decision.PeerAddress + 1]int
	var last decision.Step
	for _, loss := range r.choice.Losses {
		removed[loss.Step]++
		last = max(last, loss.Step)
	}
	for step := decision.NextHop; step <= last; step++ {
		skipped := step == decision.LocalOrigin || step == decision.ASPath && r.IgnorePathLength
		if removed[step] > 0 || !skipped {
			reports = append(reports, StepReport{step, Rule(r.Options, step), removed[step]})
		}
	}
	return reports
}
