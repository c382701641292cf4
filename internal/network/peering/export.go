package peering

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/policy"
)

// Export turns a route that a router holds into the one that leaves by an end.
// It replaces the route's fields, but never writes into its path or lists. trace may be nil.
//
// Whether the route may go from the session that it came by to this one is for the caller to say.
func (r *Rules) Export(end *network.End, route *bgp.Route, state *State, trace *routemap.Terms) Refusal {
	settings := end.Family(route.Prefix)
	if settings == nil {
		return NotActivated
	}
	if refusal := r.withholds(end, settings, route, state); refusal != "" {
		return refusal
	}
	held, router := route.Attrs, &r.Network.Routers[end.Router]
	state.NextHop, state.MEDSet, state.Outside = routemap.NextHopDefault, !settings.MED.IsZero(), nil
	route.LocalPref, route.MED = cmp.Or(settings.LocalPref, route.LocalPref), cmp.Or(settings.MED, route.MED)
	if !r.run(&settings.Export, route, state, routemap.Session{Router: end.Router, Role: cmp.Or(end.Role, internalRole(end)), Sender: router.ASN, Neighbor: end.Address}, trace) {
		return ByPolicy
	}
	if router.Defaults.SendsGatewayBack && keepsGateway(settings, state) && state.Gateway == end.Address {
		return Loop
	}
	if state.Reflected && router.Defaults.ReflectsUnchanged && state.NextHop == routemap.NextHopDefault {
		route.Attrs = held
	}
	if end.Kind == network.External {
		route.Path = r.rewritePath(end, settings, route.Path.WithoutConfed(), route.Path.Len()-held.Path.Len())
	}
	r.Dispatch(end, route, state)
	return ""
}

// withholds returns why a route is not even shown to the export policy, if it is not.
func (r *Rules) withholds(end *network.End, settings *config.SessionFamily, route *bgp.Route, state *State) Refusal {
	switch {
	case end.Kind == network.External && !settings.ASOverride && holdsPeer(settings.CheckPeerAS, route.Path, end.ASN):
		return Loop
	case route.HasCommunity(bgp.NoAdvertise):
		return NoAdvertise
	case end.Kind == network.External && route.HasCommunity(bgp.NoExport), end.Kind != network.Internal && route.HasCommunity(bgp.NoExportSubconfed):
		return NoExport
	case end.Role != policy.Unknown && !end.FullTable && policy.Export(&route.Attrs, state.From, end.Role) == policy.NoTransit:
		return NoTransit
	case r.isInactive(end.Router, settings, route, state):
		return Inactive
	case r.isSuppressed(end.Router, route, state) && (settings.Unsuppress == nil || !r.Accepts(*settings.Unsuppress, end.Router, *route, *state)):
		return Suppressed
	case r.awaits(settings.Conditional) && r.Accepts(settings.Conditional.Routes, end.Router, *route, *state):
		return Conditional
	}
	return ""
}

func (r *Rules) awaits(c *config.Conditional) bool {
	return c != nil && r.Met != nil && r.Met[c] == c.Absent
}

func holdsPeer(check config.PeerASCheck, path bgp.Path, peer bgp.ASN) bool {
	first, _ := path.Neighbor()
	return check == config.PeerASFirst && first == peer || check == config.PeerASAnywhere && path.Contains(peer)
}

func (r *Rules) isInactive(router int, settings *config.SessionFamily, route *bgp.Route, state *State) bool {
	if node := &r.Network.Routers[router]; r.Tables == nil || state.Source == decision.Local || !node.Defaults.SendsActiveOnly || node.BGP().AdvertiseInactive && !settings.ActiveOnly {
		return false
	}
	active, found := r.Tables.Active(router, route.Prefix)
	return found && active.Distance < r.Distance(router, state)
}

