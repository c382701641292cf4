package report

import (
	"context"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// PrintRoute implements Chooser. A table holds the whole contest if one router is in view, and otherwise each router's choice.
func (v Network) PrintRoute(ctx context.Context, source snapshot.Source, asked netip.Prefix, format output.Format, out io.Writer) (bool, error) {
	again, err := source.Again()
	if err != nil {
		return false, err
	}
	e, err := v.Lookup(ctx, source, asked)
	if err == nil {
		err = v.Model.MatchPeers(ctx, again)
	}
	if e == nil || err != nil {
		return false, err
	}
	if format != output.FormatTable {
		var rows []netview.Candidate
		for _, router := range e.Routers {
			rows = append(rows, router.Candidates...)
		}
		return true, output.WriteAll(out, format, rows)
	}
	heading := fmt.Sprintf("%s has %s at the border.", subject(e.Prefix, asked), phrase.Plural(len(e.Border), "route"))
	body := v.overview(e)
	if len(e.Routers) == 1 {
		body = v.contest(e, &e.Routers[0])
	}
	_, err = io.WriteString(out, phrase.Sections(heading, body, phrase.SafeLines(phrase.Sections(e.Notes...))))
	return true, err
}

func (v Network) overview(e *netview.Explanation) string {
	choices := output.NewTable("ROUTER", "CHOOSES", "DECIDED BY", "FORWARDING")
	var caveats []string
	for _, router := range e.Routers {
		if best := router.Best(); best != nil {
			choices.Add(router.Router, fmt.Sprint(best.Exit), decidedByCell(best.Outcome), v.forwardingCell(best))
		} else {
			choices.Add(router.Router, "no route", "-", "-")
		}
		if len(router.Notes) > 0 {
			caveats = append(caveats, router.Router)
		}
	}
	hint := "Add --router NAME to see why a router chooses as it does."
	if len(caveats) > 0 {
		hint = fmt.Sprintf("Arrival order or the vendor could change the choice of %s.\n", phrase.List(caveats, 3)) + hint
	}
	return phrase.Sections(v.table(e.Border, "AT THAT ROUTER"), choices.String(), phrase.SafeLines(hint))
}

func (v Network) contest(e *netview.Explanation, router *netview.RouterExplanation) string {
	verdict := router.Router + " has no usable route."
	if best := router.Best(); best != nil {
		how := "decided by " + best.DecidedBy.String()
		if best.DecidedBy == decision.OnlyRoute {
			how = "the only route that it hears"
		}
		verdict = fmt.Sprintf("%s chooses %s, %s.\nForwarding: %s.", router.Router, best.Exit, how, v.forwardingCell(best))
	}
	unheard := slices.DeleteFunc(slices.Clone(e.Border), func(b netview.Candidate) bool {
		return slices.ContainsFunc(router.Candidates, func(c netview.Candidate) bool {
			return c.Exit == b.Exit && c.PeerIP == b.PeerIP && c.PathID == b.PathID
		})
	})
	var rest string
	if len(unheard) > 0 {
		rest = phrase.Safe(router.Router) + " does not hear of these:\n" + v.table(unheard, "AT THAT ROUTER")
	}
	return phrase.Sections(phrase.SafeLines(verdict), v.table(router.Candidates, "OUTCOME"), stepTable(router.Steps).String(),
		rest, phrase.SafeLines(phrase.Sections(router.Notes...)))
}

func (v Network) table(rows []netview.Candidate, outcome string) string {
	type column = output.Column[netview.Candidate]
	return output.Filled(rows,
		column{Header: "FROM", Cell: func(c netview.Candidate) string { return c.Exit.String() }},
		column{Header: "AS", Cell: v.nameCell},
		column{Header: "VIA", Cell: func(c netview.Candidate) string { return strings.Join(c.Via, " > ") }},
		column{Header: "PATH", Cell: func(c netview.Candidate) string { return c.Path.String() }},
		column{Header: "LOCAL_PREF", Cell: func(c netview.Candidate) string { return number(c.LocalPref) }},
		column{Header: "MED", Cell: func(c netview.Candidate) string { return medCell(c.CandidateRow) }},
		column{Header: "IGP", Cell: costCell},
		column{Header: "ROV", Cell: func(c netview.Candidate) string { return c.ROV }},
		column{Header: "ASPA", Cell: func(c netview.Candidate) string { return c.ASPA }},
		column{Header: "POLICY", Cell: func(c netview.Candidate) string { return v.Cite(c.Terms) }},
		column{Header: "STATEMENT", Cell: func(c netview.Candidate) string { return c.Statement }},
		column{Header: outcome, Cell: func(c netview.Candidate) string { return outcomeCell(c.CandidateRow) }},
	).String()
}

func (v Network) nameCell(c netview.Candidate) string {
	if v.Names == nil {
		return ""
	}
	return v.Names.Label(c.PeerASN)
}

func costCell(c netview.Candidate) string {
	if c.Via == nil {
		return ""
	}
	return c.IGPCost.String()
}

func (v Network) forwardingCell(c *netview.Candidate) string {
	way := strings.Join(c.Forwarding, " > ")
	if c.Fate != ibgp.Delivered {
		return fmt.Sprintf("%s (%s)", way, c.Fate)
	}
	// Among configured routers a packet may go on into another AS.
	goesOn := v.Model.Network.Configured() && slices.Contains(c.Forwarding, c.Exit.Router)
	if end := c.Forwarding[len(c.Forwarding)-1]; end != c.Exit.Router && !goesOn {
		return way + " (deflected)"
	}
	return way
}
