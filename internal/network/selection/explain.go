package selection

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/policy"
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
	removed, left := map[decision.Step]int{}, 0
	for _, loss := range r.choice.Losses {
		if loss.Step != 0 {
			removed[loss.Step]++
			left++
		}
	}
	for _, step := range decision.Steps()[1:] {
		if left == 0 {
			break
		}
		left -= removed[step]
		skipped := step == decision.Stale || step == decision.Weight || step == decision.LocalOrigin || step == decision.ASPath && r.IgnorePathLength
		if removed[step] > 0 || !skipped {
			reports = append(reports, StepReport{step, Rule(r.Options, step), removed[step]})
		}
	}
	return reports
}

// namedAtMost bounds the lists within a sentence.
func (c Config) namedAtMost() int {
	if c.NameAll {
		return math.MaxInt
	}
	return 3
}

func (r *Router) notes() []string {
	return slices.Concat(r.exportNotes(), r.valleyNotes(), r.arrivalNotes(), r.vendorNotes())
}

func (r *Router) exportNotes() []string {
	best := r.choice.Best()
	if best == nil || r.ExportTo == 0 {
		return nil
	}
	if why := WhyWithheld(r.exports(best)); why != "" {
		return []string{fmt.Sprintf("%s is sent nothing: %s.", r.ExportTo, why)}
	}
	return []string{fmt.Sprintf("%s is sent the path %s.", r.ExportTo, r.exportedPath(best))}
}

// WhyWithheld puts an export verdict into words. It is empty for a route that is sent.
func WhyWithheld(verdict policy.Verdict) string {
	switch verdict {
	case policy.Accept:
		return ""
	case policy.Loop:
		return "the path already holds it"
	case policy.NoTransit:
		return "only our own and our customers' routes go to a neighbour that does not pay us"
	}
	return fmt.Sprintf("the route carries the community %s", verdict)
}

func (r *Router) valleyNotes() (notes []string) {
	for _, c := range r.choice.Candidates {
		if valley, found := r.valley(c.Route); found {
			notes = append(notes, fmt.Sprintf("Not valley-free: %s.", valley))
		}
	}
	if slices.Sort(notes); len(notes) > 0 {
		notes = []string{strings.Join(slices.Compact(notes), "\n")}
	}
	return notes
}

// arrivalNotes speaks for the router's own profile or, under the RFCs, for every vendor.
func (r *Router) arrivalNotes() (notes []string) {
	profiles := []decision.Profile{r.Profile}
	if r.Profile == decision.RFC {
		profiles = decision.Profiles()
	}
	var caveats []string
	holders := map[string][]string{}
	for _, profile := range profiles {
		for _, caveat := range r.arrivalCaveats(profile) {
			if holders[caveat] == nil {
				caveats = append(caveats, caveat)
			}
			holders[caveat] = append(holders[caveat], profile.String())
		}
	}
	for _, caveat := range caveats {
		notes = append(notes, fmt.Sprintf("Arrival order matters on %s: %s", allOf(holders[caveat]), caveat))
	}
	return notes
}

func (r *Router) arrivalCaveats(profile decision.Profile) (caveats []string) {
	other := decision.Selector{Options: r.Options}
	other.Profile = profile
	other.Select(r.choice.Candidates)
	var older, pairwise []string
	for _, rival := range other.Rivals() {
		if session := r.describe(r.choice.Candidates[rival.Index].Route); rival.Older {
			older = append(older, session)
		} else {
			pairwise = append(pairwise, session)
		}
	}
	if len(older) > 0 {
		caveats = append(caveats, "the oldest eBGP route stays, unless router IDs are compared.\nCould also win: "+phrase.List(older, r.namedAtMost())+".")
	}
	if len(pairwise) > 0 {
		caveats = append(caveats, "MEDs are compared in pairs, unless deterministic MED is on.\nCould also win: "+phrase.List(pairwise, r.namedAtMost())+".")
	}
	return caveats
}

func (r *Router) vendorNotes() (notes []string) {
	for _, dissent := range r.selector.Dissents() {
		theirs := "no route"
		if dissent.Winner >= 0 {
			theirs = "the route from " + r.describe(r.choice.Candidates[dissent.Winner].Route)
		}
		notes = append(notes, fmt.Sprintf("The %s profile would choose %s.", dissent.Profile, theirs))
	}
	return notes
}
