package netview

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/policy"
)

// Explanation is one prefix's way through a network, told in full.
type Explanation struct {
	Prefix  netip.Prefix
	Border  []Candidate // every neighbour's route, and how it fares at that neighbour's router
	Routers []RouterExplanation
	Notes   []string
}

// RouterExplanation is the contest at one router.
type RouterExplanation struct {
	Router     string
	Candidates []Candidate // the winner first, if there is one; last those that import refused
	Steps      []selection.StepReport
	Notes      []string
}

// Best returns the router's choice, or nil.
func (e *RouterExplanation) Best() *Candidate {
	if len(e.Candidates) == 0 || !e.Candidates[0].Best {
		return nil
	}
	return &e.Candidates[0]
}

// Candidate is one route at one router. Its peer is the one through which it entered the AS.
type Candidate struct {
	Router string `json:"router"`
	selection.CandidateRow
	Exit
	Held
	IGPCost   igp.Cost       `json:"igp_cost"`
	Via       []string       `json:"via,omitempty"`          // the routers that passed it on, from its exit
	Terms     routemap.Terms `json:"policy,omitempty"`       // that matched, from the border on
	Lines     []string       `json:"policy_lines,omitempty"` // of each term
	Statement string         `json:"statement,omitempty"`    // the line by which a router originates it
	// For the winner: the routers that a packet crosses, and its end.
	Forwarding []string  `json:"forwarding,omitempty"`
	Fate       ibgp.Fate `json:"fate,omitempty"`
	Sent
}

// Lookup explains the most specific prefix that covers asked and that a router
// in view can use or, failing that, that a neighbour offers. It is nil if there is none.
func (v *View) Lookup(ctx context.Context, source snapshot.Source, asked netip.Prefix) (*Explanation, error) {
	source.Options.Keep = v.Model.Needs(asked)
	rib, err := source.Table(ctx)
	if err != nil {
		return nil, err
	}
	var longest *Explanation
	for _, prefix := range v.Model.Covering(rib, asked) {
		e := v.Explain(prefix, rib.AppendRoutes(nil, prefix))
		if v.HasRoute() {
			if longest != nil {
				e.Notes = append(e.Notes, fmt.Sprintf("%s is more specific, but no route to it gets this far; look it up to see why.", longest.Prefix))
			}
			if longest == nil || longest.Prefix != asked {
				return e, nil
			}
			longest.Notes = append(longest.Notes, fmt.Sprintf("Its packets follow %s instead.", prefix))
			break
		}
		if longest == nil && len(e.Border) > 0 {
			longest = e
		}
	}
	return longest, nil
}

// Explain says what each router in view chooses, given the routes that MRT
// peers have to a prefix, and at which step the other routes lose.
func (v *View) Explain(prefix netip.Prefix, routes []bgp.Route) *Explanation {
	v.Model.Solve(prefix, routes)
	x := explainer{View: v, admissions: v.Model.Admissions(routes), tables: v.Model.Tables()}
	if v.showsTables {
		x.kept = v.Model.Refused()
	}
	e := &Explanation{Prefix: prefix, Notes: slices.Concat(v.stabilityNotes(), v.exportNotes())}
	for router := range v.Model.Network.Routers {
		contest := x.explainRouter(router)
		if slices.Contains(v.Routers, router) {
			e.Routers = append(e.Routers, contest)
		}
		for _, c := range contest.Candidates {
			if c.Via == nil {
				e.Border = append(e.Border, c)
			}
		}
	}
	return e
}

type explainer struct {
	*View
	admissions []model.Admission
	tables     [][]ibgp.Heard
	kept       [][]ibgp.Heard // from each router, by sessions with the others
}

