//go:build linux

package frrproof

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

// A scenario is a random network of several ASes.
type scenario struct {
	routerlab.Dice
	routers []*router
	links   [][2]*router // the interface of link i is "e<i>" at both ends
}

// A router is the parts of a configuration while they are written.
type router struct {
	name, loopback            string
	index, asn                int
	interfaces, statics, igp  routerlab.Text
	policies, speaker, family routerlab.Text
	neighbors                 []string // the addresses of the external ones
	names                     int      // given out to lists and route maps
}

var asns = []int{10, 20, 30, 400, 65001, 65002, 4200000001}

func newScenario(dice *rand.Rand) *scenario {
	s, order := &scenario{Dice: routerlab.Dice{Rand: dice}}, dice.Perm(len(asns))
	for i, size := range []int{3 + s.IntN(2), 1 + s.IntN(2), 1, 1} {
		s.addAS(asns[order[i]], size)
	}
	s.joinASes()
	core := s.routers
	for _, r := range core {
		s.aggregate(r)
	}
	for range 2 {
		s.addSite(asns[order[4]], routerlab.Pick(s, core...))
	}
	for _, r := range s.routers {
		s.originate(r)
	}
	return s
}

// addSite adds a router with one session. Only there may an AS be hidden from the
// check for loops: elsewhere a route could go round for ever.
func (s *scenario) addSite(asn int, provider *router) {
	s.addAS(asn, 1)
	site := s.routers[len(s.routers)-1]
	addresses := s.addExternal(provider, site, " no-prepend replace-as")
	s.optionsOf(site, addresses[0])(3, "allowas-in 1")
	option := s.optionsOf(provider, addresses[1])
	option(3, "as-override")
	option(2, "remove-private-AS"+routerlab.Pick(s, "", " all", " replace-AS", " all replace-AS"))
}

// addAS adds routers that OSPF joins, in a full mesh or under one or two reflectors.
func (s *scenario) addAS(asn, size int) {
	first := len(s.routers)
	for range size {
		s.addRouter(asn)
	}
	members, reflectors := s.routers[first:], routerlab.Pick(s, 0, 1, 1, 2)
	for i, r := range members {
		for j, other := range members[:i] {
			if j == i-1 || s.OneIn(2) {
				s.addInternalLink(r, other)
			}
			if reflectors == 0 || j < reflectors {
				s.addInternal(r, other, false)
				s.addInternal(other, r, reflectors > 0 && i >= reflectors)
			}
		}
	}
}

func (s *scenario) addRouter(asn int) {
	r := &router{index: len(s.routers), asn: asn}
	r.name, r.loopback = fmt.Sprint("r", r.index), fmt.Sprintf("10.0.%d.%d", s.IntN(256), r.index+1)
	r.interfaces.Line("ip forwarding\ninterface lo\n no shutdown\n ip address %s/32\n ip address 30.0.0.%d/32\nexit", r.loopback, r.index+1)
	r.igp.Line("interface lo\n ip ospf area 0\nexit")
	r.speaker.LineIf(!s.OneIn(8), " no bgp ebgp-requires-policy")
	for _, option := range []string{"always-compare-med", "bestpath med missing-as-worst", "route-reflector allow-outbound-policy"} {
		r.speaker.LineIf(s.OneIn(6), " bgp %s", option)
	}
	s.routers = append(s.routers, r)
}

// addLink returns the addresses of its ends. ospf gives each end's lines about OSPF.
func (s *scenario) addLink(a, b *router, ospf func() string) (addresses [2]string) {
	for side, r := range []*router{a, b} {
		addresses[side] = fmt.Sprintf("10.1.%d.%d", len(s.links), side+1)
		r.interfaces.Line("interface e%d\n no shutdown\n ip address %s/24\nexit", len(s.links), addresses[side])
		r.igp.Line("interface e%d\n%sexit", len(s.links), ospf())
	}
	s.links = append(s.links, [2]*router{a, b})
	return addresses
}

func (s *scenario) ospf() string {
	return fmt.Sprintf(" ip ospf area 0\n ip ospf cost %d\n", 1+s.IntN(4))
}

func (s *scenario) addInternalLink(a, b *router) {
	s.addLink(a, b, func() string {
		return s.ospf() + " ip ospf network point-to-point\n ip ospf hello-interval 1\n ip ospf dead-interval 600\n"
	})
}

// joinASes connects each router to an earlier AS, or to several.
func (s *scenario) joinASes() {
	for i, r := range s.routers {
		foreign := slices.DeleteFunc(slices.Clone(s.routers[:i]), func(other *router) bool { return other.asn == r.asn })
		for _, j := range s.Perm(len(foreign))[:min(len(foreign), 2+s.IntN(2))] {
			s.addExternal(r, foreign[j], " no-prepend")
		}
	}
}

