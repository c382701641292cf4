package peering

import (
	"cmp"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/policy"
)

var sources = [...]decision.Source{network.External: decision.External, network.Internal: decision.Internal, network.Member: decision.Confederation}

// Import turns a route as it arrives at an end into the one that the router
// holds, and state from the sender's into the router's. It replaces the route's
// fields, but never writes into its path or lists. trace may be nil.
func (r *Rules) Import(end *network.End, route *bgp.Route, state *State, trace *routemap.Terms) Refusal {
	settings := end.Family(route.Prefix)
	if settings == nil {
		return NotActivated
	}
	local := routemap.Local{Internal: end.Kind != network.External, Weight: settings.Weight.Or(0), Preference: settings.Distance, Unmodelled: state.Unmodelled}
	*state = State{Local: local, Source: sources[end.Kind], From: state.From}
	if end.Kind == network.External {
		state.From = end.Role
		r.enterAS(end, route)
		if first, _ := route.Path.Neighbor(); end.Config.ChecksFirstAS && first != end.ASN && end.ASN != 0 {
			return WrongFirstAS
		}
	}
	if r.loops(end, settings, route.Path) {
		return Loop
	}
	addLocalAS(end, route, state)
	r.setDefaults(end, route)
	switch {
	case end.Kind == network.External && r.Network.RejectInvalid && r.Validity(route) == rpki.Invalid:
		return Invalid
	case !r.run(&settings.Import, route, state, routemap.Session{Router: end.Router, Role: cmp.Or(end.Role, internalRole(end)), Sender: end.ASN, Neighbor: end.Address}, trace):
		return ByPolicy
	}
	if state.NextHop == routemap.NextHopPeer {
		route.NextHop = end.Address
	}
	if (decision.Options{Profile: r.Network.Routers[end.Router].Profile}).Drains(decision.Candidate{Route: route, Source: state.Source}) {
		route.LocalPref = bgp.Some[uint32](0) // so that iBGP carries it
	}
	return ""
}

func internalRole(end *network.End) policy.Role {
	if end.Kind == network.External {
		return policy.Unknown
	}
	return policy.Self
}

// enterAS removes what does not cross an eBGP session, or is not wanted.
func (r *Rules) enterAS(end *network.End, route *bgp.Route) {
	route.OriginatorID, route.ClusterList = netip.Addr{}, nil // RFC 7606 sections 7.9 and 7.10
	if wire := route.Path.Wire(); len(wire) > 0 && bgp.SegmentKind(wire[0]) >= bgp.ConfedSequence {
		route.Path = route.Path.WithoutConfed()
	}
	if !end.IgnoreMED {
		return
	}
	if route.MED = (bgp.Optional[uint32]{}); r.Network.Options(end.Router).MissingMEDAsWorst {
		route.MED = bgp.Some[uint32](0)
	}
}

// loops reports whether a path holds one of the router's ASes more often than is allowed.
func (r *Rules) loops(end *network.End, settings *config.SessionFamily, path bgp.Path) bool {
	if alias := end.Config.LocalAS.ASN; alias != 0 && count(path, alias) > settings.AllowASIn {
		return true
	}
	return count(path, r.Network.Routers[end.Router].ASN) > settings.AllowASIn
}

// addLocalAS follows RFC 7705 section 3.3.
func addLocalAS(end *network.End, route *bgp.Route, state *State) {
	switch alias := end.Config.LocalAS; {
	case end.Kind != network.External || alias.ASN == 0 || alias.NoPrepend:
	case alias.Late:
		state.Through = alias.ASN
	default:
		route.Path = route.Path.Prepend(bgp.Sequence, alias.ASN)
	}
}

// setDefaults gives a route what it has before any policy runs.
func (r *Rules) setDefaults(end *network.End, route *bgp.Route) {
	switch {
	case !end.LocalPref.IsZero():
		route.LocalPref = end.LocalPref
	case end.Role != policy.Unknown:
		route.LocalPref = bgp.Some(end.Role.LocalPref())
	case end.Kind == network.External || route.LocalPref.IsZero():
		route.LocalPref = r.DefaultLocalPref(end.Router)
	}
}

// DefaultLocalPref returns the LOCAL_PREF that a router gives a route which has none.
func (r *Rules) DefaultLocalPref(router int) bgp.Optional[uint32] {
	return bgp.Some(r.Network.Routers[router].BGP().DefaultLocalPref.Or(decision.DefaultLocalPref))
}
