package ios

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// readOSPF reads what follows "ip ospf" or "ipv6 ospf" on an interface.
func (port *port) readOSPF(l *line, ipv6 bool) bool {
	m := &port.ospf[config.IPv4]
	if ipv6 {
		m = &port.ospf[config.IPv6]
	}
	switch {
	case l.take("cost"):
		m.cost = l.setting()
	case l.take("passive-interface", "passive"):
		m.setPassive(!l.negated)
	case l.negated:
		return false
	case l.skip("network point-to-point", "advertise-subnet"):
		m.wholeSubnet = true
	case slices.Contains(l.words, "area"):
		return m.readArea(l)
	default:
		return l.has("shutdown", "prefix-suppression")
	}
	return true
}

func (m *membership) setPassive(passive bool) { m.passive = &passive }

// readArea reads "[PROCESS] area AREA".
func (m *membership) readArea(l *line) bool {
	if !l.has("area") {
		m.process = l.word()
	}
	l.take("ipv6")
	if m.enabled = l.take("area"); m.enabled {
		m.area = l.dottedQuad().String()
	}
	return true
}

// readISIS reads what follows "isis" on an interface.
func (m *membership) readISIS(l *line) bool {
	switch {
	case l.take("metric"):
		m.readMetric(l)
	case !l.negated && l.take("circuit-type"):
		m.levels = oneOf(l, config.LevelNames)
	case l.take("passive-interface", "passive"):
		m.setPassive(!l.negated)
		l.rest()
	case l.skip("enable"):
		m.enabled = !l.negated
	default:
		return !l.negated && l.has("shutdown", "ipv6 metric")
	}
	return true
}

// readMetric reads an IS-IS metric, with its level before or after it.
func (m *membership) readMetric(l *line) {
	first, second := !slices.Contains(l.words, "level-2"), !slices.Contains(l.words, "level-1")
	l.take("level-1", "level-2")
	cost := l.setting()
	if l.take("level-1", "level-2"); first {
		m.level1Cost = cost
	}
	if second {
		m.cost = cost
	}
}

// A process is one instance of OSPF or IS-IS in one VRF.
type process struct {
	*parser
	tag, vrf string
	igp      *config.IGP
	family   config.Family

	networks       []ospfNetwork
	passive        map[string]bool // by interface
	passiveDefault bool
	reference      uint32     // in Mbit/s
	everyPort      membership // what IS-IS says of all interfaces
}

// An ospfNetwork puts the interfaces whose addresses it covers into an area.
type ospfNetwork struct {
	address, wildcard uint32
	area              string
}

func (p *parser) newProcess(l *line, family config.Family) *process {
	r := &process{parser: p, family: family, passive: map[string]bool{}, reference: p.referenceBandwidth}
	if l.more() && !l.has("vrf") {
		r.tag = l.word()
	}
	r.vrf = l.vrfOr("")
	return r
}

func (p *parser) readOSPF(l *line, family config.Family) { p.newProcess(l, family).runOSPF(l.children) }

func (r *process) runOSPF(lines []*line) {
	r.igp = &r.router.VRF(r.vrf).OSPF
	r.readAll(lines, r.readOSPFCommand)
	for _, port := range r.ports {
		m := port.ospf[r.family]
		if !m.enabled {
			m.area, m.enabled = r.areaOf(port)
		}
		if m.enabled && port.VRF == r.vrf && (m.process == "" || m.process == r.tag) {
			adjacency := r.adjacency(port, m, r.ospfCost(port))
			if adjacency.Loopback = r.loopbackRoutes(port, m); r.family == config.IPv4 {
				port.OSPF = adjacency
			} else {
				port.OSPFv3 = adjacency
			}
		}
	}
}

func (r *process) loopbackRoutes(port *port, m membership) config.LoopbackRoutes {
	if m.wholeSubnet && r.name != frr.name {
		return config.SubnetRoute
	}
	if r.name == eos.name && port.Loopback && slices.ContainsFunc(port.Addresses, func(a netip.Prefix) bool { return !a.IsSingleIP() }) {
		r.note(config.NotModelled, port.Place, "whether OSPF on EOS advertises a loopback's subnet or its address is not modelled, so both are taken")
		return config.HostAndSubnetRoutes
	}
	return config.HostRoute
}

func (r *process) adjacency(port *port, m membership, defaultCost uint32) *config.Adjacency {
	passive, named := r.passive[port.Name]
	if m.passive != nil {
		passive = *m.passive
	} else if !named {
		passive = r.passiveDefault
	}
	return &config.Adjacency{Cost: m.cost.Or(defaultCost), Area: m.area, Passive: passive, Place: port.Place}
}

// areaOf returns the area of the narrowest network statement that covers an interface's first address.
func (r *process) areaOf(port *port) (area string, found bool) {
	i := slices.IndexFunc(port.Addresses, func(a netip.Prefix) bool { return a.Addr().Is4() })
	var narrowest uint32
	for _, n := range r.networks {
		if i >= 0 && (bitsOf(port.Addresses[i].Addr())^n.address)&^n.wildcard == 0 && (!found || n.wildcard < narrowest) {
			area, narrowest, found = n.area, n.wildcard, true
		}
	}
	return area, found
}

