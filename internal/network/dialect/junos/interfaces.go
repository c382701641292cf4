package junos

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

var inInterface = stanza.Scope{Name: "an interface"}

func (p *parser) readInterfaces(b stanza.Block) {
	bundles := map[string]uint64{}
	for name, physical := range b.Each() {
		for _, options := range []string{"gigether-options", "ether-options"} {
			for _, bundle := range physical.Under(options, "802.3ad").Values() {
				bundles[bundle.Text] += speedOf(name, physical)
			}
		}
	}
	for name, physical := range b.Each() {
		for number, unit := range physical.Under("unit").Each() {
			f := &config.Interface{
				Name: name + "." + number, Loopback: name == "lo0", Place: p.Place(unit.Line()),
				Shutdown: physical.Has("disable") || unit.Has("disable"),
			}
			f.Addresses = slices.Concat(p.addresses(unit.Under("family", "inet")), p.addresses(unit.Under("family", "inet6")))
			if unit.Has("family", "inet") || unit.Has("family", "inet6") {
				p.Router.Interfaces = append(p.Router.Interfaces, f)
				p.speeds[f.Name] = cmp.Or(bandwidth(unit.Under("bandwidth")), bundles[name], speedOf(name, physical))
			}
		}
	}
}

// addresses returns those of one family. The primary one is marked so, or else is the lowest.
func (p *parser) addresses(family stanza.Block) []netip.Prefix {
	var primary, others []netip.Prefix
	for text, b := range family.Under("address").Each() {
		c := p.At(text, b.Line())
		switch address := c.InterfaceAddr(); {
		case !c.OK():
			p.NotModelled(inInterface, c.Place, "address")
		case address.Addr().IsLoopback():
		case b.Has("primary"):
			primary = append(primary, address)
		default:
			others = append(others, address)
		}
	}
	for _, keyword := range []string{"unnumbered-address", "dhcp"} {
		if b := family.Under(keyword); b != nil {
			p.NotModelled(inInterface, p.Place(b.Line()), keyword)
		}
	}
	slices.SortFunc(others, func(a, b netip.Prefix) int { return a.Addr().Compare(b.Addr()) })
	return append(primary, others...)
}

// assignInterfaces puts each interface in its routing instance.
func (p *parser) assignInterfaces(instances stanza.Block, managementInstance bool) {
	owners := map[string]string{}
	if managementInstance {
		for _, name := range []string{"fxp0.0", "em0.0", "me0.0", "vme.0", "re0:mgmt-0.0"} {
			owners[name] = "mgmt_junos"
		}
	}
	for name, b := range instances.Each() {
		for _, f := range b.Under("interface").Values() {
			owners[unitName(f.Text)] = name
		}
	}
	p.Router.VRF("")
	for _, f := range p.Router.Interfaces {
		f.VRF = p.Router.VRF(owners[f.Name]).Name
	}
}

// unitName adds unit 0 to a name that has none.
func unitName(name string) string {
	if strings.Contains(name, ".") {
		return name
	}
	return name + ".0"
}

// interfacesNamed returns the instance's interfaces with a name, with an address, or "all".
func (in *instance) interfacesNamed(name string) (found []*config.Interface) {
	addr, _ := netip.ParseAddr(name)
	unit := unitName(name)
	for _, f := range in.Router.Interfaces {
		hasAddr := slices.ContainsFunc(f.Addresses, func(a netip.Prefix) bool { return a.Addr() == addr })
		if f.VRF == in.vrf.Name && (name == "all" || f.Name == unit || hasAddr) {
			found = append(found, f)
		}
	}
	return found
}

var mediaSpeeds = map[string]uint64{"fe": 100e6, "ge": 1e9, "xe": 10e9, "et": 100e9}

func speedOf(name string, physical stanza.Block) uint64 {
	media, _, _ := strings.Cut(name, "-")
	return cmp.Or(bandwidth(physical.Under("speed")), mediaSpeeds[media], 1e9)
}

// bandwidth reads "10g", "100m" or bits per second. It returns 0 for anything else.
func bandwidth(b stanza.Block) (bits uint64) {
	for _, value := range b.Values() {
		digits := strings.TrimRight(strings.ToLower(value.Text), "kmg")
		n, _ := strconv.ParseUint(digits, 10, 44)
		bits = n * map[string]uint64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[strings.ToLower(value.Text)[len(digits):]]
	}
	return bits
}
