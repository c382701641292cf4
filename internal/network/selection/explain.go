package selection

import (
	"fmt"
	"io"
	"net/netip"
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Explanation is one prefix's contest, told in full.
type Explanation struct {
	Prefix     netip.Prefix
	Candidates []CandidateRow // the winner first, if there is one
	Steps      []StepReport   // as far as they were needed
	Notes      []string       // sentences on what else the reader should know

	names *registry.Names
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
	return &Explanation{routes[0].Prefix, r.candidateRows(), r.stepReports(), r.notes(), r.Names}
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
			reports = append(reports, StepReport{step, rule(r.Options, step), removed[step]})
		}
	}
	return reports
}

// Print writes the explanation. asked is what the user looked up.
func (e *Explanation) Print(out io.Writer, format output.Format, asked netip.Prefix) error {
	if format != output.FormatTable {
		return output.WriteAll(out, format, e.Candidates)
	}
	routes := output.Filled(e.Candidates, e.columns()...)
	_, err := io.WriteString(out, phrase.Sections(e.heading(asked), routes.String(), stepTable(e.Steps).String(), phrase.Sections(e.Notes...)))
	return err
}

func (e *Explanation) heading(asked netip.Prefix) string {
	verdict := "None can be used."
	switch first := e.Candidates[0]; {
	case first.DecidedBy == decision.OnlyRoute:
		verdict = fmt.Sprintf("The best is from %s (%s), which had no rival.", first.PeerIP, first.PeerASN)
	case first.Best:
		verdict = fmt.Sprintf("The best is from %s (%s), decided by %s.", first.PeerIP, first.PeerASN, first.DecidedBy)
	}
	return fmt.Sprintf("%s has %s.\n%s\n", subject(e.Prefix, asked), phrase.Plural(len(e.Candidates), "route"), verdict)
}

func subject(found, asked netip.Prefix) string {
	switch {
	case found == asked:
		return found.String()
	case asked.IsSingleIP():
		return fmt.Sprintf("%s, the longest match for %s,", found, asked.Addr())
	}
	return fmt.Sprintf("%s, the longest match for %s,", found, asked)
}

func (e *Explanation) columns() []output.Column[CandidateRow] {
	return []output.Column[CandidateRow]{
		{Header: "PEER", Cell: func(c CandidateRow) string { return c.peerCell() }},
		{Header: "PEER AS", Cell: func(c CandidateRow) string { return e.names.Label(c.PeerASN) }},
		{Header: "ROLE", Cell: func(c CandidateRow) string { return c.Role }},
		{Header: "PATH", Cell: func(c CandidateRow) string { return c.Path.String() }},
		{Header: "LOCAL_PREF", Cell: func(c CandidateRow) string { return number(c.LocalPref) }},
		{Header: "MED", Cell: func(c CandidateRow) string { return c.medCell() }},
		{Header: "IGP", Cell: func(c CandidateRow) string { return number(c.IGPCost) }},
		{Header: "ROV", Cell: func(c CandidateRow) string { return c.ROV }},
		{Header: "ASPA", Cell: func(c CandidateRow) string { return c.ASPA }},
		{Header: "OUTCOME", Cell: func(c CandidateRow) string { return c.outcomeCell() }},
	}
}

func stepTable(steps []StepReport) *output.Table {
	table := output.NewTable("STEP", "RULE", "RESULT")
	for _, s := range steps {
		result := "removes " + phrase.Plural(s.Removed, "route")
		if s.Removed == 0 {
			result = "removes none"
		}
		table.Add(s.Step.String(), s.Rule, result)
	}
	return table
}

func (r *RouteRow) peerCell() string {
	if r.PathID.IsZero() {
		return r.PeerIP.String()
	}
	return r.PeerIP.String() + " path " + number(r.PathID)
}

func (c *CandidateRow) medCell() string {
	if c.MED.IsZero() && c.EffectiveMED != 0 {
		return "none (worst)"
	}
	return number(c.MED)
}

func (c *CandidateRow) outcomeCell() string {
	if c.Best {
		return "best"
	}
	return c.LostAt + ": " + c.Reason
}

func number[T ~uint32](o bgp.Optional[T]) string {
	if n, present := o.Get(); present {
		return strconv.FormatUint(uint64(n), 10)
	}
	return ""
}

func orDash(cell string) string {
	if cell == "" {
		return "-"
	}
	return cell
}
