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
		if a == nil || b == nil || a.Passive || b.Passive || a.Area != b.Area || a.Levels != 0 && l.Levels() == 0 {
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
	type1    bool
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
			if adjacency := d.adjacency(a.on); adjacency != nil && d.carries(a.address) {
				for _, prefix := range d.prefixesOf(a) {
					t.advertise(prefix, advert{domain: d, node: node, metric: adjacency.Cost})
				}
			}
		}
	}
}

func (p protocol) prefixesOf(a attachment) []netip.Prefix {
	host, subnet := netip.PrefixFrom(a.address.Addr(), a.address.Addr().BitLen()), a.address.Masked()
	switch routes := p.adjacency(a.on).Loopback; {
	case !a.on.Loopback || p.name != routemap.OSPF || routes == config.SubnetRoute || host == subnet:
		return []netip.Prefix{subnet}
	case routes == config.HostRoute:
		return []netip.Prefix{host}
	}
	return []netip.Prefix{host, subnet}
}

func (t *Tables) redistribute(d *domain) {
	for node := range t.nodes {
		settings := d.settings(t.nodes[node])
		if settings.DefaultOriginate && (!settings.DefaultNeedsRoute || t.hasDefault(node, d)) {
			t.advertise(DefaultRoute(d.families[0]), advert{domain: d, node: node, metric: 1, external: true})
		}
		for _, r := range settings.Redistribute {
			for _, prefix := range t.Prefixes() {
				if a, taken := t.takes(node, r, prefix); taken && d.carries(prefix) {
					a.domain = d
					t.advertise(prefix, a)
				}
			}
		}
	}
}

// hasDefault reports whether a node's default route is from another protocol than the domain's.
func (t *Tables) hasDefault(node int, d *domain) bool {
	s, known := t.prefixes.Get(DefaultRoute(d.families[0]))
	if !known {
		return false
	}
	route := t.installed(s, query{node: node})
	return route.Hop.Reachable && route.Protocol != d.name
}

// DefaultRoute returns 0.0.0.0/0 or ::/0.
func DefaultRoute(family config.Family) netip.Prefix {
	if family == config.IPv4 {
		return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
}

// takes reports whether a redistribution into an IGP takes a node's route to a prefix.
// Only Junos takes a default route.
func (t *Tables) takes(node int, r config.Redistribution, prefix netip.Prefix) (_ advert, taken bool) {
	s, _ := t.prefixes.Get(prefix)
	route := t.installed(s, query{node: node})
	if !route.Hop.Reachable || route.Protocol != r.From || config.FamilyOf(prefix.Addr()) != r.Family {
		return advert{}, false
	}
	internal := route.Protocol == routemap.BGP && !s.learned[node].External
	if defaults := t.nodes[node].Defaults; !defaults.ExportsTable && (prefix.Bits() == 0 || internal && !defaults.RedistributesIBGP) {
		return advert{}, false
	}
	local := routemap.Local{Protocol: route.Protocol, Tag: r.Tag.Or(route.Tag), Internal: internal}
	seen := bgp.Route{Prefix: prefix, Attrs: bgp.Attrs{MED: bgp.Some(route.Metric)}}
	if taken = r.Policy.Run(&seen, &local, &routemap.Session{}, nil); local.MEDSet {
		r.Metric = seen.MED
	}
	return advert{node: node, metric: r.Metric.Or(externalMetric), tag: local.Tag, external: true, type1: r.Type1}, taken
}

// route returns a node's route by the best of the adverts that reach it: an
// internal one before an external one, and in OSPF type 1 before type 2.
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
	case a.type1:
		route.Distance, rank[0] = distances.OSPFExternal, 1
	case a.external:
		route.Distance, route.Metric, rank[0] = distances.OSPFExternal, a.metric, 2
	default:
		route.Distance = distances.OSPF
	}
	route.Hop.Cost, rank[1], rank[2] = route.Metric, route.Metric, cost
	return rank
}
