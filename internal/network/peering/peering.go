// Package peering is what happens to a route at one end of a BGP session: all
// that a router does when it sends the route, and when it receives it.
package peering

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/policy"
)

// Rules are the sessions of one network.
type Rules struct {
	Network *network.Network
	RPKI    *rpki.Data       // without it every route is not-found
	Tables  *underlay.Tables // nil for a network file, or where the routers' other routes do not matter
	// Met holds the conditions of advertise-map that some route meets. While it is nil, none withholds a route.
	Met map[*config.Conditional]bool
}

// State is what a router knows of a route besides its attributes.
// The zero State is that of a route from an eBGP neighbour.
type State struct {
	routemap.Local
	Source    decision.Source
	From      policy.Role // of the neighbour through which it entered the AS
	Gateway   netip.Addr  // the next hop that an own route keeps over iBGP
	Through   bgp.ASN     // the local AS of the session that it came by, if its path still lacks that
	Reflected bool        // it is being passed from one internal peer to another
}

// Refusal is why a route does not cross a session. The zero Refusal is none.
type Refusal string

// The refusals. Those that a [policy.Verdict] also gives have its name.
const (
	NotSent      Refusal = "not-sent"      // the neighbour gives it to the collector, but would not to us
	NotActivated Refusal = "not-activated" // the session does not carry its family
	Loop         Refusal = "loop"
	WrongFirstAS Refusal = "first-as"    // its path does not begin with the neighbour's AS
	Conditional  Refusal = "conditional" // the condition of advertise-map does not hold
	Invalid      Refusal = "rpki-invalid"
	ByPolicy     Refusal = "policy"
	NoTransit    Refusal = "no-transit"
	NoExport     Refusal = "no-export"
	NoAdvertise  Refusal = "no-advertise"
	NotReflected Refusal = "not-reflected" // it came over iBGP, and no client is at either side
	Suppressed   Refusal = "suppressed"    // an aggregate goes in its place
	Inactive     Refusal = "inactive"      // the router prefers another protocol's route
)

// Up reports whether a session with a neighbour outside the network can be up.
// A router whose configuration shows no way to the neighbour is given the benefit of the doubt.
func (r *Rules) Up(end *network.End) bool {
	router := &r.Network.Routers[end.Router]
	_, on := router.Facing(end.Address)
	return !router.Down && (on == nil || !on.Shutdown)
}

// Distance returns the administrative distance of a route at a router.
func (r *Rules) Distance(router int, state *State) uint32 {
	distances := &r.Network.Routers[router].Defaults.Distances
	if state.Source == decision.External {
		return state.Preference.Or(distances.EBGP)
	}
	return state.Preference.Or(distances.IBGP)
}

// Weight returns a route's weight at a router, where that is not the default.
func (r *Rules) Weight(router int, state *State) bgp.Optional[uint32] {
	usual := uint32(0)
	if state.Source == decision.Local {
		usual = r.Network.Routers[router].Defaults.LocalWeight
	}
	if state.Weight == usual {
		return bgp.Optional[uint32]{}
	}
	return bgp.Some(state.Weight)
}

// Validity returns a route's RPKI state.
func (r *Rules) Validity(route *bgp.Route) rpki.Validity {
	if r.RPKI == nil {
		return rpki.NotFound
	}
	return r.RPKI.ValidateRoute(route)
}

// Run runs a chain that belongs to no session, such as that of a redistribution.
func (r *Rules) Run(chain routemap.Chain, router int, route *bgp.Route, state *State, trace *routemap.Terms) bool {
	return r.run(&chain, route, state, routemap.Session{Router: router, Sender: r.Network.Routers[router].ASN}, trace)
}

// Accepts reports whether a chain would accept a route, which it leaves as it is.
func (r *Rules) Accepts(chain routemap.Chain, router int, route bgp.Route, state State) bool {
	return r.Run(chain, router, &route, &state, nil)
}

func (r *Rules) run(chain *routemap.Chain, route *bgp.Route, state *State, session routemap.Session, trace *routemap.Terms) bool {
	if chain.IsZero() {
		return true
	}
	if session.LearnedFrom = state.From; chain.UsesRPKI() {
		session.RPKI = r.Validity(route)
	}
	if r.Tables != nil {
		session.Tables = r.Tables
	}
	return chain.Run(route, &state.Local, &session, trace)
}

// Inside reports whether a prefix is more specific than an aggregate's.
func Inside(prefix, aggregate netip.Prefix) bool {
	return prefix.Bits() > aggregate.Bits() && aggregate.Contains(prefix.Addr())
}
