package selection

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/policy"
)

// RouteRow is a route as the router sees it.
type RouteRow struct {
	Prefix    netip.Prefix          `json:"prefix"`
	PeerIP    netip.Addr            `json:"peer_ip"`
	PeerASN   bgp.ASN               `json:"peer_asn"`
	PathID    bgp.Optional[uint32]  `json:"path_id,omitzero"`
	Path      bgp.Path              `json:"path"`
	NextHop   netip.Addr            `json:"next_hop,omitzero"`
	LocalPref bgp.Optional[uint32]  `json:"local_pref,omitzero"` // after import
	MED       bgp.Optional[uint32]  `json:"med,omitzero"`        // as received
	IGPCost   bgp.Optional[uint32]  `json:"igp_cost,omitzero"`
	Role      string                `json:"role,omitempty"`
	Valley    bgp.Optional[bgp.ASN] `json:"valley_asn,omitzero"` // the AS that surely broke the export rule
	ROV       string                `json:"rov,omitempty"`
	ASPA      string                `json:"aspa,omitempty"`
}

// Outcome is what there is to say about a winner.
type Outcome struct {
	DecidedBy      decision.Step      `json:"decided_by,omitzero"`
	Export         string             `json:"export,omitempty"`
	ExportedPath   bgp.Path           `json:"exported_path,omitzero"`
	OrderDependent bool               `json:"order_dependent,omitzero"`
	DiffersOn      []decision.Profile `json:"differs_on,omitempty"`
}

func (o *Outcome) withheld() bool { return o.Export != "" && o.Export != policy.Accept.String() }

// BestRow is the winner of one prefix.
type BestRow struct {
	RouteRow
	Routes int `json:"routes"`
	Outcome
}

// CandidateRow is one route in a contest.
type CandidateRow struct {
	RouteRow
	Origin       string     `json:"origin"`
	EffectiveMED uint32     `json:"effective_med"`
	RouterID     netip.Addr `json:"router_id,omitzero"`
	Best         bool       `json:"best"`
	LostAt       string     `json:"lost_at,omitempty"`
	Reason       string     `json:"reason,omitempty"`
	Outcome
}

// lostAtImport is the LostAt of a route that never entered the contest.
const lostAtImport = "import"

func plainRow(route *bgp.Route) RouteRow {
	return RouteRow{
		Prefix: route.Prefix, PeerIP: route.Peer.Addr, PeerASN: route.Peer.ASN, PathID: route.PathID,
		Path: route.Path, NextHop: route.NextHop, LocalPref: route.LocalPref, MED: route.MED,
	}
}

func (r *Router) routeRow(c decision.Candidate) RouteRow {
	route, row, role := c.Route, plainRow(c.Route), policy.Unknown
	if r.Costs != nil && !c.Unreachable {
		row.IGPCost = bgp.Some(c.IGPCost)
	}
	if r.usesRoles() {
		role = r.learnedFrom(route)
		row.Role = role.String()
	}
	if valley, _ := r.valley(route); valley.Certain() {
		row.Valley = bgp.Some(valley.AS)
	}
	if r.RPKI != nil {
		row.ROV, row.ASPA = r.RPKI.ValidateRoute(route).String(), r.RPKI.Verify(route.Path, aspaDirection(r.ASPADirection, role)).State.String()
	}
	return row
}

// aspaDirection takes a route for a provider's, as a full feed is, unless the user or its role says otherwise.
func aspaDirection(given *rpki.Direction, role policy.Role) rpki.Direction {
	switch {
	case given != nil:
		return *given
	case role == policy.Customer || role == policy.Peer:
		return rpki.Upstream
	}
	return rpki.Downstream
}

func (r *Router) outcome() Outcome {
	o := Outcome{DecidedBy: r.choice.DecidedBy, OrderDependent: len(r.selector.Rivals()) > 0}
	for _, dissent := range r.selector.Dissents() {
		o.DiffersOn = append(o.DiffersOn, dissent.Profile)
	}
	if best := r.choice.Best(); r.ExportTo != 0 {
		verdict := r.exports(best)
		if o.Export = verdict.String(); verdict == policy.Accept {
			o.ExportedPath = r.exportedPath(best)
		}
	}
	return o
}

func (r *Router) bestRow() BestRow {
	c := &r.choice
	return BestRow{r.routeRow(c.Candidates[c.Winner]), len(c.Candidates) + len(c.Looped), r.outcome()}
}

// candidateRows lists the winner, and then the others from the last to lose to the first.
func (r *Router) candidateRows() []CandidateRow {
	c := &r.choice
	var rows []CandidateRow
	for _, i := range c.ranking() {
		row := r.candidateRow(c.Candidates[i])
		if row.Best = i == c.Winner; row.Best {
			row.Outcome = r.outcome()
		} else {
			row.LostAt, row.Reason = c.Losses[i].Step.String(), r.whyLost(i)
		}
		rows = append(rows, row)
	}
	for _, route := range slices.SortedFunc(slices.Values(c.Looped), compareSessions) {
		row := r.candidateRow(r.candidate(route))
		row.LostAt, row.Reason = lostAtImport, fmt.Sprintf("the path already holds our own %s", r.LocalAS)
		rows = append(rows, row)
	}
	return rows
}

func (r *Router) candidateRow(c decision.Candidate) CandidateRow {
	return CandidateRow{
		RouteRow: r.routeRow(c), Origin: c.Route.Origin.String(),
		EffectiveMED: r.EffectiveMED(c.Route.MED), RouterID: routerID(c.Route),
	}
}

func (c *Choice) ranking() []int {
	order := make([]int, len(c.Candidates))
	for i := range order {
		order[i] = i
	}
	lasted := func(i int) decision.Step { return cmp.Or(c.Losses[i].Step, decision.PeerAddress+1) }
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(lasted(j), lasted(i)), compareSessions(c.Candidates[i].Route, c.Candidates[j].Route))
	})
	return order
}

func compareSessions(a, b *bgp.Route) int {
	return cmp.Or(a.Peer.Compare(b.Peer), cmp.Compare(a.PathID.Or(0), b.PathID.Or(0)))
}
