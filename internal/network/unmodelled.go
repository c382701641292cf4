package network

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// noteUnmodelled adds the findings that no one file shows, or that hold for every dialect.
func (n *Network) noteUnmodelled() {
	n.noteLevels()
	hearsOutside := slices.ContainsFunc(n.Neighbors, func(neighbor Neighbor) bool { return !neighbor.Inside })
	for i := range n.Routers {
		if n.Routers[i].noteRedistributions(); hearsOutside {
			n.Routers[i].noteConditions()
		}
	}
}

// noteLevels finds the routers for which it matters that IS-IS prefers the routes of level 1, and keeps those of level 2 from it.
func (n *Network) noteLevels() {
	links := slices.DeleteFunc(underlay.Links(n.Nodes()), func(l underlay.Link) bool { return l.Levels() == 0 })
	mixed := slices.ContainsFunc(links, func(l underlay.Link) bool { return l.Levels() != links[0].Levels() })
	noted := make(map[int]bool)
	for _, link := range links {
		for side, router := range link.Nodes {
			if a := link.Interfaces[side].ISIS; link.Levels()&config.Level1 != 0 && (mixed || a.LevelCostsDiffer) && !noted[router] {
				noted[router] = true
				n.Routers[router].Config.Note(config.NotModelled, a.Place, "the two levels of IS-IS differ in their links or metrics, and are taken as one")
			}
		}
	}
}

func (r *Router) noteRedistributions() {
	for _, into := range slices.Concat(r.VRF.OSPF.Redistribute, r.VRF.ISIS.Redistribute) {
		switch {
		case into.From == routemap.BGP && into.Policy.Touches()&(routemap.PathAttribute|routemap.CommunityAttributes) != 0:
			r.Config.Note(config.NotModelled, into.Place, "paths and communities are not modelled in a redistribution from BGP")
		case into.From == routemap.Aggregate && slices.ContainsFunc(r.BGP().Aggregates, func(a config.Aggregate) bool { return config.FamilyOf(a.Prefix.Addr()) == into.Family }):
			r.Config.Note(config.NotModelled, into.Place, "aggregates that go into an IGP are not modelled")
		}
	}
}

func (r *Router) noteConditions() {
	const blind = "the condition does not see routes from outside the folder"
	for _, place := range r.VRF.RouteTests {
		r.Config.Note(config.NotModelled, place, blind)
	}
	for _, session := range r.BGP().Sessions {
		for _, f := range session.Families {
			if f != nil && f.Conditional != nil {
				r.Config.Note(config.NotModelled, f.Conditional.Place, blind).Neighbor = session.Address
			}
		}
	}
}
