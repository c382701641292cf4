package selection

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// NetworkExplanation is one prefix's way through a network, told in full.
type NetworkExplanation struct {
	Prefix  netip.Prefix
	Border  []NetworkCandidate // every neighbour's route, and how it fares at that neighbour's router
	Routers []RouterExplanation
	Notes   []string

	view *NetworkView
}

// RouterExplanation is the contest at one router.
type RouterExplanation struct {
	Router     string
	Candidates []NetworkCandidate // the winner first, if there is one; last those that import refused
	Steps      []StepReport
	Notes      []string
}

// Best returns the router's choice, or nil.
func (e *RouterExplanation) Best() *NetworkCandidate {
	if len(e.Candidates) == 0 || !e.Candidates[0].Best {
		return nil
	}
	return &e.Candidates[0]
}

// NetworkCandidate is one route at one router. Its peer is the one through which it entered the AS.
type NetworkCandidate struct {
	Router string `json:"router"`
	CandidateRow
	Exit
	IGPCost igp.Cost         `json:"igp_cost"`
	Via     []string         `json:"via,omitempty"`    // the routers that passed it on, from its exit
	Terms   []routemap.Touch `json:"policy,omitempty"` // of the import policies, that matched
	// For the winner: the routers that a packet crosses, and its end.
	Forwarding []string  `json:"forwarding,omitempty"`
	Fate       ibgp.Fate `json:"fate,omitempty"`
	Sent
}

