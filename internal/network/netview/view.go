// Package netview says what each router of a modelled network chooses, and why.
package netview

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/policy"
)

// View shows what the routers of a network choose.
type View struct {
	Names         *registry.Names // for tables; may be nil
	ASPADirection *rpki.Direction // nil to go by each neighbour's role

	Model   *model.Model
	Routers []int               // in view, by their index in the network
	Exports []*network.Neighbor // the sessions whose exports are shown
}

// New returns a view of every router that is up.
func New(m *model.Model) *View {
	v := &View{Model: m}
	for i, router := range m.Network.Routers {
		if !router.Down {
			v.Routers = append(v.Routers, i)
		}
	}
	return v
}

// Focus narrows the view to one router.
func (v *View) Focus(router string) error {
	i, err := v.Model.Network.FindRouter(router)
	if err == nil {
		v.Routers = []int{i}
	}
	return err
}

// ExportTo makes the view show what a neighbour, or each session with an AS, is sent.
func (v *View) ExportTo(nameOrASN string) error {
	n := v.Model.Network
	found, err := n.FindNeighbors(nameOrASN)
	for _, i := range found {
		if slices.Contains(v.Routers, n.Neighbors[i].Router) {
			v.Exports = append(v.Exports, &n.Neighbors[i])
		}
	}
	if err == nil && v.Exports == nil {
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

// Source names the neighbour, or the AS itself.
func (e Exit) Source() string { return cmp.Or(e.Neighbor, model.Own) }

// String returns "lumen at east".
func (e Exit) String() string { return e.Source() + " at " + e.Router }

// Row is one router's choice for one prefix. Its peer and path are those with which the route entered the AS.
type Row struct {
	Router string `json:"router"`
	selection.BestRow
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
func (v *View) Row(router int) (row Row, hasRoute bool) {
	entry := v.Model.Choice(router)
	if entry == nil {
		return row, false
	}
	verdict := v.Model.Verdict(router)
	outcome := selection.Outcome{DecidedBy: verdict.DecidedBy, OrderDependent: verdict.OrderDependent, DiffersOn: verdict.DiffersOn}
	return Row{
		Router: v.Model.Network.Routers[router].Name, Exit: v.ExitOf(entry), Oscillates: !v.Model.Stable(),
		BestRow: selection.BestRow{RouteRow: v.routeRow(entry.Route, model.RoleOf(entry)), Routes: verdict.Routes, Outcome: outcome},
	}, true
}

// ExitOf returns where an entry of the view's model leaves the network.
func (v *View) ExitOf(e *ibgp.Entry) Exit {
	exit := Exit{Router: v.Model.Network.Routers[e.Router].Name}
	if e.Neighbor != nil {
		exit.Neighbor = e.Neighbor.Name
	}
	return exit
}

func (v *View) routeRow(route *bgp.Route, role policy.Role) selection.RouteRow {
	row := selection.NewRouteRow(route)
	row.Role = role.String()
	row.Validate(route, role, v.Model.RPKI, v.ASPADirection)
	return row
}

// rejectedOnExport is the Export of a route that the roles allow and an export policy does not.
const rejectedOnExport = string(model.ByPolicy)

// ExportRow returns the choice of a neighbour's router, and what the neighbour is sent of it.
func (v *View) ExportRow(to *network.Neighbor) (row Row, hasRoute bool) {
	export, hasRoute := v.Model.Export(to)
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

// HasRoute reports whether a router in view has a route to the prefix that was solved last.
func (v *View) HasRoute() bool {
	return slices.ContainsFunc(v.Routers, func(router int) bool { return v.Model.Choice(router) != nil })
}
