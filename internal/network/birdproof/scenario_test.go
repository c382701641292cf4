//go:build linux

package birdproof

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

const (
	ownASN            = 64500
	prefixesInNetwork = 120
)

// A design is a way to lay out iBGP.
type design struct {
	name                        string
	reflectors, nested, addPath bool
	members                     int
}

var designs = []design{
	{name: "mesh", members: 1},
	{name: "reflectors", members: 1, reflectors: true},
	{name: "nested", members: 1, reflectors: true, nested: true},
	{name: "add-path", members: 1, reflectors: true, nested: true, addPath: true},
	{name: "confederation", members: 3},
	{name: "confederation+reflectors", members: 2, reflectors: true},
	{name: "confederation+add-path", members: 3, addPath: true},
}

// A scenario is a random network and the routes that its neighbours send. It is
// written out twice, as our file and as BIRD's, by code that shares nothing with the product's.
type scenario struct {
	design
	routerlab.Dice
	subnet byte // its addresses are in 10.subnet/16

	alwaysCompareMED, missingMEDAsWorst, ignorePathLength bool

	routers   []*router
	links     []igp.Link
	neighbors []*neighbor
	prefixes  []netip.Prefix
	routes    map[netip.Prefix][]bgp.Route
	vrps      []rpki.VRP
}

type router struct {
	name           string
	id, cluster    netip.Addr
	as             bgp.ASN // its member AS, or ownASN
	clients, peers []*router
	isClient       bool
	own            []netip.Prefix
}

func (r *router) String() string { return r.name }

func (r *router) relays() bool { return len(r.clients)+len(r.peers) > 0 }

func (r *router) hasSession(other *router) bool {
	return slices.Contains(r.clients, other) || slices.Contains(other.clients, r) || slices.Contains(r.peers, other) ||
		r != other && r.as == other.as && !r.isClient && !other.isClient
}

type neighbor struct {
	bgp.Peer
	name      string
	id        netip.Addr
	router    *router
	role      string
	ignoreMED bool
	terms     []phrase
}

func newScenario(seed uint64) *scenario {
	s := &scenario{design: designs[seed%uint64(len(designs))], Dice: routerlab.Dice{Rand: rand.New(rand.NewPCG(seed, 179))}, subnet: byte(seed)}
	s.alwaysCompareMED, s.missingMEDAsWorst, s.ignorePathLength = s.OneIn(6), s.OneIn(6), s.OneIn(8)
	s.addRouters()
	s.addLinks()
	s.addReflectors()
	s.joinMembers()
	s.addNeighbors()
	s.addRoutes()
	return s
}

func (s *scenario) address(block, host int) netip.Addr {
	return netip.AddrFrom4([4]byte{10, s.subnet, byte(block), byte(host + 1)})
}

func (s *scenario) addRouters() {
	for i, host := range s.Perm(7 + s.IntN(4)) {
		r := &router{name: fmt.Sprint("r", i), id: s.address(0, host), cluster: s.address(0, host), as: ownASN}
		if s.members > 1 {
			r.as = bgp.ASN(65001 + i%s.members)
		}
		s.routers = append(s.routers, r)
	}
}

// addLinks makes a random tree and a few cycles, without regard to the sessions.
func (s *scenario) addLinks() {
	order := s.Perm(len(s.routers))
	for i := 1; i < len(order)+3; i++ {
		a := i
		if a >= len(order) {
			a = 1 + s.IntN(len(order)-1)
		}
		link := igp.Link{A: s.routers[order[a]].name, B: s.routers[order[s.IntN(a)]].name, Cost: igp.Cost(1+s.IntN(6)) * igp.One}
		link.Reverse = routerlab.Pick(s, link.Cost, link.Cost, link.Cost+2*igp.One)
		if s.addPath && s.members > 1 { // no two exits may tie: see addNeighbors
			link.Cost, link.Reverse = igp.One<<i, igp.One<<i
		}
		s.links = append(s.links, link)
	}
}

func (s *scenario) addReflectors() {
	if !s.reflectors {
		return
	}
	top := max(2*s.members, routerlab.Pick(s, 2, 3))
	for i := top; i < len(s.routers); i++ {
		client, above := s.routers[i], s.routers[:top]
		if s.nested {
			above = s.routers[:i]
		}
		above = slices.DeleteFunc(slices.Clone(above), func(r *router) bool { return r.as != client.as })
		for _, j := range s.Perm(len(above))[:routerlab.Pick(s, 1, 1, 2)] {
			above[j].clients, client.isClient = append(above[j].clients, client), true
		}
	}
	if a, b := s.routers[0], s.routers[s.members]; len(a.clients) > 0 && len(b.clients) > 0 && s.OneIn(3) {
		b.cluster = a.cluster
	}
}

