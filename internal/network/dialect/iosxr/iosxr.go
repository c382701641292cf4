// Package iosxr parses the configurations of Cisco IOS XR, with its routing policy language.
package iosxr

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// Dialects is IOS XR.
var Dialects = []config.Dialect{{Name: "iosxr", Recognize: recognize, Parse: parse}}

var defaults = config.Defaults{
	Distances:                   config.CiscoDistances,
	LocalWeight:                 32768,
	RedistributedOrigin:         bgp.OriginIncomplete,
	KeepsGateway:                true,
	MetricAsMED:                 true,
	ReflectsUnchanged:           true,
	RedistributesOSPFInterfaces: true,
	ResolvesByDefaultRoute:      true,
}

// ownLines begin lines that no other dialect has.
var ownLines = []string{"!! IOS XR", "end-policy", "end-set", "ipv4 address ", "router static", "use neighbor-group ", "interface MgmtEth0/"}

func recognize(text string) int {
	for line := range strings.Lines(text) {
		line = strings.TrimLeft(line, " ")
		if slices.ContainsFunc(ownLines, func(start string) bool { return strings.HasPrefix(line, start) }) {
			return 96
		}
	}
	return 0
}

type parser struct {
	*stanza.Reader
	*policies
	speeds map[string]uint32 // of each interface, in kbit/s
}

var (
	atTop       = stanza.Scope{Name: "the configuration"}
	inInterface = stanza.Scope{Name: "an interface"}
	inStatic    = stanza.Scope{Name: "a static route"}
	families    = [...]string{config.IPv4: "ipv4", config.IPv6: "ipv6"}
)

func parse(text, file string) (*config.Router, error) {
	r := stanza.NewReader(file, defaults)
	p := &parser{Reader: r, policies: newPolicies(r), speeds: map[string]uint32{}}
	root, err := p.statements(text)
	if err != nil {
		return nil, err
	}
	p.Router.VRF("")
	p.readInterfaces(root.Under("interface"))
	p.noteUnmodelled(root)
	for protocol, b := range root.Under("router").Each() {
		switch protocol {
		case "static":
			p.eachVRF(b, p.readStatics)
		case "ospf", "ospfv3":
			for _, process := range b.Each() {
				p.eachVRF(process, func(vrf *config.VRF, b stanza.Block) { p.readOSPF(vrf, b, protocol) })
			}
		case "isis":
			for _, process := range b.Each() {
				p.readISIS(process)
			}
		case "bgp":
			p.readBGP(b)
		case "rip", "eigrp":
			p.NotModelled(atTop, p.Place(b.Line()), protocol)
		}
	}
	p.Router.Policies = p.list(root)
	return p.Router, nil
}

// noteUnmodelled finds what is outside the routing protocols and yet changes routing,
// and the lines of a file that has lost its indentation.
func (p *parser) noteUnmodelled(root stanza.Block) {
	for _, keyword := range []string{"apply-group", "apply-template", "neighbor", "address-family", "area", "remote-as"} {
		if b := root.Under(keyword); b != nil {
			p.NotModelled(atTop, p.Place(b.Line()), keyword)
		}
	}
	for name, b := range root.Under("vrf").Each() {
		p.Router.VRF(name).Place = p.Place(b.Line())
		for _, family := range families {
			if imports := b.Under("address-family", family, "unicast", "import"); imports != nil {
				p.NotModelled(stanza.Scope{Name: "a VRF"}, p.Place(imports.Line()), "import")
			}
		}
	}
}

func (p *parser) eachVRF(b stanza.Block, read func(*config.VRF, stanza.Block)) {
	read(p.Router.VRF(""), b.Without("vrf"))
	for name, inner := range b.Under("vrf").Each() {
		read(p.Router.VRF(name), inner)
	}
}

var mediaSpeeds = map[string]uint32{
	"FastEthernet": 100e3, "TenGigE": 10e6, "TwentyFiveGigE": 25e6, "FortyGigE": 40e6, "FiftyGigE": 50e6, "HundredGigE": 100e6, "FourHundredGigE": 400e6,
}