func (r *process) ospfCost(port *port) uint32 {
	const highestCost = 65535
	switch {
	case port.Loopback:
		return r.loopbackOSPFCost
	case r.reference == 0:
		return flatOSPFCost
	}
	return uint32(min(max(uint64(r.reference)*1000/uint64(r.kilobits(port)), 1), highestCost))
}

var harmlessIGPCommands = []string{
	"log-adjacency-changes", "log-adjacency", "log", "router-id", "ospf router-id", "ospf6 router-id", "timers", "bfd", "nsf", "nsr", "graceful-restart",
	"graceful-restart-helper", "max-lsa", "maximum-paths", "ispf", "capability", "mpls", "segment-routing", "fast-reroute", "name-lookup", "snmp",
	"net", "is-hostname", "hostname", "metric-style", "authentication", "authentication-type", "authentication-check", "area-password", "domain-password",
	"lsp-gen-interval", "lsp-refresh-interval", "max-lsp-lifetime", "lsp-mtu", "spf-interval", "prc-interval", "hello", "multi-topology", "topology",
}

func (r *process) readOSPFCommand(l *line) {
	switch {
	case l.take("network"):
		if !l.negated {
			r.readNetwork(l)
		}
	case l.take("auto-cost reference-bandwidth"):
		if r.reference = l.number(); l.take("gbps") {
			r.reference *= 1000
		}
		l.take("mbps")
	case l.take("max-metric router-lsa"):
		r.igp.Overload = !l.negated && !slices.Contains(l.rest(), "on-startup")
	case l.has("area") && slices.ContainsFunc(l.words, func(w string) bool { return strings.HasPrefix(w, "authentication") }):
		l.rest()
	case l.take("vrf"):
		inner := r.newProcess(&line{}, r.family)
		inner.tag, inner.vrf = r.tag, vrfName(l.word())
		inner.runOSPF(l.children)
	case l.take("address-family ipv6"):
		l.take("unicast")
		r.readAll(l.children, r.readOSPFCommand)
	default:
		r.readCommon(l)
	}
}

func (r *process) readNetwork(l *line) {
	var n ospfNetwork
	if prefix, ok := optional(l, netip.ParsePrefix); ok {
		n.address, n.wildcard = bitsOf(prefix.Addr()), ^uint32(0)>>prefix.Bits()
	} else {
		n.address, n.wildcard = bitsOf(l.address()), bitsOf(l.address())
	}
	l.bad = l.bad || !l.take("area")
	if n.area = l.dottedQuad().String(); !l.bad {
		r.networks = append(r.networks, n)
	}
}

// readCommon reads the commands that OSPF and IS-IS share.
func (r *process) readCommon(l *line) {
	switch {
	case l.skip(harmlessIGPCommands...), l.negated && l.skip("shutdown"):
	case l.take("passive-interface default"):
		r.passiveDefault = !l.negated
	case l.take("passive-interface"):
		r.passive[r.interfaceName(l)] = !l.negated
	case l.negated:
	case l.take("default-information originate"):
		r.readDefaultOriginate(l)
	case l.take("redistribute"):
		if redistribution, ok := r.readRedistribution(l, r.family); ok {
			r.igp.Redistribute = append(r.igp.Redistribute, redistribution)
		}
	}
}

// readDefaultOriginate knows that only IS-IS on IOS sends a default route that it lacks without being told to.
func (r *process) readDefaultOriginate(l *line) {
	always := l.take("always") || r.name == ios.name && r.igp == &r.router.VRF(r.vrf).ISIS
	r.igp.DefaultOriginate, r.igp.DefaultNeedsRoute = true, !always
}

func (p *parser) readISIS(l *line) {
	r := p.newProcess(l, config.IPv4)
	r.igp = &p.router.VRF(r.vrf).ISIS
	p.readAll(l.children, r.readISISCommand)
	for _, port := range p.ports {
		cost, m := p.isisCost, port.isis
		switch {
		case port.VRF != r.vrf:
			continue
		case r.passive[port.Name] && !port.isis.enabled: // IOS advertises such an interface, at no cost
			m.cost, m.level1Cost = bgp.Some[uint32](0), bgp.Some[uint32](0)
		case !port.isis.enabled:
			continue
		case port.Loopback:
			cost = p.loopbackISISCost
		}
		port.ISIS = r.adjacency(port, m, r.everyPort.cost.Or(cost))
		levels := cmp.Or(r.everyPort.levels, config.BothLevels)
		port.ISIS.SetLevels(cmp.Or(levels&m.levels, levels), m.level1Cost.Or(r.everyPort.level1Cost.Or(cost)), port.ISIS.Cost)
	}
}

func (r *process) readISISCommand(l *line) {
	switch {
	case l.take("set-overload-bit"):
		r.igp.Overload = !l.negated && !slices.Contains(l.rest(), "on-startup")
	case l.take("metric"):
		r.everyPort.readMetric(l)
	case !l.negated && l.take("is-type"):
		r.everyPort.levels = oneOf(l, config.LevelNames)
	case l.take("address-family"):
		if l.take("ipv4"); l.take("ipv6") {
			r.family = config.IPv6
		}
		l.take("unicast")
		r.readAll(l.children, r.readISISCommand)
		r.family = config.IPv4
	default:
		r.readCommon(l)
	}
}
