package underlay

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// A protocol is one IGP.
type protocol struct {
	name      routemap.Protocol
	families  []config.Family
	adjacency func(*config.Interface) *config.Adjacency
}

var protocols = []protocol{
	{routemap.OSPF, []config.Family{config.IPv4}, func(f *config.Interface) *config.Adjacency { return f.OSPF }},
	{routemap.ISIS, []config.Family{config.IPv4, config.IPv6}, func(f *config.Interface) *config.Adjacency { return f.ISIS }},
	{routemap.OSPF, []config.Family{config.IPv6}, func(f *config.Interface) *config.Adjacency { return f.OSPFv3 }},
}

func (p protocol) settings(node Node) *config.IGP {
	if p.name == routemap.ISIS {
		return &node.VRF.ISIS
	}
	return &node.VRF.OSPF
}

func (p protocol) carries(prefix netip.Prefix) bool {
	return slices.Contains(p.families, config.FamilyOf(prefix.Addr()))
}

// overloadCost is added to the links out of a router that is to carry no transit (RFC 6987).
const overloadCost = 65535

// links returns those of the physical links over which the protocol has an adjacency.
func (p protocol) links(nodes []Node, physical []Link) (links []igp.Link) {
	for _, l := range physical {
		a, b := p.adjacency(l.Interfaces[0]), p.adjacency(l.Interfaces[1])
		if a == nil || b == nil || a.Passive || b.Passive || a.Area != b.Area {
			continue
		}
		from, to := nodes[l.Nodes[0]], nodes[l.Nodes[1]]
		link := igp.Link{A: from.Name, B: to.Name, Cost: p.cost(from, a), Reverse: p.cost(to, b), Place: a.Place}
		_ = link.Area.UnmarshalText([]byte(a.Area)) // IS-IS has none, and is all backbone
		links = append(links, link)
	}
	return links
}

func (p protocol) cost(node Node, a *config.Adjacency) igp.Cost {
	if p.settings(node).Overload {
		return (igp.Cost(a.Cost) + overloadCost) * igp.One
	}
	return igp.Cost(a.Cost) * igp.One
}

// A domain is all nodes that run one IGP.
type domain struct {
	protocol
	paths *igp.Paths
}

func newDomains(nodes []Node) (domains []*domain) {
	physical := Links(nodes)
	for _, p := range protocols {
		if links := p.links(nodes, physical); len(links) > 0 {
			domains = append(domains, &domain{p, newTopology(nodes, links).ShortestPaths()})
		}
	}
	return domains
}

// An advert is a node's announcement of a prefix in an IGP.
type advert struct {
	domain   *domain
	node     int
	metric   uint32
	tag      uint32
	external bool // redistributed
}

// externalMetric is what OSPF gives a redistributed route that has none.
const externalMetric = 20

func (t *Tables) advertise(prefix netip.Prefix, a advert) {
	s := t.sourcesOf(prefix)
	s.adverts = append(s.adverts, a)
	clear(t.resolved)
}

func (t *Tables) advertiseSubnets(d *domain) {
	for node := range t.nodes {
		for a := range attachments(t.nodes, node) {
			adjacency, subnet := d.adjacency(a.on), a.address.Masked()
			if adjacency == nil || !d.carries(subnet) {
				continue
			}
			if a.on.Loopback && d.name == routemap.OSPF { // RFC 2328 section 12.4.1
				subnet = netip.PrefixFrom(a.address.Addr(), a.address.Addr().BitLen())
			}
			t.advertise(subnet, advert{domain: d, node: node, metric: adjacency.Cost})
		}
	}
}

func (t *Tables) redistribute(d *domain) {
	for node := range t.nodes {
		settings := d.settings(t.nodes[node])
		if settings.DefaultOriginate {
			t.advertise(DefaultRoute(d.families[0]), advert{domain: d, node: node, metric: 1, external: true})
		}
		for _, r := range settings.Redistribute {
			for _, prefix := range t.Prefixes() {
				if tag, taken := t.takes(node, r, prefix); taken && d.carries(prefix) {
					t.advertise(prefix, advert{d, node, r.Metric.Or(externalMetric), tag, true})
				}
			}
		}
	}
}

// DefaultRoute returns 0.0.0.0/0 or ::/0.
func DefaultRoute(family config.Family) netip.Prefix {
	if family == config.IPv4 {
		return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
}

// takes reports whether a redistribution into an IGP takes a node's route to a prefix.
// Only Junos takes a default route, or one from iBGP, without being told to.
func (t *Tables) takes(node int, r config.Redistribution, prefix netip.Prefix) (tag uint32, taken bool) {
	s, _ := t.prefixes.Get(prefix)
	route := t.installed(s, query{node: node})
	if !route.Hop.Reachable || route.Protocol != r.From || config.FamilyOf(prefix.Addr()) != r.Family {
		return 0, false
	}
	internal := route.Protocol == routemap.BGP && !s.learned[node].External
	if (internal || prefix.Bits() == 0) && !t.nodes[node].Defaults.ExportsTable {
		return 0, false
	}
	local := routemap.Local{Protocol: route.Protocol, Tag: route.Tag, Internal: internal}
	taken = r.Policy.Run(&bgp.Route{Prefix: prefix}, &local, &routemap.Session{}, nil)
	return local.Tag, taken
}

// route returns a node's route by the best of the adverts that reach it: an
// internal one before an external one, which in OSPF is of type 2.
func (d *domain) route(node int, adverts []advert, distances config.Distances) (best Route) {
	var bestRank [3]uint32
	for _, a := range adverts {
		if a.domain != d || a.node == node {
			continue
		}
		route := Route{Protocol: d.name, External: a.external, Tag: a.tag, Hop: Between(d.paths, node, a.node)}
		rank := d.weigh(&route, a, distances)
		if route.Hop.Reachable && (!best.Hop.Reachable || slices.Compare(rank[:], bestRank[:]) < 0) {
			best, bestRank = route, rank
		}
	}
	return best
}

// weigh sets a route's distance and metric, and returns its rank among the protocol's own.
func (d *domain) weigh(route *Route, a advert, distances config.Distances) (rank [3]uint32) {
	cost := route.Hop.Cost
	switch route.Metric = cost + a.metric; {
	case d.name == routemap.ISIS:
		route.Distance = distances.ISIS
	case a.external:
		route.Distance, route.Metric, rank[0] = distances.OSPFExternal, a.metric, 1
	default:
		route.Distance = distances.OSPF
	}
	route.Hop.Cost, rank[1], rank[2] = route.Metric, route.Metric, cost
	return rank
}