// explainRouter replays the contest, and puts its rows in the network's terms.
func (x *explainer) explainRouter(router int) RouterExplanation {
	table := x.tables[router]
	var candidates []decision.Candidate
	for _, heard := range table {
		candidates = append(candidates, heard.Candidate)
	}
	contest, order, result := selection.Replay(x.Model.Network.Options(router), candidates, func(route *bgp.Route) string {
		i := slices.IndexFunc(table, func(h ibgp.Heard) bool { return h.Route == route })
		return x.Model.Exit(table[i].Border)
	})
	e := RouterExplanation{Router: x.Model.Network.Routers[router].Name, Steps: contest.Steps, Notes: contest.Notes}
	for place, i := range order {
		c := x.candidate(router, table[i], contest.Candidates[place])
		if loss := result.Losses[i]; loss.Step == decision.IGPCost {
			c.Reason = fmt.Sprintf("IGP cost %s to its exit is more than %s", c.IGPCost, x.cost(router, table[loss.To]))
		}
		e.Candidates = append(e.Candidates, c)
	}
	e.Candidates = append(e.Candidates, x.refused(router)...)
	if x.kept != nil {
		for _, heard := range x.kept[router] {
			e.Candidates = append(e.Candidates, x.keptFrom(router, heard))
		}
	}
	return e
}

func (x *explainer) candidate(router int, heard ibgp.Heard, row selection.CandidateRow) Candidate {
	entry := heard.Border
	row.RouteRow = x.routeRow(entry.Route, model.RoleOf(entry))
	row.Path = heard.Route.Path
	c := Candidate{
		Router: x.Model.Network.Routers[router].Name, CandidateRow: row, Exit: x.ExitOf(entry), IGPCost: x.cost(router, heard),
	}
	if len(heard.Via) > 1 {
		c.Via = x.Model.RouterNames(heard.Via[:len(heard.Via)-1])
	}
	if c.cite(slices.Concat(x.termsAtEntry(&c, entry), heard.Terms)); x.showsTables {
		c.Held = hold(&c.RouteRow, heard.Route, heard.State)
	}
	if c.Best {
		c.NotModelled = lineNames(x.Model.RestsOn(router))
		trace := x.Model.Forward(router)
		c.Forwarding, c.Fate = x.Model.RouterNames(trace.Routers), trace.Fate
		// Only the first session with the neighbour ExportTo that ends at the router is told of.
		if i := slices.IndexFunc(x.Exports, func(to *network.Neighbor) bool { return to.Router == router }); i >= 0 {
			sent, _ := x.ExportRow(x.Exports[i])
			c.Export, c.ExportedPath, c.Sent = sent.Export, sent.ExportedPath, sent.Sent
		}
	}
	return c
}

// cost returns the IGP's cost to a route's next hop.
func (x *explainer) cost(router int, heard ibgp.Heard) igp.Cost {
	switch {
	case !x.Model.Network.Configured():
		return x.Model.Cost(router, heard.Border.Router)
	case heard.Unreachable:
		return igp.Unreachable
	}
	return igp.Cost(heard.IGPCost) * igp.One
}

// termsAtEntry returns the terms that a route matched as it came from the files, or was originated.
func (x *explainer) termsAtEntry(c *Candidate, entry *ibgp.Entry) routemap.Terms {
	if own := x.Model.Origination(entry); own != nil {
		if own.Place.Line > 0 {
			c.Statement = lineName(own.Place)
		}
		return own.Terms
	}
	for _, a := range x.admissions {
		if a.Neighbor == entry.Neighbor && selection.CompareSessions(&a.Route, entry.Route) == 0 {
			return a.Terms
		}
	}
	return nil
}

func (c *Candidate) cite(terms routemap.Terms) {
	for _, term := range terms {
		c.Terms, c.Lines = append(c.Terms, term), append(c.Lines, lineName(term.Place))
	}
}

// keptFrom returns the row of a route that a session between the routers refuses.
func (x *explainer) keptFrom(router int, heard ibgp.Heard) Candidate {
	in, out := &heard.Session.In, &heard.Session.Out
	row := selection.CandidateRow{RouteRow: selection.NewRouteRow(heard.Route), Origin: heard.Route.Origin.String(), LostAt: selection.LostAtImport}
	row.PeerIP, row.PeerASN, row.LocalPref = in.Address, in.ASN, bgp.Optional[uint32]{}
	if row.Reason = x.whyRefused(heard.Refusal, in, in.Role); heard.OnExport {
		row.LostAt, row.Reason = lostAtExport, x.Model.Network.Routers[out.Router].Name+" does not send it: "+whyWithheld(heard.Refusal)
	}
	c := Candidate{Router: x.Model.Network.Routers[router].Name, CandidateRow: row, Exit: x.ExitOf(heard.Border)}
	if len(heard.Via) > 1 {
		c.Via = x.Model.RouterNames(heard.Via[:len(heard.Via)-1])
	}
	c.cite(heard.Terms)
	return c
}

