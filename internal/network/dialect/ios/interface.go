package ios

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// A port is an interface, and what its lines say about IGPs that are read later.
type port struct {
	*config.Interface
	bandwidth, speed uint32 // in kbit/s; 0 where not given
	switched         bool
	ospf             [2]membership
	isis             membership
}

// A membership is an interface's part in one IGP, before defaults are applied.
type membership struct {
	enabled bool
	process string // empty where the interface names none
	area    string
	cost    bgp.Optional[uint32]
	passive *bool

	wholeSubnet bool          // of a loopback, in OSPF
	levels      config.Levels // of IS-IS, if written
	level1Cost  bgp.Optional[uint32]
}

func (p *parser) readInterface(l *line) bool {
	switch {
	case l.negated, l.has("interface breakout", "interface defaults", "interface profile"):
		return false
	case l.take("iface"): // Cumulus Linux keeps addresses in /etc/network/interfaces
		port := p.port(l.word(), l)
		l.rest()
		p.readEach(l.children, port, p.readLinuxCommand)
	case l.take("interface", "int"):
		if l.has("range") {
			return slices.ContainsFunc(l.children, func(l *line) bool { return l.has("shutdown", "ip ospf", "isis", "vrf") })
		}
		port := p.port(p.interfaceName(l), l)
		port.VRF = l.vrfOr(port.VRF)
		l.take("point-to-point", "multipoint")
		p.readEach(l.children, port, p.readInterfaceCommand)
	default:
		return false
	}
	return true
}

func (p *parser) readEach(lines []*line, port *port, read func(*line, *port) bool) {
	for _, l := range lines {
		p.try(l, func(l *line) bool { return read(l, port) })
	}
}

func (p *parser) port(name string, l *line) *port {
	key := strings.ToLower(name)
	if p.ports[key] == nil {
		kind, _ := splitInterfaceName(key)
		f := &config.Interface{Name: name, Place: l.place, Tags: map[netip.Prefix]uint32{}, Loopback: kind == "loopback" || kind == "lo"}
		f.Shutdown = p.portsStartDown && (kind == "ethernet" || kind == "vlan")
		switched := p.portsStartSwitched && (kind == "ethernet" || kind == "port-channel") && !strings.Contains(name, ".")
		p.ports[key], p.router.Interfaces = &port{Interface: f, switched: switched}, append(p.router.Interfaces, f)
	}
	return p.ports[key]
}

// dropSwitchedAddresses removes the addresses that EOS keeps in the file, but does not use.
func (p *parser) dropSwitchedAddresses() {
	for _, port := range p.ports {
		if port.switched {
			port.Addresses = nil
		}
	}
}

func splitInterfaceName(name string) (kind, number string) {
	if i := strings.IndexAny(name, "0123456789"); i >= 0 {
		return name[:i], name[i:]
	}
	return name, ""
}

// interfaceKinds are the names that may be abbreviated, with their bandwidths in Mbit/s where the name tells.
var interfaceKinds = []struct {
	name      string
	bandwidth uint32
}{
	{"Ethernet", 0}, {"FastEthernet", 100}, {"GigabitEthernet", 1000}, {"TenGigabitEthernet", 10_000}, {"TwentyFiveGigE", 25_000},
	{"FortyGigabitEthernet", 40_000}, {"HundredGigE", 100_000}, {"Loopback", 0}, {"Port-channel", 1000}, {"Vlan", 1000},
	{"Serial", 0}, {"Tunnel", 0}, {"Management", 0},
}

// interfaceName reads a name such as "Gi0/1" or "loopback 0", and returns the one spelling of that interface.
func (p *parser) interfaceName(l *line) string {
	name := l.word()
	if p.name == frr.name {
		return name
	}
	kind, number := splitInterfaceName(name)
	if next := l.peek(); number == "" && next != "" && next[0] >= '0' && next[0] <= '9' {
		number = l.word()
	}
	for _, known := range interfaceKinds {
		if kind != "" && strings.HasPrefix(strings.ToLower(known.name), strings.ToLower(kind)) {
			kind = known.name
			break
		}
	}
	return kind + number
}

