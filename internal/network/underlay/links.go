package underlay

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
)

// An attachment is one address of an interface that is up.
type attachment struct {
	node    int
	on      *config.Interface
	address netip.Prefix
}

func attachments(nodes []Node, node int) iter.Seq[attachment] {
	return func(yield func(attachment) bool) {
		for i := range nodes[node].Interfaces {
			on := &nodes[node].Interfaces[i]
			for _, address := range on.Addresses {
				if !on.Shutdown && !isLinkLocal(address) && !yield(attachment{node, on, address}) {
					return
				}
			}
		}
	}
}

// isLinkLocal reports whether an address is in fe80::/10, which every link has and so tells of none.
func isLinkLocal(address netip.Prefix) bool {
	return address.Addr().Is6() && address.Addr().IsLinkLocalUnicast()
}

// Link is two interfaces that are up and share a subnet.
type Link struct {
	Nodes      [2]int
	Interfaces [2]*config.Interface
	Shared     bool // other nodes are on the subnet too
}

// Levels returns those of IS-IS at which the link has an adjacency.
func (l Link) Levels() config.Levels {
	a, b := l.Interfaces[0].ISIS, l.Interfaces[1].ISIS
	if a == nil || b == nil || a.Passive || b.Passive {
		return 0
	}
	return a.Levels & b.Levels
}

// Links returns the links between the nodes. Their interfaces are those of nodes, and not copies.
func Links(nodes []Node) (links []Link) {
	members, subnets := make(map[netip.Prefix][]attachment), []netip.Prefix{}
	for node := range nodes {
		for a := range attachments(nodes, node) {
			if subnet := a.address.Masked(); !a.on.Loopback {
				if members[subnet] = append(members[subnet], a); len(members[subnet]) == 2 {
					subnets = append(subnets, subnet)
				}
			}
		}
	}
	joined := make(map[[2]*config.Interface]bool)
	for _, subnet := range subnets {
		on := members[subnet]
		for i, a := range on {
			for _, b := range on[i+1:] {
				if ends := [2]*config.Interface{a.on, b.on}; a.node != b.node && a.address != b.address && !joined[ends] {
					joined[ends], links = true, append(links, Link{[2]int{a.node, b.node}, ends, len(on) > 2})
				}
			}
		}
	}
	return links
}

// Topology returns the IGP of the nodes as one graph. Where routers run several
// protocols, OSPF stands before IS-IS, and that before OSPFv3.
func Topology(nodes []Node) *igp.Topology {
	var merged []igp.Link
	links, taken := Links(nodes), make(map[string]bool)
	for _, p := range protocols {
		added := slices.DeleteFunc(p.links(nodes, links), func(l igp.Link) bool { return taken[l.A] && taken[l.B] })
		for _, l := range added {
			taken[l.A], taken[l.B] = true, true
		}
		merged = append(merged, added...)
	}
	return newTopology(nodes, merged)
}

// newTopology takes an area that does not touch a backbone for one, as it may
// be another AS's only area.
func newTopology(nodes []Node, links []igp.Link) *igp.Topology {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = node.Name
	}
	onBackbone, attached := make(map[string]bool), map[igp.Area]bool{igp.Backbone: true}
	for _, l := range links {
		if l.Area == igp.Backbone {
			onBackbone[l.A], onBackbone[l.B] = true, true
		}
	}
	parts := partsOf(links)
	reachesBackbone := make(map[string]bool)
	for _, l := range links {
		attached[l.Area] = attached[l.Area] || onBackbone[l.A] || onBackbone[l.B]
		reachesBackbone[parts(l.A)] = reachesBackbone[parts(l.A)] || l.Area == igp.Backbone
	}
	for i, l := range links {
		if !attached[l.Area] || !reachesBackbone[parts(l.A)] {
			links[i].Area = igp.Backbone
		}
	}
	topology, _ := igp.New(names, links) // the loader has checked the names and their number
	return topology
}

// partsOf returns a function that gives the same name for all routers that links connect.
func partsOf(links []igp.Link) func(router string) string {
	parents := make(map[string]string)
	var root func(string) string
	root = func(router string) string {
		if parent, has := parents[router]; has {
			parents[router] = root(parent)
			return parents[router]
		}
		return router
	}
	for _, l := range links {
		if a, b := root(l.A), root(l.B); a != b {
			parents[a] = b
		}
	}
	return root
}
