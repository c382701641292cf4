package report

import (
	"context"
	"fmt"
	"io"
	"net/netip"
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// PrintRoute implements Chooser.
func (r Router) PrintRoute(ctx context.Context, source snapshot.Source, asked netip.Prefix, format output.Format, out io.Writer) (bool, error) {
	routes, err := source.LongestMatch(ctx, asked)
	if err != nil || len(routes) == 0 {
		return false, err
	}
	e := r.Explain(routes)
	if format != output.FormatTable {
		return true, output.WriteAll(out, format, e.Candidates)
	}
	candidates := output.Filled(e.Candidates, r.candidateColumns()...)
	_, err = io.WriteString(out, phrase.Sections(heading(e, asked), candidates.String(), stepTable(e.Steps).String(), phrase.Sections(e.Notes...)))
	return true, err
}

func heading(e *selection.Explanation, asked netip.Prefix) string {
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

func (r Router) candidateColumns() []output.Column[selection.CandidateRow] {
	return []output.Column[selection.CandidateRow]{
		{Header: "PEER", Cell: func(c selection.CandidateRow) string { return peerCell(c.RouteRow) }},
		{Header: "PEER AS", Cell: func(c selection.CandidateRow) string { return r.Names.Label(c.PeerASN) }},
		{Header: "ROLE", Cell: func(c selection.CandidateRow) string { return c.Role }},
		{Header: "PATH", Cell: func(c selection.CandidateRow) string { return c.Path.String() }},
		{Header: "LOCAL_PREF", Cell: func(c selection.CandidateRow) string { return number(c.LocalPref) }},
		{Header: "MED", Cell: medCell},
		{Header: "IGP", Cell: func(c selection.CandidateRow) string { return number(c.IGPCost) }},
		{Header: "ROV", Cell: func(c selection.CandidateRow) string { return c.ROV }},
		{Header: "ASPA", Cell: func(c selection.CandidateRow) string { return c.ASPA }},
		{Header: "OUTCOME", Cell: outcomeCell},
	}
}

func stepTable(steps []selection.StepReport) *output.Table {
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

func peerCell(r selection.RouteRow) string {
	if r.PathID.IsZero() {
		return r.PeerIP.String()
	}
	return r.PeerIP.String() + " path " + number(r.PathID)
}

func medCell(c selection.CandidateRow) string {
	if c.MED.IsZero() && c.EffectiveMED != 0 {
		return "none (worst)"
	}
	return number(c.MED)
}

func outcomeCell(c selection.CandidateRow) string {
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

func decidedByCell(o selection.Outcome) string {
	if o.OrderDependent {
		return o.DecidedBy.String() + " (or age)"
	}
	return o.DecidedBy.String()
}
