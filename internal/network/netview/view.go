// Package netview says what each router of a modelled network chooses, and why.
package netview

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/policy"
)

// View shows what the routers of a network choose.
type View struct {
	Names         *registry.Names // for tables; may be nil
	ASPADirection *rpki.Direction // nil to go by each neighbour's role

	Model   *model.Model
	Routers []int               // in view, by their index in the network
	Exports []*network.Neighbor // the sessions whose exports are shown

	showsTables bool // rows have a Held
}

// New returns a view of every router that is up and runs BGP.
func New(m *model.Model) *View {
	v := &View{Model: m, showsTables: m.Network.Configured() || len(m.Network.InsideFamilies()) > 0}
	for i := range m.Network.Routers {
		if router := &m.Network.Routers[i]; !router.Down && router.VRF.BGP != nil {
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

// Row is one router's choice for one prefix. Its peer is the one through which the route entered the AS.
type Row struct {
	Router string `json:"router"`
	VRF    string `json:"vrf,omitempty"`
	selection.BestRow
	Exit
	Held
	Multipath  []Exit `json:"multipath,omitempty"` // the other routes that share its traffic
	Oscillates bool   `json:"oscillates,omitzero"` // the choice is that of one moment
	Sent
}

// Held is what a row adds where routers are configured, or have policies between them.
// Its path and LOCAL_PREF are then as the router's own table has them.
type Held struct {
	Own         bool     `json:"own,omitzero"`       // the router originates it
	Protocol    string   `json:"protocol,omitempty"` // from which it does
	Communities []string `json:"communities,omitempty"`
	Weight      uint32   `json:"weight,omitzero"`
	NotModelled []string `json:"not_modelled,omitempty"` // the lines on which the row rests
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
	at := &v.Model.Network.Routers[router]
	row = Row{
		Router: at.Device, VRF: at.VRF.Name, Exit: v.ExitOf(entry), Oscillates: !v.Model.Stable(),
		BestRow: selection.BestRow{RouteRow: v.routeRow(entry.Route, model.RoleOf(entry)), Routes: verdict.Routes, Outcome: outcome},
	}
	if v.showsTables {
		route, state := v.Model.Held(router)
		row.Held = hold(&row.RouteRow, route, state)
		row.NotModelled = lineNames(v.Model.RestsOn(router))
	}
	for _, other := range v.Model.Multipath(router) {
		row.Multipath = append(row.Multipath, v.ExitOf(other))
	}
	return row, true
}

// Place returns the router's name, with its VRF.
func (r *Row) Place() string { return strings.TrimSuffix(r.Router+"/"+r.VRF, "/") }

// hold gives a row the attributes that a route has in a router's table.
func hold(row *selection.RouteRow, route *bgp.Route, state peering.State) Held {
	row.Path, row.NextHop, row.LocalPref, row.MED = route.Path, route.NextHop, route.LocalPref, route.MED
	held := Held{Own: state.Source == decision.Local, Communities: Communities(route), Weight: state.Weight}
	if held.Own && state.Protocol != routemap.BGP {
		held.Protocol = state.Protocol.String()
	}
	return held
}

// lineName returns "r1.cfg:7". All of a network's files are in one folder.
func lineName(line textfile.Place) string {
	line.File = filepath.Base(line.File)
	return line.String()
}

func lineNames(lines []textfile.Place) (names []string) {
	for _, line := range lines {
		names = append(names, lineName(line))
	}
	return names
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
	if role != policy.Unknown && (role != policy.Self || !v.Model.Network.Configured()) {
		row.Role = role.String()
	}
	row.Validate(route, role, v.Model.RPKI, v.ASPADirection)
	return row
}

// ExportRow returns the choice of a neighbour's router, and what the neighbour is sent of it.
func (v *View) ExportRow(to *network.Neighbor) (row Row, hasRoute bool) {
	export, hasRoute := v.Model.Export(to)
	if !hasRoute {
		return row, false
	}
	if row, hasRoute = v.Row(to.Router); !hasRoute { // default-originate needs none
		at := &v.Model.Network.Routers[to.Router]
		row.Router, row.VRF, row.Exit, row.RouteRow = at.Device, at.VRF.Name, Exit{Router: at.Name}, selection.RouteRow{Prefix: export.Route.Prefix, PeerIP: at.ID, PeerASN: at.ASN}
	}
	row.Export, row.ExportTo = cmp.Or(string(export.Refusal), policy.Accept.String()), to.Name
	if export.Sent() {
		row.ExportedPath, row.ExportedMED, row.ExportedCommunities = export.Route.Path, export.Route.MED, Communities(&export.Route)
	}
	return row, true
}

// Communities returns a route's standard and large communities as text.
func Communities(route *bgp.Route) (all []string) {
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
	return slices.ContainsFunc(v.Routers, func(router int) bool { return v.Model.Chosen(router) != ibgp.NoRoute })
}
