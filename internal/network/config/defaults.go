package config

import "github.com/bgpscope/bgpscope/bgp"

// Defaults is how a vendor's routers behave where no line says otherwise, and
// no other field of the model can tell. A dialect has one such table.
type Defaults struct {
	Distances Distances

	// ExportsTable is set where export policies are offered the active route of
	// every protocol, as on Junos, which has no network statement.
	ExportsTable bool
	// SendsActiveOnly is set where a BGP route is not sent while a route of
	// another protocol is preferred to it, as on Junos and EOS.
	SendsActiveOnly bool
	// RedistributesDefault is set where redistribution into BGP takes a default route too.
	RedistributesDefault bool

	// RedistributesIBGP is set where redistribution into an IGP takes the routes from iBGP too.
	RedistributesIBGP bool
	// RedistributesOSPFInterfaces is set where redistributing OSPF takes the subnets of its interfaces too, as on IOS.
	RedistributesOSPFInterfaces bool

	LocalWeight         uint32     // of the router's own routes: 32768, or 0 where there is no weight
	RedistributedOrigin bgp.Origin // the ORIGIN of redistributed routes
	MetricAsMED         bool       // an own route's MED is its IGP metric, or 0; else it has none

	// KeepsGateway is set where an own route goes over iBGP with the next hop of its static route.
	KeepsGateway bool
	// SendsGatewayBack is set where it keeps that next hop even for the neighbour whose address it is, which then drops the route.
	SendsGatewayBack bool
	// OwnRoutesCompete is set where a network statement and a redistribution of one prefix each give a route.
	OwnRoutesCompete bool
	// BareNetworks is set where a network statement takes neither metric nor next hop from the routing table, as on FRR.
	BareNetworks bool

	// ReflectsUnchanged is set where an export policy cannot change a reflected route, as on IOS.
	ReflectsUnchanged bool
	// ResolvesByDefaultRoute is set where a default route makes a next hop reachable.
	ResolvesByDefaultRoute bool
}

// Distances are the administrative distances, or Junos's preferences: of the
// routes to one prefix, the lowest is active. A connected route has 0.
type Distances struct {
	Static, OSPF, OSPFExternal, ISIS, EBGP, IBGP, Aggregate uint32
}

// The distances of two families of vendors.
var (
	CiscoDistances = Distances{Static: 1, OSPF: 110, OSPFExternal: 110, ISIS: 115, EBGP: 20, IBGP: 200, Aggregate: 200}
	JunosDistances = Distances{Static: 5, OSPF: 10, OSPFExternal: 150, ISIS: 18, EBGP: 170, IBGP: 170, Aggregate: 130}
)