// joinMembers makes a chain of the member ASes, and up to two more sessions.
func (s *scenario) joinMembers() {
	for i := 1; i < s.members+2; i++ {
		a, b := routerlab.Pick(s, s.routers...), routerlab.Pick(s, s.routers...)
		if i < s.members {
			a, b = s.routers[i-1+s.members*s.IntN(2)], s.routers[i+s.members*s.IntN(2)]
		}
		if a.as != b.as && !a.hasSession(b) {
			a.peers, b.peers = append(a.peers, b), append(b.peers, a)
		}
	}
}

// addNeighbors draws from few ASes, so that MEDs meet. Two paths that one router
// sends by ADD-PATH can tie at every step, and then no RFC says which wins; so
// there such a router gets one neighbour at most.
func (s *scenario) addNeighbors() {
	for i, host := range s.Perm(8) {
		n := &neighbor{
			Peer: bgp.Peer{Addr: s.address(1, host), ASN: routerlab.Pick[bgp.ASN](s, 10, 20, 30)},
			name: fmt.Sprint("n", i), id: s.address(2, s.IntN(4)), router: routerlab.Pick(s, s.routers...),
			role: routerlab.Pick(s, "customer", "peer", "peer", "provider", "provider", "provider"), ignoreMED: s.OneIn(8),
		}
		for range s.IntN(4) {
			n.terms = append(n.terms, s.term(n))
		}
		if !s.addPath || !n.router.relays() || !slices.ContainsFunc(s.neighbors, func(other *neighbor) bool { return other.router == n.router }) {
			s.neighbors = append(s.neighbors, n)
		}
	}
}

func (s *scenario) addRoutes() {
	s.routes = map[netip.Prefix][]bgp.Route{}
	for i := range prefixesInNetwork {
		prefix := netip.PrefixFrom(netip.AddrFrom4([4]byte{100, byte(i)}), 16+s.IntN(10))
		s.prefixes = append(s.prefixes, prefix)
		if !s.OneIn(3) {
			s.vrps = append(s.vrps, rpki.VRP{Prefix: netip.PrefixFrom(prefix.Addr(), 16), MaxLength: 24, ASN: routerlab.Pick[bgp.ASN](s, 7, 8)})
		}
		if s.OneIn(20) {
			for _, r := range s.Perm(len(s.routers))[:routerlab.Pick(s, 1, 2)] {
				s.routers[r].own = append(s.routers[r].own, prefix)
			}
		}
		// Mostly the routes are close rivals, so that the later steps decide.
		role, varied := routerlab.Pick(s, s.neighbors...).role, s.OneIn(4)
		for _, n := range s.neighbors {
			if (varied || n.role == role) && !s.OneIn(6) {
				s.routes[prefix] = append(s.routes[prefix], s.route(n, prefix, varied))
			}
		}
	}
}

func (s *scenario) route(n *neighbor, prefix netip.Prefix, varied bool) bgp.Route {
	route := bgp.Route{Prefix: prefix, Peer: n.Peer, RouterID: n.id, Attrs: bgp.Attrs{
		Path:    bgp.NewPath(n.ASN, routerlab.Pick[bgp.ASN](s, 1, 2, 3), routerlab.Pick[bgp.ASN](s, 7, 8)),
		Origin:  bgp.OriginIGP,
		NextHop: n.Addr,
	}}
	if !s.OneIn(4) {
		route.MED = bgp.Some(s.Uint32N(4))
	}
	if s.OneIn(3) {
		route.Communities = []bgp.Community{routerlab.Pick[bgp.Community](s, 1<<16|1, 1<<16|2, 2<<16|1)}
	}
	if s.OneIn(5) {
		route.LargeCommunities = []bgp.LargeCommunity{{Global: 1, Local1: 1, Local2: s.Uint32N(2)}}
	}
	if varied {
		s.vary(&route)
	}
	return route
}

func (s *scenario) vary(route *bgp.Route) {
	route.Origin = routerlab.Pick(s, bgp.OriginIGP, bgp.OriginEGP, bgp.OriginIncomplete)
	route.Path = routerlab.Pick(s, route.Path, route.Path, bgp.NewPath(route.Peer.ASN, 7), route.Path.Append(bgp.Sequence, 4, 8),
		bgp.NewPath(route.Peer.ASN, 1).Append(bgp.Set, 5, 6), bgp.NewPath(route.Peer.ASN, ownASN, 7))
	if s.OneIn(6) {
		route.Communities = append(route.Communities, routerlab.Pick(s, bgp.NoExport, bgp.NoAdvertise, bgp.NoExportSubconfed))
	}
}
