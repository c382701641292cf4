package selection

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/policy"
)

// NetworkView shows what the routers of a network choose.
type NetworkView struct {
	Names         *registry.Names // for tables; may be nil
	ASPADirection *rpki.Direction // nil to go by each neighbour's role

	model    *model.Model
	routers  []int
	exportTo []*network.Neighbor
}

// NewNetworkView returns a view of every router that is up.
func NewNetworkView(m *model.Model) *NetworkView {
	v := &NetworkView{model: m}
	for i, router := range m.Network.Routers {
		if !router.Down {
			v.routers = append(v.routers, i)
		}
	}
	return v
}

// Focus narrows the view to one router.
func (v *NetworkView) Focus(router string) error {
	i, err := v.model.Network.FindRouter(router)
	if err == nil {
		v.routers = []int{i}
	}
	return err
}

// ExportTo makes the view show what a neighbour, or each session with an AS, is sent.
func (v *NetworkView) ExportTo(nameOrASN string) error {
	n := v.model.Network
	found, err := n.FindNeighbors(nameOrASN)
	for _, i := range found {
		if slices.Contains(v.routers, n.Neighbors[i].Router) {
			v.exportTo = append(v.exportTo, &n.Neighbors[i])
		}
	}
	if err == nil && v.exportTo == nil {
		first := n.Neighbors[found[0]]
		return fmt.Errorf("neighbor %q is on router %q, which is not the one asked for", first.Name, n.Routers[first.Router].Name)
	}
	return err
}

// Exit is where a route leaves the network.
type Exit struct {
	Neighbor string `json:"neighbor,omitempty"` // absent for the AS's own prefix
	Router   string `json:"exit"`
}

func (e Exit) source() string {
	if e.Neighbor == "" {
		return model.Own
	}
	return e.Neighbor
}

// String returns "lumen at east".
func (e Exit) String() string { return e.source() + " at " + e.Router }

// NetworkRow is one router's choice for one prefix. Its peer and path are those with which the route entered the AS.
type NetworkRow struct {
	Router string `json:"router"`
	BestRow
	Exit
	Oscillates bool `json:"oscillates,omitzero"` // the choice is that of one moment
	Sent
}

// Sent is what an export adds to Outcome in a network.
type Sent struct {
	ExportTo            string               `json:"export_to,omitempty"`
	ExportedMED         bgp.Optional[uint32] `json:"exported_med,omitzero"`
	ExportedCommunities []string             `json:"exported_communities,omitempty"`
}

// Row returns a router's choice for the prefix that the model solved last. It views the routes' memory.
func (v *NetworkView) Row(router int) (row NetworkRow, hasRoute bool) {
	entry := v.model.Choice(router)
	if entry == nil {
		return row, false
	}
	verdict := v.model.Verdict(router)
	return NetworkRow{
		Router: v.model.Network.Routers[router].Name, Exit: v.ExitOf(entry), Oscillates: !v.model.Stable(),
		BestRow: BestRow{v.routeRow(entry.Route, model.RoleOf(entry)), verdict.Routes, outcomeOf(verdict)},
	}, true
}

func outcomeOf(v ibgp.Verdict) Outcome {
	return Outcome{DecidedBy: v.DecidedBy, OrderDependent: v.OrderDependent, DiffersOn: v.DiffersOn}
}

// ExitOf returns where an entry of the view's model leaves the network.
func (v *NetworkView) ExitOf(e *ibgp.Entry) Exit {
	exit := Exit{Router: v.model.Network.Routers[e.Router].Name}
	if e.Neighbor != nil {
		exit.Neighbor = e.Neighbor.Name
	}
	return exit
}

func (v *NetworkView) routeRow(route *bgp.Route, role policy.Role) RouteRow {
	row := plainRow(route)
	row.Role = role.String()
	if data := v.model.RPKI; data != nil {
		row.ROV, row.ASPA = data.ValidateRoute(route).String(), data.Verify(route.Path, aspaDirection(v.ASPADirection, role)).State.String()
	}
	return row
}

// rejectedOnExport is the Export of a route that the roles allow and an export policy does not.
const rejectedOnExport = string(model.ByPolicy)

// exportRow returns the choice of a neighbour's router, and what the neighbour is sent of it.
func (v *NetworkView) exportRow(to *network.Neighbor) (row NetworkRow, hasRoute bool) {
	export, hasRoute := v.model.Export(to)
	if !hasRoute {
		return row, false
	}
	row, _ = v.Row(to.Router)
	row.Export, row.ExportTo = export.Verdict.String(), to.Name
	if export.Rejected {
		row.Export = rejectedOnExport
	} else if export.Sent() {
		row.ExportedPath, row.ExportedMED, row.ExportedCommunities = export.Route.Path, export.Route.MED, communities(&export.Route)
	}
	return row, true
}

func communities(route *bgp.Route) (all []string) {
	for _, c := range route.Communities {
		all = append(all, c.String())
	}
	for _, c := range route.LargeCommunities {
		all = append(all, c.String())
	}
	return all
}

// hasRoute reports whether a router in view has a route to the prefix that was solved last.
func (v *NetworkView) hasRoute() bool {
	return slices.ContainsFunc(v.routers, func(router int) bool { return v.model.Choice(router) != nil })
}

func covers(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}