// lostAtExport is the LostAt of a route that another router holds, and does not send.
const lostAtExport = "export"

func (x *explainer) refused(router int) (rows []Candidate) {
	name := x.Model.Network.Routers[router].Name
	for _, a := range x.admissions {
		if a.Refusal != "" && a.Neighbor.Router == router {
			row := selection.CandidateRow{RouteRow: x.routeRow(&a.Route, a.Neighbor.Role), Origin: a.Route.Origin.String(), LostAt: selection.LostAtImport, Reason: x.whyRefused(a.Refusal, &a.Neighbor.End, a.Role)}
			row.LocalPref = bgp.Optional[uint32]{}
			c := Candidate{Router: name, CandidateRow: row, Exit: Exit{a.Neighbor.Name, name}}
			c.cite(a.Terms)
			rows = append(rows, c)
		}
	}
	return rows
}

func (x *explainer) whyRefused(refusal peering.Refusal, in *network.End, role policy.Role) string {
	switch refusal {
	case peering.NotSent:
		return fmt.Sprintf("a %s sends only its own and its customers' routes", role)
	case peering.Loop:
		return fmt.Sprintf("the path already holds our own %s", x.Model.Network.Routers[in.Router].ASN)
	case peering.WrongFirstAS:
		return "its path does not begin with the neighbour's AS"
	case peering.Invalid:
		return "it is RPKI-invalid"
	case peering.NotActivated:
		return whyWithheld(refusal)
	default:
		return "rejected by policy"
	}
}

func whyWithheld(refusal peering.Refusal) string {
	switch refusal {
	case peering.Loop:
		return selection.WhyWithheld(policy.Loop)
	case peering.NoTransit:
		return selection.WhyWithheld(policy.NoTransit)
	case peering.NoExport:
		return selection.WhyWithheld(policy.NoExport)
	case peering.NoAdvertise:
		return selection.WhyWithheld(policy.NoAdvertise)
	case peering.NotActivated:
		return "the session does not carry its address family"
	case peering.NotReflected:
		return "a route from one internal peer goes to another only if either is a client"
	case peering.Suppressed:
		return "an aggregate suppresses it"
	case peering.Conditional:
		return "the condition of advertise-map does not hold"
	case peering.Inactive:
		return "the router prefers another protocol's route"
	default:
		return "the export policy rejects it"
	}
}

// Cite puts terms into words, and names their lines if they are in routers' configurations.
func (v *View) Cite(terms routemap.Terms) string {
	if !v.Model.Network.Configured() {
		return terms.String()
	}
	cited := make([]string, len(terms))
	for i, term := range terms {
		cited[i] = lineName(term.Place) + " " + term.String()
	}
	return strings.Join(cited, "; ")
}

func (v *View) stabilityNotes() (notes []string) {
	switch {
	case !v.Model.Stable():
		notes = append(notes, "The routers never settle on this prefix: these are the choices of one moment. bgpscope check shows the cycle and its fix.")
	case len(v.Model.Cycle()) > 0:
		notes = append(notes, "The routers settle like this only if their timing is lucky. bgpscope check shows the cycle and its fix.")
	}
	if others := len(v.Model.Hazards().OtherStates); others > 0 {
		notes = append(notes, fmt.Sprintf("Arrival order matters: the network has %s besides this. bgpscope check shows them.", phrase.Plural(others, "stable state")))
	}
	return notes
}

func (v *View) exportNotes() (notes []string) {
	for _, to := range v.Exports {
		export, hasRoute := v.Model.Export(to)
		note := fmt.Sprintf("%s is sent the path %s", to.Name, export.Route.Path)
		switch {
		case !hasRoute:
			note = to.Name + " is sent nothing: its router has no route"
		case !export.Sent():
			note = fmt.Sprintf("%s is sent nothing: %s", to.Name, whyWithheld(export.Refusal))
		case !export.Route.MED.IsZero():
			note += " with MED " + fmt.Sprint(export.Route.MED.Or(0))
		}
		if len(export.Terms) > 0 {
			note += " (" + v.Cite(export.Terms) + ")"
		}
		notes = append(notes, note+".")
	}
	return notes
}
