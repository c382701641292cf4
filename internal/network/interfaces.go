package network

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A change to the links of configured routers is made to their interfaces, so
// that connected routes, static routes and sessions feel it as the IGP does.

// ownLinks returns the links, once the network has interfaces that no other shares.
func (n *Network) ownLinks() []underlay.Link {
	for i := range n.Routers {
		n.Routers[i].Interfaces = slices.Clone(n.Routers[i].Interfaces)
	}
	return underlay.Links(n.Nodes())
}

// editLinks edits each link between two routers. Its first end is a's.
func (n *Network) editLinks(a, b int, edit func(underlay.Link)) error {
	joined := false
	for _, link := range n.ownLinks() {
		if link.Nodes == [2]int{b, a} {
			slices.Reverse(link.Nodes[:])
			slices.Reverse(link.Interfaces[:])
		}
		if link.Nodes == [2]int{a, b} {
			edit(link)
			joined = true
		}
	}
	if !joined {
		return fmt.Errorf("no link joins %s to %s: they share no subnet", textfile.Quote(n.Routers[a].Name), textfile.Quote(n.Routers[b].Name))
	}
	n.IGP = underlay.Topology(n.Nodes())
	return nil
}

// shutLink takes both ends down or, where other routers share the subnet, only the first.
func shutLink(link underlay.Link) {
	if link.Interfaces[0].Shutdown = true; !link.Shared {
		link.Interfaces[1].Shutdown = true
	}
}

func (n *Network) setAdjacencyCosts(a, b int, cost igp.Cost) error {
	if cost%igp.One != 0 {
		return fmt.Errorf("a router cannot have the cost %s; write a whole number", cost)
	}
	if _, err := n.IGP.WithCost(a, b, cost); err != nil {
		return err
	}
	return n.editLinks(a, b, func(link underlay.Link) {
		for _, end := range link.Interfaces {
			for _, adjacency := range []**config.Adjacency{&end.OSPF, &end.OSPFv3, &end.ISIS} {
				if *adjacency != nil {
					changed := **adjacency
					changed.Cost, *adjacency = uint32(cost/igp.One), &changed
				}
			}
		}
	})
}

// failDevice takes down every VRF of a router.
func (n *Network) failDevice(device string) {
	for _, link := range n.ownLinks() {
		if !link.Shared && (n.Routers[link.Nodes[0]].Device == device || n.Routers[link.Nodes[1]].Device == device) {
			shutLink(link)
		}
	}
	for i := range n.Routers {
		if router := &n.Routers[i]; router.Device == device {
			router.Down = true
			for j := range router.Interfaces {
				router.Interfaces[j].Shutdown = true
			}
		}
	}
	n.IGP = underlay.Topology(n.Nodes())
}