func mediaSpeed(name string) uint32 {
	if speed, ok := mediaSpeeds[strings.TrimRight(name, "0123456789/.")]; ok {
		return speed
	}
	return 1e6
}

func (p *parser) readInterfaces(b stanza.Block) {
	b = b.Without("preconfigure")
	bundles := map[string]uint32{}
	for name, settings := range b.Each() {
		for _, id := range settings.Under("bundle", "id").Values() {
			bundles["Bundle-Ether"+id.Text] += mediaSpeed(name)
		}
	}
	for name, settings := range b.Each() {
		f := &config.Interface{Name: name, Loopback: strings.HasPrefix(name, "Loopback"), Place: p.Place(settings.Line())}
		parent, _, _ := strings.Cut(name, ".")
		p.speeds[name] = max(bundles[parent], mediaSpeed(name))
		p.Read(settings, inInterface, func(keyword string, c *stanza.Cursor) { p.readInterface(f, keyword, c) })
		f.Shutdown = f.Shutdown || parent != name && b.Has(parent, "shutdown")
		p.Router.Interfaces = append(p.Router.Interfaces, f)
	}
}

func (p *parser) readInterface(f *config.Interface, keyword string, c *stanza.Cursor) {
	switch {
	case keyword == "shutdown" || keyword == "no" && c.Take("shutdown"):
		f.Shutdown = keyword == "shutdown"
	case keyword == "vrf":
		f.VRF = p.Router.VRF(c.Word()).Name
	case keyword == "bandwidth":
		p.speeds[f.Name] = max(c.Number(), 1)
	case keyword == "apply-group" || keyword == "ipv4" && c.Take("unnumbered"):
		c.Fail()
	case (keyword == "ipv4" || keyword == "ipv6") && c.Take("address"):
		readAddress(f, c)
	}
	c.Rest()
}

func readAddress(f *config.Interface, c *stanza.Cursor) {
	address := c.InterfaceAddr()
	if c.AtNumber() {
		address = netip.PrefixFrom(address.Addr(), c.MaskLength())
	}
	at := len(f.Addresses)
	if address.Addr().Is4() && !c.Take("secondary") {
		at = 0
	}
	if c.Take("route-tag") {
		if f.Tags == nil {
			f.Tags = map[netip.Prefix]uint32{}
		}
		f.Tags[address] = c.Number()
	}
	if c.Take("eui-64") {
		c.Fail()
	}
	if c.OK() && !c.Take("link-local") {
		f.Addresses = slices.Insert(f.Addresses, at, address)
	}
}

func (p *parser) readStatics(vrf *config.VRF, b stanza.Block) {
	for _, family := range families {
		p.Read(b.Under("address-family", family, "unicast"), inStatic, func(prefix string, c *stanza.Cursor) {
			destination := p.At(prefix, c.Place.Line)
			static := config.Static{Prefix: destination.Prefix(), Place: c.Place}
			if readStatic(&static, c); !destination.OK() {
				c.Fail()
			} else if c.OK() {
				vrf.Statics = append(vrf.Statics, static)
			}
		})
	}
}

func readStatic(s *config.Static, c *stanza.Cursor) {
	for c.More() {
		_, notAddr := netip.ParseAddr(c.Peek())
		switch word := c.Peek(); {
		case notAddr == nil:
			s.NextHop = c.Addr()
		case c.AtNumber():
			s.Distance = bgp.Some(c.Number())
		case c.Take("tag"):
			s.Tag = c.Number()
		case c.Take("metric"):
			c.Number()
		case c.Take("Null0"):
			s.Discard = true
		case c.Take("description") || c.Take("bfd"):
			c.Rest()
		case c.Take("permanent"):
		case word != strings.ToLower(word) || strings.HasPrefix(word, "tunnel-"):
			s.Interface = c.Word()
		default:
			c.Fail()
		}
	}
}
