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

// Withheld reports whether the winner is kept from the neighbour whose exports are shown.
func (o *Outcome) Withheld() bool { return o.Export != "" && o.Export != policy.Accept.String() }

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

// LostAtImport is the LostAt of a route that never entered the contest.
const LostAtImport = "import"

// NewRouteRow returns what a row takes from the route alone.
func NewRouteRow(route *bgp.Route) RouteRow {
	return RouteRow{
		Prefix: route.Prefix, PeerIP: route.Peer.Addr, PeerASN: route.Peer.ASN, PathID: route.PathID,
		Path: route.Path, NextHop: route.NextHop, LocalPref: route.LocalPref, MED: route.MED,
	}
}

func (r *Router) routeRow(c decision.Candidate) RouteRow {
	route, row, role := c.Route, NewRouteRow(c.Route), policy.Unknown
	if r.Costs != nil && !c.Unreachable {
		row.IGPCost = bgp.Some(c.IGPCost)
	}
	if r.UsesRoles() {
		role = r.learnedFrom(route)
		row.Role = role.String()
	}
	if valley, _ := r.valley(route); valley.Certain() {
		row.Valley = bgp.Some(valley.AS)
	}
	row.Validate(route, role, r.RPKI, r.ASPADirection)
	return row
}

// Validate sets ROV and ASPA, unless data is nil. A nil direction goes by the neighbour's role.
func (row *RouteRow) Validate(route *bgp.Route, role policy.Role, data *rpki.Data, direction *rpki.Direction) {
	if data != nil {
		row.ROV, row.ASPA = data.ValidateRoute(route).String(), data.Verify(route.Path, aspaDirection(direction, role)).State.String()
	}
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

// BestRow returns the winner of the last call to Decide, which must have had one.
func (r *Router) BestRow() BestRow {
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
	for _, route := range slices.SortedFunc(slices.Values(c.Looped), CompareSessions) {
		row := r.candidateRow(r.candidate(route))
		row.LostAt, row.Reason = LostAtImport, fmt.Sprintf("the path already holds our own %s", r.LocalAS)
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
	steps := append(decision.Steps(), 0) // the winner lasts longest
	lasted := func(i int) int { return slices.Index(steps, c.Losses[i].Step) }
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(lasted(j)-lasted(i), CompareSessions(c.Candidates[i].Route, c.Candidates[j].Route))
	})
	return order
}

// CompareSessions orders routes by peer, and then by path ID.
func CompareSessions(a, b *bgp.Route) int {
	return cmp.Or(a.Peer.Compare(b.Peer), cmp.Compare(a.PathID.Or(0), b.PathID.Or(0)))
}