func (p *parser) readInterfaceCommand(l *line, port *port) bool {
	switch {
	case l.take("shutdown"):
		port.Shutdown = !l.negated
	case len(l.words) == 1 && l.take("switchport"):
		port.switched = !l.negated
	case l.take("ip address", "ipv6 address"):
		port.readAddress(l)
	case l.take("ip ospf", "ospfv3"):
		return port.readOSPF(l, strings.HasSuffix(l.keywords, "v3"))
	case l.take("ipv6 ospf", "ipv6 ospf6"):
		return port.readOSPF(l, true)
	case l.take("isis"):
		return port.isis.readISIS(l)
	case l.negated:
		return false
	case l.take("vrf forwarding", "ip vrf forwarding", "vrf member", "vrf"):
		port.VRF = p.router.VRF(vrfName(l.word())).Name
	case l.take("ip router ospf"):
		return port.ospf[config.IPv4].readArea(l)
	case l.take("ipv6 router ospfv3"):
		return port.ospf[config.IPv6].readArea(l)
	case l.take("ip router isis", "ipv6 router isis"):
		port.isis.enabled = true
		l.rest()
	case l.take("bandwidth"):
		if port.bandwidth = l.numberOr(0); p.name == frr.name {
			port.bandwidth *= 1000
		}
		l.rest()
	case l.take("speed"):
		port.speed = l.numberOr(0) * 1000
		l.rest()
	default:
		return l.take("ip", "ipv6") && l.has("unnumbered", "policy", "router") || l.has("inherit port-profile", "tunnel destination")
	}
	return true
}

func (port *port) readAddress(l *line) {
	switch {
	case l.negated && !l.more():
		ipv4 := strings.HasSuffix(l.keywords, "ip address")
		port.Addresses = slices.DeleteFunc(port.Addresses, func(a netip.Prefix) bool { return a.Addr().Is4() == ipv4 })
	case l.negated:
	case l.has("dhcp", "autoconfig") && port.isManagement(), l.has("use-link-local-only", "auto-config"), slices.Contains(l.words, "link-local"):
		l.rest()
	case l.has("dhcp", "negotiated", "autoconfig"):
	default:
		l.take("virtual")
		address := l.prefix()
		if l.take("secondary"); !l.bad {
			port.addAddress(address)
		}
		if l.take("tag") {
			port.Tags[address] = l.number()
		}
	}
}

func (port *port) isManagement() bool {
	names := strings.ToLower(port.Name + " " + port.VRF)
	return strings.Contains(names, "mgmt") || strings.Contains(names, "management")
}

func (p *parser) readLinuxCommand(l *line, port *port) bool {
	switch {
	case l.take("address"):
		for l.more() && !l.bad {
			if address := value(l, netip.ParsePrefix); !l.bad && !address.Addr().IsLoopback() {
				port.addAddress(address)
			}
		}
	case l.take("vrf"):
		port.VRF = p.router.VRF(vrfName(l.word())).Name
	case l.take("vrf-table"): // the device of a VRF serves as its loopback
		port.VRF, port.Loopback = p.router.VRF(port.Name).Name, true
		l.rest()
	case l.take("link-down"):
		port.Shutdown = l.word() == "yes"
	case l.take("gateway"):
		gateway := l.address()
		if everything, err := gateway.Prefix(0); err == nil && !l.bad {
			vrf := p.router.VRF(port.VRF)
			vrf.Statics = append(vrf.Statics, config.Static{Prefix: everything, NextHop: gateway, Place: l.place})
		}
	default:
		return l.take("post-up", "up") && l.has("ip route")
	}
	return true
}

// kilobits returns the bandwidth from which OSPF takes an interface's cost.
func (p *parser) kilobits(port *port) uint32 {
	kind, _ := splitInterfaceName(port.Name)
	byName := map[string]uint32{"Serial": 1544, "Tunnel": 100}[kind]
	for _, known := range interfaceKinds {
		if known.name == kind && known.bandwidth > 0 {
			byName = known.bandwidth * 1000
		}
	}
	return cmp.Or(port.bandwidth, port.speed, byName, p.ethernetBandwidth*1000)
}

// addAddress adds an address once, though FRR may repeat what Linux was told.
func (port *port) addAddress(address netip.Prefix) {
	if !slices.Contains(port.Addresses, address) {
		port.Addresses = append(port.Addresses, address)
	}
}