// addExternal puts the link's subnet into OSPF at most ends. At the others, only next-hop-self makes its routes usable.
func (s *scenario) addExternal(a, b *router, localASOptions string) (addresses [2]string) {
	addresses = s.addLink(a, b, func() string {
		return routerlab.Pick(s, "", s.ospf()+" ip ospf passive\n", s.ospf()+" ip ospf passive\n")
	})
	shown, alias := a.asn, s.OneIn(6)
	if alias {
		shown = 900 + len(s.links)
	}
	s.addSession(a, addresses[1], b.asn)
	s.addSession(b, addresses[0], shown)
	a.speaker.LineIf(alias, " neighbor %s local-as %d%s", addresses[1], shown, routerlab.Pick(s, "", localASOptions))
	s.addExternalOptions(a, addresses[1])
	s.addExternalOptions(b, addresses[0])
	return addresses
}

func (s *scenario) addSession(r *router, address string, asn int) {
	r.speaker.Line(" neighbor %s remote-as %d\n neighbor %[1]s timers connect 1\n neighbor %[1]s timers 600 1800", address, asn)
}

func (s *scenario) addInternal(r, other *router, client bool) {
	s.addSession(r, other.loopback, r.asn)
	r.speaker.Line(" neighbor %s update-source lo", other.loopback)
	option := s.optionsOf(r, other.loopback)
	r.family.LineIf(client, "  neighbor %s route-reflector-client", other.loopback)
	option(2, routerlab.Pick(s, "next-hop-self", "next-hop-self", "next-hop-self force"))
	option(8, "addpath-tx-all-paths")
	s.addFilters(r, other.loopback, 8)
}

func (s *scenario) addExternalOptions(r *router, address string) {
	r.neighbors = append(r.neighbors, address)
	option := s.optionsOf(r, address)
	option(10, fmt.Sprint("weight ", 1+s.IntN(3)))
	option(8, "default-originate")
	r.family.LineIf(s.OneIn(8), "  no neighbor %s send-community%s", address, routerlab.Pick(s, "", " large", " all"))
	r.speaker.LineIf(s.OneIn(8), " neighbor %s sender-as-path-loop-detection", address)
	s.addFilters(r, address, 2)
}

// optionsOf returns a function that gives a neighbour an option once in n times.
func (s *scenario) optionsOf(r *router, address string) func(n int, option string) {
	return func(n int, option string) { r.family.LineIf(s.OneIn(n), "  neighbor %s %s", address, option) }
}

func (s *scenario) addFilters(r *router, address string, rarity int) {
	for _, direction := range []string{"in", "out"} {
		if s.OneIn(rarity) {
			r.family.Line("  neighbor %s route-map %s %s", address, s.routeMap(r, true), direction)
		}
		if s.OneIn(5 * rarity) {
			r.family.Line("  neighbor %s prefix-list %s %s", address, s.prefixList(r), direction)
		}
		if s.OneIn(5 * rarity) {
			r.family.Line("  neighbor %s filter-list %s %s", address, s.pathList(r), direction)
		}
	}
}

const blocks = 4 // 20.0.0.0/16 and on, of which routers announce parts

func (s *scenario) prefix() string {
	return fmt.Sprintf("20.%d.%d.0/%d", s.IntN(blocks), 16*s.IntN(6), routerlab.Pick(s, 20, 24))
}

func (s *scenario) originate(r *router) {
	for range 5 {
		prefix := s.prefix()
		r.statics.LineIf(!s.OneIn(8), "ip route %s blackhole", prefix)
		r.family.LineIf(!s.OneIn(4), "  network %s%s", prefix, s.attached(r))
	}
	r.family.LineIf(s.OneIn(3), "  redistribute static%s", s.attached(r))
	// FRR flaps without end on a route that holds its own next hop, so the links' subnets stay out of BGP.
	r.policies.Line("ip prefix-list SERVICES seq 5 permit 30.0.0.0/8 le 32\nroute-map SERVICES permit 10\n match ip address prefix-list SERVICES\nexit")
	r.family.LineIf(s.OneIn(3), "  redistribute connected route-map SERVICES")
	if len(r.neighbors) > 0 {
		r.statics.Line("ip route 20.0.%d.0/24 %s", 200+r.index, routerlab.Pick(s, r.neighbors...))
	}
}

func (s *scenario) aggregate(r *router) {
	r.family.LineIf(s.OneIn(3), "  aggregate-address 20.%d.0.0/16%s", s.IntN(blocks), routerlab.Pick(s, "", "", " summary-only"))
}

func (s *scenario) attached(r *router) string {
	if s.OneIn(3) {
		return " route-map " + s.routeMap(r, false)
	}
	return ""
}

// parts returns each daemon's configuration. It makes the choice independent of the order in which routes come, and the timers short.
func (r *router) parts() [len(daemons)]string {
	var ospf, bgp routerlab.Text
	ospf.Line("%srouter ospf\n ospf router-id %s\n timers throttle spf 0 50 200\n timers throttle lsa all 0\n timers lsa min-arrival 0\nexit", &r.igp, r.loopback)
	bgp.Line("%srouter bgp %d\n bgp router-id %s\n bgp deterministic-med\n bgp bestpath compare-routerid\n coalesce-time 10", &r.policies, r.asn, r.loopback)
	bgp.Line("%s address-family ipv4 unicast\n%s exit-address-family\nexit", &r.speaker, &r.family)
	return [...]string{r.interfaces.String(), r.statics.String(), ospf.String(), bgp.String()}
}

func (r *router) config() string {
	parts := r.parts()
	return "frr defaults traditional\n" + strings.Join(parts[:], "")
}
