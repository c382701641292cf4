package selection

import (
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/output"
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
			reports = append(reports, StepReport{step, r.rule(step), removed[step]})
		}
	}
	return reports
}

// Print writes the explanation. asked is what the user looked up.
func (e *Explanation) Print(out io.Writer, format output.Format, asked netip.Prefix) error {
	if format != output.FormatTable {
		return output.WriteAll(out, format, e.Candidates)
	}
	sections := []string{e.heading(asked), e.routeTable().String(), e.stepTable().String()}
	for _, note := range e.Notes {
		sections = append(sections, note+"\n")
	}
	_, err := io.WriteString(out, strings.Join(slices.DeleteFunc(sections, func(s string) bool { return s == "" }), "\n"))
	return err
}

func (e *Explanation) heading(asked netip.Prefix) string {
	subject := e.Prefix.String()
	if asked != e.Prefix {
		subject += ", the longest match for " + addressOrPrefix(asked) + ","
	}
	verdict := "None can be used."
	switch first := e.Candidates[0]; {
	case first.DecidedBy == decision.OnlyRoute:
		verdict = fmt.Sprintf("The best is from %s (%s), which had no rival.", first.PeerIP, first.PeerASN)
	case first.Best:
		verdict = fmt.Sprintf("The best is from %s (%s), decided by %s.", first.PeerIP, first.PeerASN, first.DecidedBy)
	}
	return fmt.Sprintf("%s has %s.\n%s\n", subject, output.Plural(len(e.Candidates), "route"), verdict)
}

func addressOrPrefix(p netip.Prefix) string {
	if p.IsSingleIP() {
		return p.Addr().String()
	}
	return p.String()
}

var candidateColumns = []output.Column[*CandidateRow]{
	{Header: "PEER", Cell: func(c *CandidateRow) string { return c.peerCell() }},
	{Header: "PEER AS", Cell: func(c *CandidateRow) string { return number(bgp.Some(c.PeerASN)) }},
	{Header: "ROLE", Cell: func(c *CandidateRow) string { return c.Role }},
	{Header: "PATH", Cell: func(c *CandidateRow) string { return c.Path.String() }},
	{Header: "LOCAL_PREF", Cell: func(c *CandidateRow) string { return number(c.LocalPref) }},
	{Header: "MED", Cell: (*CandidateRow).medCell},
	{Header: "IGP", Cell: func(c *CandidateRow) string { return number(c.IGPCost) }},
	{Header: "ROV", Cell: func(c *CandidateRow) string { return c.ROV }},
	{Header: "ASPA", Cell: func(c *CandidateRow) string { return c.ASPA }},
	{Header: "OUTCOME", Cell: (*CandidateRow).outcomeCell},
}

// routeTable leaves out the columns that no route fills.
func (e *Explanation) routeTable() *output.Table {
	var headers []string
	cells := make([][]string, len(e.Candidates))
	for _, column := range candidateColumns {
		if slices.ContainsFunc(e.Candidates, func(c CandidateRow) bool { return column.Cell(&c) != "" }) {
			headers = append(headers, column.Header)
			for i := range cells {
				cells[i] = append(cells[i], orDash(column.Cell(&e.Candidates[i])))
			}
		}
	}
	table := output.NewTable(headers...)
	for _, row := range cells {
		table.Add(row...)
	}
	return table
}

func (e *Explanation) stepTable() *output.Table {
	table := output.NewTable("STEP", "RULE", "RESULT")
	for _, s := range e.Steps {
		result := "removes " + output.Plural(s.Removed, "route")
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
