package netview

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
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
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
	IGPCost igp.Cost       `json:"igp_cost"`
	Via     []string       `json:"via,omitempty"`    // the routers that passed it on, from its exit
	Terms   routemap.Terms `json:"policy,omitempty"` // of the import policies, that matched
	// For the winner: the routers that a packet crosses, and its end.
	Forwarding []string  `json:"forwarding,omitempty"`
	Fate       ibgp.Fate `json:"fate,omitempty"`
	Sent
}

// Lookup explains the most specific prefix that covers asked and that a router
// in view can use or, failing that, that a neighbour offers. It is nil if there is none.
func (v *View) Lookup(ctx context.Context, source snapshot.Source, asked netip.Prefix) (*Explanation, error) {
	source.Options.Keep = func(p netip.Prefix) bool { return p.Bits() <= asked.Bits() && p.Overlaps(asked) }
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
		return x.Model.Exit(&x.Model.Entries()[table[i].Entry])
	})
	e := RouterExplanation{Router: x.Model.Network.Routers[router].Name, Steps: contest.Steps, Notes: contest.Notes}
	for place, i := range order {
		c := x.candidate(router, table[i], contest.Candidates[place])
		if loss := result.Losses[i]; loss.Step == decision.IGPCost {
			c.Reason = fmt.Sprintf("IGP cost %s to its exit is more than %s", c.IGPCost, x.Model.Cost(router, table[loss.To].Via[0]))
		}
		e.Candidates = append(e.Candidates, c)
	}
	e.Candidates = append(e.Candidates, x.refused(router)...)
	return e
}

func (x *explainer) candidate(router int, heard ibgp.Heard, row selection.CandidateRow) Candidate {
	entry := &x.Model.Entries()[heard.Entry]
	row.RouteRow = x.routeRow(entry.Route, model.RoleOf(entry))
	row.Path = heard.Route.Path
	c := Candidate{
		Router: x.Model.Network.Routers[router].Name, CandidateRow: row, Exit: x.ExitOf(entry), IGPCost: x.Model.Cost(router, entry.Router),
	}
	if len(heard.Via) > 1 {
		c.Via = x.Model.RouterNames(heard.Via[:len(heard.Via)-1])
	}
	for _, a := range x.admissions {
		if a.Neighbor == entry.Neighbor && selection.CompareSessions(&a.Route, entry.Route) == 0 {
			c.Terms = a.Terms
		}
	}
	if c.Best {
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

func (x *explainer) refused(router int) (rows []Candidate) {
	name := x.Model.Network.Routers[router].Name
	for _, a := range x.admissions {
		if a.Refusal != "" && a.Neighbor.Router == router {
			row := selection.CandidateRow{RouteRow: x.routeRow(&a.Route, a.Neighbor.Role), Origin: a.Route.Origin.String(), LostAt: selection.LostAtImport, Reason: x.whyRefused(&a)}
			row.LocalPref = bgp.Optional[uint32]{}
			rows = append(rows, Candidate{Router: name, CandidateRow: row, Exit: Exit{a.Neighbor.Name, name}, Terms: a.Terms})
		}
	}
	return rows
}

func (x *explainer) whyRefused(a *model.Admission) string {
	switch a.Refusal {
	case model.NotSent:
		return fmt.Sprintf("a %s sends only its own and its customers' routes", a.Neighbor.Role)
	case model.Loop:
		return fmt.Sprintf("the path already holds our own %s", x.Model.Network.ASN)
	case model.Invalid:
		return "it is RPKI-invalid"
	}
	return "rejected by policy"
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
			note = fmt.Sprintf("%s is sent nothing: %s", to.Name, cmp.Or(selection.WhyWithheld(export.Verdict), "the export policy rejects it"))
		case !export.Route.MED.IsZero():
			note += " with MED " + fmt.Sprint(export.Route.MED.Or(0))
		}
		if len(export.Terms) > 0 {
			note += " (" + export.Terms.String() + ")"
		}
		notes = append(notes, note+".")
	}
	return notes
}