// isSuppressed need not ask whether an aggregate exists, since a route that contributes to it makes it so.
func (r *Rules) isSuppressed(router int, route *bgp.Route, state *State) bool {
	aggregates := r.Network.Routers[router].BGP().Aggregates
	for i := range aggregates {
		a := &aggregates[i]
		if Inside(route.Prefix, a.Prefix) && r.Accepts(a.Contributors, router, *route, *state) &&
			(a.Suppress == nil && a.SummaryOnly || a.Suppress != nil && r.Accepts(*a.Suppress, router, *route, *state)) {
			return true
		}
	}
	return false
}

// Dispatch does to a route what follows the export policy. It is all that
// happens to the default route of default-originate.
func (r *Rules) Dispatch(end *network.End, route *bgp.Route, state *State) {
	settings, router := end.Family(route.Prefix), &r.Network.Routers[end.Router]
	if keepsGateway(settings, state) && state.Gateway != end.Address && end.Kind != network.External {
		route.NextHop = state.Gateway
	} else if setsNextHop(end, settings, state) && end.Local.IsValid() {
		route.NextHop = end.Local
	}
	keepCommunities(&route.Attrs, settings.SendCommunities)
	if state.Through != 0 && state.Through != end.Config.LocalAS.ASN {
		route.Path = route.Path.Prepend(bgp.Sequence, state.Through)
	}
	switch end.Kind {
	case network.Member: // RFC 5065 section 4.1
		route.Path = route.Path.Prepend(bgp.ConfedSequence, router.Member)
	case network.External:
		leaveAS(router.ASN, end, route, state)
	case network.Internal:
	}
}

func keepsGateway(settings *config.SessionFamily, state *State) bool {
	return state.Gateway.IsValid() && state.NextHop == routemap.NextHopDefault && settings.NextHop == config.NextHopDefault
}

func setsNextHop(end *network.End, settings *config.SessionFamily, state *State) bool {
	switch {
	case state.NextHop == routemap.NextHopSelf, state.NextHop == routemap.NextHopPeer:
		return true
	case state.NextHop == routemap.NextHopAddress:
		return false
	case state.Source == decision.Local:
		return true
	case state.NextHop == routemap.NextHopKept, settings.NextHop == config.NextHopUnchanged, settings.RouteServerClient:
		return false
	}
	return end.Kind == network.External || settings.NextHop == config.NextHopSelfAll || settings.NextHop == config.NextHopSelf && !state.Reflected
}

func keepCommunities(attrs *bgp.Attrs, sent config.Communities) {
	if sent&config.Standard == 0 {
		attrs.Communities = nil
	}
	if sent&config.Extended == 0 {
		attrs.ExtendedCommunities = nil
	}
	if sent&config.Large == 0 {
		attrs.LargeCommunities = nil
	}
}

func leaveAS(own bgp.ASN, end *network.End, route *bgp.Route, state *State) {
	// LOCAL_PREF never leaves the AS (RFC 4271 section 5.1.5), nor does what reflectors add.
	route.LocalPref, route.OriginatorID, route.ClusterList = bgp.Optional[uint32]{}, netip.Addr{}, nil
	if end.Family(route.Prefix).RouteServerClient && state.Source != decision.Local { // RFC 7947 section 2.2
		return
	}
	// A received MED goes no further (section 5.1.4), but one that the router sets does.
	if !state.MEDSet && state.Source != decision.Local {
		route.MED = bgp.Optional[uint32]{}
	}
	route.Path = route.Path.Prepend(bgp.Sequence, slices.Concat(state.Outside, shownASes(own, end.Config.LocalAS, state))...)
}

// shownASes returns what a router puts in front of a path that leaves its AS.
func shownASes(own bgp.ASN, alias config.LocalAS, state *State) []bgp.ASN {
	switch {
	case alias.ASN == 0:
		return []bgp.ASN{own}
	case alias.ReplaceAS, alias.Late && (state.Source == decision.Local || state.Through == alias.ASN):
		return []bgp.ASN{alias.ASN}
	}
	return []bgp.ASN{alias.ASN, own}
}
