package selection

import (
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Print writes the explanation: as a table, the whole contest if one router is in
// view, and otherwise each router's choice. asked is what the user looked up.
func (e *NetworkExplanation) Print(out io.Writer, format output.Format, asked netip.Prefix) error {
	if format != output.FormatTable {
		var rows []NetworkCandidate
		for _, router := range e.Routers {
			rows = append(rows, router.Candidates...)
		}
		return output.WriteAll(out, format, rows)
	}
	heading := fmt.Sprintf("%s has %s at the border.", subject(e.Prefix, asked), phrase.Plural(len(e.Border), "route"))
	body := e.overview()
	if len(e.Routers) == 1 {
		body = e.contest(&e.Routers[0])
	}
	_, err := io.WriteString(out, phrase.Sections(heading, body, phrase.SafeLines(phrase.Sections(e.Notes...))))
	return err
}

func (e *NetworkExplanation) overview() string {
	choices := output.NewTable("ROUTER", "CHOOSES", "DECIDED BY", "FORWARDING")
	var caveats []string
	for _, router := range e.Routers {
		if best := router.Best(); best != nil {
			choices.Add(router.Router, best.exitCell(), best.decidedByCell(), best.forwardingCell())
		} else {
			choices.Add(router.Router, "no route", "-", "-")
		}
		if len(router.Notes) > 0 {
			caveats = append(caveats, router.Router)
		}
	}
	hint := "Add --router NAME to see why a router chooses as it does."
	if len(caveats) > 0 {
		hint = fmt.Sprintf("Arrival order or the vendor could change the choice of %s.\n", phrase.List(caveats, namedAtMost)) + hint
	}
	return phrase.Sections(e.table(e.Border, "AT THAT ROUTER"), choices.String(), phrase.SafeLines(hint))
}

func (e *NetworkExplanation) contest(router *RouterExplanation) string {
	verdict := router.Router + " has no usable route."
	if best := router.Best(); best != nil {
		how := "decided by " + best.DecidedBy.String()
		if best.DecidedBy == decision.OnlyRoute {
			how = "the only route that it hears"
		}
		verdict = fmt.Sprintf("%s chooses %s, %s.\nForwarding: %s.", router.Router, best.Exit, how, best.forwardingCell())
	}
	unheard := slices.DeleteFunc(slices.Clone(e.Border), func(b NetworkCandidate) bool {
		return slices.ContainsFunc(router.Candidates, func(c NetworkCandidate) bool {
			return c.Exit == b.Exit && c.PeerIP == b.PeerIP && c.PathID == b.PathID
		})
	})
	var rest string
	if len(unheard) > 0 {
		rest = phrase.Safe(router.Router) + " does not hear of these:\n" + e.table(unheard, "AT THAT ROUTER")
	}
	return phrase.Sections(phrase.SafeLines(verdict), e.table(router.Candidates, "OUTCOME"), stepTable(router.Steps).String(),
		rest, phrase.SafeLines(phrase.Sections(router.Notes...)))
}

func (e *NetworkExplanation) table(rows []NetworkCandidate, outcome string) string {
	type column = output.Column[NetworkCandidate]
	return output.Filled(rows,
		column{Header: "FROM", Cell: NetworkCandidate.exitCell},
		column{Header: "AS", Cell: e.nameCell},
		column{Header: "VIA", Cell: func(c NetworkCandidate) string { return strings.Join(c.Via, " > ") }},
		column{Header: "PATH", Cell: func(c NetworkCandidate) string { return c.Path.String() }},
		column{Header: "LOCAL_PREF", Cell: func(c NetworkCandidate) string { return number(c.LocalPref) }},
		column{Header: "MED", Cell: func(c NetworkCandidate) string { return c.medCell() }},
		column{Header: "IGP", Cell: NetworkCandidate.costCell},
		column{Header: "ROV", Cell: func(c NetworkCandidate) string { return c.ROV }},
		column{Header: "ASPA", Cell: func(c NetworkCandidate) string { return c.ASPA }},
		column{Header: "POLICY", Cell: func(c NetworkCandidate) string { return termsCell(c.Terms) }},
		column{Header: outcome, Cell: func(c NetworkCandidate) string { return c.outcomeCell() }},
	).String()
}

func (e *NetworkExplanation) nameCell(c NetworkCandidate) string {
	if e.view.Names == nil {
		return ""
	}
	return e.view.Names.Label(c.PeerASN)
}

func (c NetworkCandidate) exitCell() string { return fmt.Sprint(c.Exit) }

func (c NetworkCandidate) costCell() string {
	if c.Via == nil {
		return ""
	}
	return c.IGPCost.String()
}

func (c NetworkCandidate) forwardingCell() string {
	way := strings.Join(c.Forwarding, " > ")
	if c.Fate != ibgp.Delivered {
		return fmt.Sprintf("%s (%s)", way, c.Fate)
	}
	if end := c.Forwarding[len(c.Forwarding)-1]; end != c.Exit.Router {
		return way + " (deflected)"
	}
	return way
}

func termsCell(terms []routemap.Touch) string {
	names := make([]string, len(terms))
	for i, term := range terms {
		names[i] = term.String()
	}
	return strings.Join(names, "; ")
}
