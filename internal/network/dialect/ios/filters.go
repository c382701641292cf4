package ios

import (
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A filterKind is one of the ways to filter a session. A route must pass them all.
type filterKind uint8

const (
	byAccessList filterKind = iota
	byPrefixList
	byPathList
	byRouteMap
)

var filterKeywords = [...]string{"distribute-list", "prefix-list", "filter-list", "route-map"}

// filters names what a session has of each kind, in one direction.
type filters [len(filterKeywords)]reference

// listOf returns the kind of list that a filter names.
func (kind filterKind) listOf(family config.Family) listKind {
	return [...][2]listKind{{accessList, ipv6AccessList}, {prefixList, ipv6PrefixList}, {pathList, pathList}}[kind][family]
}

// filter returns the policy that applies a session's list or route map.
func (ps *policies) filter(kind filterKind, ref reference, family config.Family, undefinedAccepts bool) *routemap.Policy {
	if kind == byRouteMap {
		return ps.routeMap(ref, undefinedAccepts)
	}
	place := ref.place
	if list := ps.lists[listName{kind.listOf(family), ref.name}]; list != nil {
		place = list.place
	}
	return routemap.NewFilter(ref.name, place, ps.permits(kind.listOf(family), ref, hasEach))
}

// chainOf returns all of a session's filters in one direction.
func (d *draft) chainOf(family config.Family, way direction, external bool) routemap.Chain {
	var chain []*routemap.Policy
	for kind, ref := range d.families[family].filters[way] {
		if ref.name != "" {
			chain = append(chain, d.filter(filterKind(kind), ref, family, way))
		}
	}
	if chain == nil && external && d.requires {
		return routemap.NewChain(fixedPolicy("ebgp-requires-policy", "absent", d.session.Place, routemap.Reject))
	}
	return routemap.NewChain(chain...)
}

func (d *draft) filter(kind filterKind, ref reference, family config.Family, way direction) *routemap.Policy {
	return d.policies.filter(kind, ref, family, d.undefinedMapAccepts && !d.denies[way])
}

// fixedPolicy stands for what a router does to every route, with no route map to tell it.
func fixedPolicy(name, why string, place textfile.Place, action routemap.Action) *routemap.Policy {
	return routemap.NewPolicy(name, place, routemap.Term{Name: why, Place: place, Action: action})
}
