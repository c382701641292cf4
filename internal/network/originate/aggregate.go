package originate

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

type aggregate struct {
	*config.Aggregate
	router int
	contribution
	fromTable contribution // that of the routes that are not BGP's
}

// A contribution sums up the more specific routes (RFC 4271 section 9.2.2.2). Its lists are never written into.
type contribution struct {
	routes int
	shared []bgp.ASN // the sequence with which all their paths begin
	others []bgp.ASN // the rest of their ASes
	attrs  bgp.Attrs // their communities, and their worst ORIGIN
}

func (s speaker) addAggregates(known []netip.Prefix) {
	for i := range s.router.BGP().Aggregates {
		a := &aggregate{Aggregate: &s.router.BGP().Aggregates[i], router: s.index}
		if (s.router.Defaults.ExportsTable || a.InTable) && !s.contributeTable(a, known) {
			continue
		}
		others, _ := s.aggregates.Get(a.Prefix)
		s.aggregates.Insert(a.Prefix, append(others, a))
	}
}

// contributeTable counts the routing table's routes, and reports whether the aggregate would be active in it.
func (s speaker) contributeTable(a *aggregate, known []netip.Prefix) bool {
	for _, prefix := range known {
		if peering.Inside(prefix, a.Prefix) {
			if route, _, found := s.fromTable(prefix); found {
				s.contribute(a, &route.Route, route.State)
			}
		}
	}
	a.fromTable = a.contribution
	rival, found := s.rules.Tables.Active(s.index, a.Prefix)
	return !found || rival.Distance > a.Distance.Or(s.router.Defaults.Distances.Aggregate)
}

func (r *Routes) contribute(a *aggregate, route *bgp.Route, state peering.State) {
	enough := a.routes > 0 && !a.ASSet && !a.CommonPath && !a.EveryPath
	if enough || !peering.Inside(route.Prefix, a.Prefix) || !r.rules.Accepts(a.Contributors, a.router, *route, state) {
		return
	}
	sequence, rest := splitPath(route.Path)
	if a.routes++; a.routes == 1 {
		a.shared = sequence
	}
	same := 0
	for same < min(len(sequence), len(a.shared)) && sequence[same] == a.shared[same] {
		same++
	}
	a.shared, a.others = a.shared[:same], union(a.others, slices.Concat(a.shared[same:], sequence[same:], rest))
	overlay(&a.attrs, &bgp.Attrs{Origin: max(a.attrs.Origin, route.Origin), Communities: route.Communities, LargeCommunities: route.LargeCommunities})
}

// splitPath returns the ASes of a path before its first set, and those from there on.
func splitPath(path bgp.Path) (sequence, rest []bgp.ASN) {
	for segment := range path.WithoutConfed().Segments() {
		for i := range segment.Len() {
			if segment.Kind == bgp.Sequence && rest == nil {
				sequence = append(sequence, segment.At(i))
			} else {
				rest = append(rest, segment.At(i))
			}
		}
	}
	return sequence, rest
}

// maxSet is the most ASes that one segment holds.
const maxSet = 255

// form returns an aggregate's route, if it has a contributor.
func (r *Routes) form(a *aggregate) (route Route, exists bool) {
	if a.routes == 0 {
		return route, false
	}
	router := &r.rules.Network.Routers[a.router]
	route = r.newRoute(a.router, a.Prefix, a.Place)
	route.State.Protocol, route.AtomicAggregate, route.Aggregator = routemap.Aggregate, !a.ASSet, bgp.Aggregator{ASN: router.ASN, Addr: router.ID}
	switch {
	case a.ASSet:
		set := slices.DeleteFunc(slices.Sorted(slices.Values(a.others)), func(asn bgp.ASN) bool { return slices.Contains(a.shared, asn) })
		overlay(&route.Attrs, &a.attrs)
		route.Path = bgp.NewPath(a.shared...).Append(bgp.Set, set[:min(len(set), maxSet)]...)
	case a.CommonPath:
		route.Path = bgp.NewPath(a.shared...)
	}
	if a.EveryPath {
		route.Origin = max(route.Origin, a.attrs.Origin)
	}
	if a.InTable && a.fromTable.routes > 0 {
		route.Origin = bgp.OriginIncomplete
	}
	if overlay(&route.Attrs, &a.Attrs); router.Defaults.ExportsTable {
		route.State.Preference = bgp.Some(a.Distance.Or(router.Defaults.Distances.Aggregate))
	}
	// An attribute map only sets: the aggregate exists whatever it decides.
	r.rules.Run(a.Policy, a.router, &route.Route, &route.State, &route.Terms)
	return route, true
}
