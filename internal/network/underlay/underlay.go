// Package underlay works out what routers know without BGP: their connected,
// static, OSPF and IS-IS routes. BGP needs those to reach neighbours and next
// hops, and takes from them what it originates.
package underlay

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// Node is one VRF of a router. Nodes are named by their index.
type Node struct {
	Name       string
	Defaults   *config.Defaults
	VRF        *config.VRF
	Interfaces []config.Interface // of that VRF
}

// Route is a node's route to a prefix.
type Route struct {
	Protocol  routemap.Protocol
	External  bool // it was redistributed into its IGP
	Distance  uint32
	Metric    uint32
	Tag       uint32
	Gateway   netip.Addr        // the next hop of a static route
	Attrs     *bgp.Attrs        // of a static route
	Interface *config.Interface // of a connected route
	Place     textfile.Place
	Hop       Hop
}

// Learned is a route that a node has from BGP.
type Learned struct {
	Node     int
	Prefix   netip.Prefix
	NextHop  netip.Addr
	Distance uint32
	External bool
}

// Tables are the routing tables of all nodes. Each route is worked out when it
// is asked for, so Tables are not safe for concurrent use.
type Tables struct {
	nodes    []Node
	domains  []*domain
	prefixes *lpm.Trie[*sources]
	resolved map[query]Hop
}

// sources are all that give some node a route to one prefix.
type sources struct {
	connected []attachment
	statics   map[int][]*config.Static // by node
	adverts   []advert
	learned   map[int]Learned // by node
}

// New returns the tables of the nodes, with no route from BGP.
func New(nodes []Node) *Tables {
	return (&Tables{nodes: nodes, domains: newDomains(nodes)}).With(nil)
}

// With returns the same nodes' tables when BGP has given them these routes, and no others.
func (t *Tables) With(learned []Learned) *Tables {
	next := &Tables{nodes: t.nodes, domains: t.domains, prefixes: new(lpm.Trie[*sources]), resolved: make(map[query]Hop)}
	for node := range t.nodes {
		next.addInterfaces(node)
		next.addStatics(node)
	}
	for _, route := range learned {
		next.sourcesOf(route.Prefix).learned[route.Node] = route
	}
	for _, d := range t.domains {
		next.advertiseSubnets(d)
	}
	for _, d := range t.domains {
		next.redistribute(d)
	}
	return next
}

func (t *Tables) sourcesOf(prefix netip.Prefix) *sources {
	s, known := t.prefixes.Get(prefix)
	if !known {
		s = &sources{statics: make(map[int][]*config.Static), learned: make(map[int]Learned)}
		t.prefixes.Insert(prefix, s)
	}
	return s
}

func (t *Tables) addInterfaces(node int) {
	for a := range attachments(t.nodes, node) {
		s := t.sourcesOf(a.address.Masked())
		s.connected = append(s.connected, a)
	}
}

func (t *Tables) addStatics(node int) {
	statics := t.nodes[node].VRF.Statics
	for i := range statics {
		s := t.sourcesOf(statics[i].Prefix)
		s.statics[node] = append(s.statics[node], &statics[i])
	}
}

// Prefixes returns, in order, every prefix to which some node may have a route.
func (t *Tables) Prefixes() (prefixes []netip.Prefix) {
	for prefix := range t.prefixes.All() {
		prefixes = append(prefixes, prefix)
	}
	return prefixes
}

// Knows reports whether some node may have a route to exactly that prefix.
func (t *Tables) Knows(prefix netip.Prefix) bool {
	_, known := t.prefixes.Get(prefix)
	return known
}

// Active returns a node's best route to exactly that prefix, BGP's aside.
func (t *Tables) Active(node int, prefix netip.Prefix) (Route, bool) {
	s, known := t.prefixes.Get(prefix)
	if !known {
		return Route{}, false
	}
	return t.best(s, query{node: node})
}

// Has reports whether a node has a route of any protocol to exactly that prefix.
func (t *Tables) Has(node int, prefix netip.Prefix) bool {
	s, known := t.prefixes.Get(prefix)
	return known && t.installed(s, query{node: node}).Hop.Reachable
}

// best chooses by distance, and then by metric. q holds the address to be reached, if there is one.
func (t *Tables) best(s *sources, q query) (best Route, found bool) {
	if i := slices.IndexFunc(s.connected, func(a attachment) bool { return a.node == q.node }); i >= 0 {
		on := s.connected[i].on
		return Route{Protocol: routemap.Connected, Tag: on.Tags[s.connected[i].address], Interface: on, Place: on.Place, Hop: s.across(q)}, true
	}
	consider := func(route Route) {
		if route.Hop.Reachable && (!found || route.Distance < best.Distance || route.Distance == best.Distance && route.Metric < best.Metric) {
			best, found = route, true
		}
	}
	for _, static := range s.statics[q.node] {
		consider(t.staticRoute(static, q))
	}
	for _, d := range t.domains {
		consider(d.route(q.node, s.adverts, t.nodes[q.node].Defaults.Distances))
	}
	return best, found
}

// unusable is the distance that keeps a route out of the table.
const unusable = 255

func (t *Tables) staticRoute(static *config.Static, q query) Route {
	node := &t.nodes[q.node]
	route := Route{
		Protocol: routemap.Static, Distance: static.Distance.Or(node.Defaults.Distances.Static),
		Tag: static.Tag, Gateway: static.NextHop, Attrs: &static.Attrs, Place: static.Place,
	}
	switch {
	case route.Distance == unusable && !node.Defaults.ExportsTable:
	case static.Discard:
		route.Hop = Hop{Reachable: true, Discards: true}
	case static.Interface != "":
		route.Hop = t.outOf(q.node, static)
	default:
		route.Hop = t.resolve(query{q.node, static.NextHop, q.depth + 1})
	}
	return route
}

// outOf returns the way of a static route that names its interface.
func (t *Tables) outOf(node int, static *config.Static) (hop Hop) {
	interfaces := t.nodes[node].Interfaces
	i := slices.IndexFunc(interfaces, func(f config.Interface) bool { return f.Name == static.Interface })
	if hop.Reachable = i >= 0 && !interfaces[i].Shutdown; !hop.Reachable {
		return hop
	}
	for _, address := range interfaces[i].Addresses {
		s, known := t.prefixes.Get(address.Masked())
		if !known {
			continue
		}
		for _, a := range s.connected {
			if a.node != node && (!static.NextHop.IsValid() || a.address.Addr() == static.NextHop) {
				hop.Routers = append(hop.Routers, a.node)
			}
		}
	}
	return hop
}
