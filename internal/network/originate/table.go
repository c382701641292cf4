package originate

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// A speaker adds one router's routes.
type speaker struct {
	*Routes
	router *network.Router
	index  int
	ends   []*network.End
}

// fromTable returns the router's active route to a prefix as BGP would take it.
func (s speaker) fromTable(prefix netip.Prefix) (_ Route, active underlay.Route, found bool) {
	active, found = s.rules.Tables.Active(s.index, prefix)
	route := s.newRoute(s.index, prefix, active.Place)
	route.State.Protocol, route.State.Tag, route.State.IGPCost = active.Protocol, active.Tag, active.Metric
	if s.router.Defaults.MetricAsMED || active.Metric > 0 {
		route.MED = bgp.Some(active.Metric)
	}
	if s.router.Defaults.KeepsGateway {
		route.State.Gateway = active.Gateway
	}
	if active.Attrs != nil {
		overlay(&route.Attrs, active.Attrs)
	}
	return route, active, found
}

// overlay sets the attributes that are written beside a static route or an aggregate.
func overlay(attrs, written *bgp.Attrs) {
	if !written.Path.IsZero() {
		attrs.Path = written.Path
	}
	attrs.Origin, attrs.LocalPref, attrs.MED = cmp.Or(written.Origin, attrs.Origin), cmp.Or(written.LocalPref, attrs.LocalPref), cmp.Or(written.MED, attrs.MED)
	attrs.Communities = union(attrs.Communities, written.Communities)
	attrs.LargeCommunities = union(attrs.LargeCommunities, written.LargeCommunities)
	attrs.ExtendedCommunities = union(attrs.ExtendedCommunities, written.ExtendedCommunities)
}

// union returns a with what it lacks of b, and writes into neither.
func union[T comparable](a, b []T) []T {
	for _, item := range b {
		if !slices.Contains(a, item) {
			a = append(slices.Clip(a), item)
		}
	}
	return a
}

// add keeps a route if the policy accepts it and the router has no other in its place.
func (s speaker) add(route Route, policy routemap.Chain) {
	others := s.fixed[route.Prefix]
	inItsPlace := func(other Route) bool {
		return other.Router == s.index && (other.redistributed == route.redistributed || !s.router.Defaults.OwnRoutesCompete)
	}
	if !slices.ContainsFunc(others, inItsPlace) && s.rules.Run(policy, s.index, &route.Route, &route.State, &route.Terms) {
		s.fixed[route.Prefix] = append(others, route)
	}
}

func (s speaker) addNetworks() {
	for _, statement := range s.router.BGP().Networks {
		if route, _, found := s.fromTable(statement.Prefix); found || statement.Always {
			if route.Place = statement.Place; s.router.Defaults.BareNetworks {
				route.State.Gateway, route.MED = netip.Addr{}, bgp.Some[uint32](0)
			}
			s.add(route, statement.Policy)
		}
	}
}

func (s speaker) addTable(known []netip.Prefix) {
	if !s.router.Defaults.ExportsTable && len(s.router.BGP().Redistribute) == 0 {
		return
	}
	for _, prefix := range known {
		switch route, active, found := s.fromTable(prefix); {
		case !found:
		case s.router.Defaults.ExportsTable:
			s.offer(route, active)
		case prefix.Bits() > 0 || s.router.Defaults.RedistributesDefault || s.router.BGP().RedistributeDefault:
			s.redistribute(route, active)
		}
	}
}

// offer puts an active route before the export policies. Even if none takes it,
// it keeps BGP's routes to the prefix from being sent.
func (s speaker) offer(route Route, active underlay.Route) {
	route.State.Preference = bgp.Some(active.Distance)
	route.unsent = !slices.ContainsFunc(s.ends, func(end *network.End) bool {
		sent, state := route.Route, route.State
		return s.rules.Export(end, &sent, &state, nil) == ""
	})
	if !route.unsent || !s.router.BGP().AdvertiseInactive {
		s.add(route, routemap.Chain{})
	}
}

func (s speaker) redistribute(route Route, active underlay.Route) {
	route.redistributed, route.Origin = true, cmp.Or(s.router.Defaults.RedistributedOrigin, bgp.OriginIncomplete)
	for _, r := range s.router.BGP().Redistribute {
		if r.InternalOnly && active.External || r.ExternalOnly && !active.External {
			continue
		}
		if r.Family == config.FamilyOf(route.Prefix.Addr()) && (r.From == active.Protocol || s.isInterfaceOf(r, active)) {
			taken := route
			taken.Place, taken.MED = r.Place, cmp.Or(r.Metric, route.MED)
			s.add(taken, r.Policy)
		}
	}
}

// isInterfaceOf reports whether a connected route counts as one of the OSPF that runs on its interface.
func (s speaker) isInterfaceOf(r config.Redistribution, active underlay.Route) bool {
	return s.router.Defaults.RedistributesOSPFInterfaces && r.From == routemap.OSPF && r.Family == config.IPv4 &&
		active.Interface != nil && active.Interface.OSPF != nil
}
