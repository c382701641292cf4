package network

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// Link is all that joins two routers: parallel links count as one.
type Link struct {
	Routers  [2]int
	Name     string  // "a,b", as [FailLink] takes it
	Capacity float64 // in Mbit/s each way; 0 if it is not known
}

// Links returns the links that are up, with those of configurations that run no IGP.
func (n *Network) Links() (links []Link) {
	joined := make(map[[2]int]int)
	add := func(a, b int, capacity float64) {
		i, parallel := joined[unordered(a, b)]
		switch {
		case !parallel:
			joined[unordered(a, b)], links = len(links), append(links, Link{[2]int{a, b}, n.Routers[a].Name + "," + n.Routers[b].Name, capacity})
		case capacity == 0:
			links[i].Capacity = 0
		case links[i].Capacity > 0:
			links[i].Capacity += capacity
		}
	}
	if n.Configured() {
		for _, link := range underlay.Links(n.Nodes()) {
			add(link.Nodes[0], link.Nodes[1], 0)
		}
	} else {
		for _, link := range n.IGP.Links() {
			a, _ := n.IGP.Find(link.A) // a topology has the ends of its links
			b, _ := n.IGP.Find(link.B)
			add(a, b, link.Capacity)
		}
	}
	for ends, capacity := range n.linkCapacities {
		if i, up := joined[ends]; up {
			links[i].Capacity = capacity
		}
	}
	return links
}

func unordered(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

// Failures returns every single failure: of each link, router and neighbour that is up.
// The failure of the last router is not among them, since it leaves nothing to ask about.
func (n *Network) Failures() (failures []Change) {
	for _, link := range n.Links() {
		failures = append(failures, Change{FailLink, link.Name})
	}
	for _, router := range n.Routers {
		survives := func(other Router) bool { return !other.Down && other.VRF.BGP != nil && other.Device != router.Device }
		if !router.Down && router.VRF.Name == "" && slices.ContainsFunc(n.Routers, survives) {
			failures = append(failures, Change{FailRouter, router.Name})
		}
	}
	for _, neighbor := range n.Neighbors {
		if !n.Routers[neighbor.Router].Down {
			failures = append(failures, Change{DropNeighbor, neighbor.Name})
		}
	}
	return failures
}