// Lookup explains the most specific prefix that covers asked and that a router
// in view can use or, failing that, that a neighbour offers. It is nil if there is none.
func (v *NetworkView) Lookup(ctx context.Context, source snapshot.Source, asked netip.Prefix) (*NetworkExplanation, error) {
	source.Options.Keep = func(p netip.Prefix) bool { return covers(p, asked) }
	rib, err := source.Table(ctx)
	if err != nil {
		return nil, err
	}
	var longest *NetworkExplanation
	for _, prefix := range v.model.Covering(rib, asked) {
		e := v.Explain(prefix, rib.AppendRoutes(nil, prefix))
		if v.hasRoute() {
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
func (v *NetworkView) Explain(prefix netip.Prefix, routes []bgp.Route) *NetworkExplanation {
	v.model.Solve(prefix, routes)
	x := explainer{NetworkView: v, admissions: v.model.Admissions(routes), tables: v.model.Tables()}
	e := &NetworkExplanation{Prefix: prefix, Notes: slices.Concat(v.stabilityNotes(), v.exportNotes()), view: v}
	for router := range v.model.Network.Routers {
		contest := x.explainRouter(router)
		if slices.Contains(v.routers, router) {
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
	*NetworkView
	admissions []model.Admission
	tables     [][]ibgp.Heard
}

// explainRouter has a lone Router replay the contest, and puts its rows in the network's terms.
func (x *explainer) explainRouter(router int) RouterExplanation {
	table, lone := x.tables[router], NewRouter(Config{Options: x.model.Network.Options(router)})
	for _, heard := range table {
		lone.choice.Candidates = append(lone.choice.Candidates, heard.Candidate)
	}
	lone.choice.Result = lone.selector.Select(lone.choice.Candidates)
	lone.describe = func(route *bgp.Route) string {
		i := slices.IndexFunc(table, func(h ibgp.Heard) bool { return h.Route == route })
		return x.model.Exit(&x.model.Entries()[table[i].Entry])
	}
	e := RouterExplanation{Router: x.model.Network.Routers[router].Name, Steps: lone.stepReports(), Notes: lone.notes()}
	rows := lone.candidateRows()
	for place, i := range lone.choice.ranking() {
		c := x.candidate(router, table[i], rows[place])
		if loss := lone.choice.Losses[i]; loss.Step == decision.IGPCost {
			c.Reason = fmt.Sprintf("IGP cost %s to its exit is more than %s", c.IGPCost, x.model.Cost(router, table[loss.To].Via[0]))
		}
		e.Candidates = append(e.Candidates, c)
	}
	e.Candidates = append(e.Candidates, x.refused(router)...)
	return e
}

func (x *explainer) candidate(router int, heard ibgp.Heard, row CandidateRow) NetworkCandidate {
	entry := &x.model.Entries()[heard.Entry]
	row.RouteRow = x.routeRow(entry.Route, model.RoleOf(entry))
	row.Path = heard.Route.Path
	c := NetworkCandidate{
		Router: x.model.Network.Routers[router].Name, CandidateRow: row, Exit: x.ExitOf(entry), IGPCost: x.model.Cost(router, entry.Router),
	}
	if len(heard.Via) > 1 {
		c.Via = x.model.RouterNames(heard.Via[:len(heard.Via)-1])
	}
	for _, a := range x.admissions {
		if a.Neighbor == entry.Neighbor && compareSessions(&a.Route, entry.Route) == 0 {
			c.Terms = a.Terms
		}
	}
	if c.Best {
		journey := x.model.Forward(router)
		c.Forwarding, c.Fate = x.model.RouterNames(journey.Routers), journey.Fate
		x.addExport(router, &c)
	}
	return c
}

// addExport tells of the first session with the neighbour ExportTo that ends at the router.
func (x *explainer) addExport(router int, best *NetworkCandidate) {
	if i := slices.IndexFunc(x.exportTo, func(to *network.Neighbor) bool { return to.Router == router }); i >= 0 {
		row, _ := x.exportRow(x.exportTo[i])
		best.Export, best.ExportedPath, best.Sent = row.Export, row.ExportedPath, row.Sent
	}
}

func (x *explainer) refused(router int) (rows []NetworkCandidate) {
	name := x.model.Network.Routers[router].Name
	for _, a := range x.admissions {
		if a.Refusal != "" && a.Neighbor.Router == router {
			row := CandidateRow{RouteRow: x.routeRow(&a.Route, a.Neighbor.Role), Origin: a.Route.Origin.String(), LostAt: lostAtImport, Reason: x.whyRefused(&a)}
			row.LocalPref = bgp.Optional[uint32]{}
			rows = append(rows, NetworkCandidate{Router: name, CandidateRow: row, Exit: Exit{a.Neighbor.Name, name}, Terms: a.Terms})
		}
	}
	return rows
}

func (x *explainer) whyRefused(a *model.Admission) string {
	switch a.Refusal {
	case model.NotSent:
		return fmt.Sprintf("a %s sends only its own and its customers' routes", a.Neighbor.Role)
	case model.Loop:
		return fmt.Sprintf("the path already holds our own %s", x.model.Network.ASN)
	case model.Invalid:
		return "it is RPKI-invalid"
	}
	return "rejected by policy"
}

func (v *NetworkView) stabilityNotes() (notes []string) {
	switch {
	case !v.model.Stable():
		notes = append(notes, "The routers never settle on this prefix: these are the choices of one moment. bgpscope check shows the cycle and its cure.")
	case len(v.model.Cycle()) > 0:
		notes = append(notes, "The routers settle like this only if their timing is lucky. bgpscope check shows the cycle and its cure.")
	}
	if others := len(v.model.Hazards().OtherStates); others > 0 {
		notes = append(notes, fmt.Sprintf("Arrival order matters: the network has %s besides this. bgpscope check shows them.", phrase.Plural(others, "stable state")))
	}
	return notes
}

func (v *NetworkView) exportNotes() (notes []string) {
	for _, to := range v.exportTo {
		export, hasRoute := v.model.Export(to)
		note := fmt.Sprintf("%s is sent the path %s", to.Name, export.Route.Path)
		switch {
		case !hasRoute:
			note = to.Name + " is sent nothing: its router has no route"
		case !export.Sent():
			note = fmt.Sprintf("%s is sent nothing: %s", to.Name, cmp.Or(whyWithheld(export.Verdict), "the export policy rejects it"))
		case !export.Route.MED.IsZero():
			note += " with MED " + number(export.Route.MED)
		}
		if len(export.Terms) > 0 {
			note += " (" + termsCell(export.Terms) + ")"
		}
		notes = append(notes, note+".")
	}
	return notes
}
