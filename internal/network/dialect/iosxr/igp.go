package iosxr

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

const (
	referenceBandwidth = 100 // of OSPF, in Mbit/s
	isisMetric         = 10
)

var (
	inOSPF      = stanza.Scope{Name: "OSPF"}
	inISIS      = stanza.Scope{Name: "IS-IS"}
	harmlessIGP = strings.Fields(`log router-id nsr nsf graceful-restart bfd timers authentication authentication-key message-digest-key
		hello-interval dead-interval retransmit-interval transmit-delay priority mtu-ignore mpls segment-routing prefix-sid adjacency-sid fast-reroute
		microloop max-lsa maximum maximum-paths address-family snmp trace spf neighbor net point-to-point hello-password
		lsp-password hello-padding hello-multiplier lsp-gen-interval lsp-refresh-interval max-lsp-lifetime lsp-mtu lsp-interval spf-interval
		metric-style single-topology hostname ispf csnp-interval security encryption`)
	inheritedOSPF = []string{"cost", "passive", "network", "loopback"}
	sources       = map[string]routemap.Protocol{
		"connected": routemap.Connected, "static": routemap.Static, "ospf": routemap.OSPF, "ospfv3": routemap.OSPF, "isis": routemap.ISIS, "bgp": routemap.BGP,
	}
)

func (p *parser) readOSPF(vrf *config.VRF, b stanza.Block, protocol string) {
	family, reference := config.IPv4, uint64(referenceBandwidth)
	if protocol == "ospfv3" {
		family = config.IPv6
	}
	p.Read(b.Without("area").Without(inheritedOSPF...), inOSPF, func(keyword string, c *stanza.Cursor) {
		switch {
		case keyword == "auto-cost" && c.Take("reference-bandwidth"):
			reference = uint64(c.Number())
		case keyword == "max-metric":
			c.Need("router-lsa")
			vrf.OSPF.Overload = vrf.OSPF.Overload || !strings.HasPrefix(c.Text(), "on-")
		default:
			p.readIGP(&vrf.OSPF, family, keyword, c)
		}
	})
	for id, area := range b.Under("area").Each() {
		for name, own := range area.Under("interface").Each() {
			f := p.Router.Interface(name)
			if f == nil {
				continue
			}
			a := &config.Adjacency{Area: p.At(id, area.Line()).ID().String(), Cost: 1, Place: p.Place(own.Line())}
			if !f.Loopback {
				a.Cost = uint32(min(max(reference*1000/uint64(p.speeds[name]), 1), math.MaxUint16))
			}
			p.Read(own.Inherit(area.Without("interface"), b.Only(inheritedOSPF...)), inOSPF, readAdjacency(a))
			*[...]**config.Adjacency{config.IPv4: &f.OSPF, config.IPv6: &f.OSPFv3}[family] = a
		}
	}
}

func readAdjacency(a *config.Adjacency) func(string, *stanza.Cursor) {
	return func(keyword string, c *stanza.Cursor) {
		switch keyword {
		case "cost":
			a.Cost = c.Number()
		case "network", "loopback":
			if slices.Contains([]string{"point-to-point", "stub-network", "stub-network enable"}, c.Text()) {
				a.Loopback = config.SubnetRoute
			}
		case "passive":
			a.Passive = !c.Take("disable")
			c.Take("enable")
		default:
			c.SkipIf(keyword, harmlessIGP)
		}
	}
}

func (p *parser) readIGP(igp *config.IGP, family config.Family, keyword string, c *stanza.Cursor) {
	switch keyword {
	case "redistribute":
		igp.Redistribute = p.redistribute(igp.Redistribute, family, c)
	case "default-information":
		c.Need("originate")
		always := c.Take("always") || igp == &p.Router.VRF("").ISIS
		igp.DefaultOriginate, igp.DefaultNeedsRoute = true, !always
		if c.More() {
			c.Fail()
		}
	default:
		c.SkipIf(keyword, harmlessIGP)
	}
}

// redistribute reads "ospf 1 metric 5 route-policy NAME".
func (p *parser) redistribute(list []config.Redistribution, family config.Family, c *stanza.Cursor) []config.Redistribution {
	r := config.Redistribution{From: stanza.OneOf(c, sources), Family: family, Place: c.Place}
	if r.From != routemap.Connected && r.From != routemap.Static {
		c.Word() // the process
	}
	for c.More() {
		switch option := c.Word(); option {
		case "metric":
			r.Metric = bgp.Some(c.Number())
		case "route-policy":
			r.Policy = p.attached(c, stanza.Scope{})
		case "metric-type":
			r.Type1 = c.Word() == "1"
		case "tag":
			r.Tag = bgp.Some(c.Number())
		case "match":
			r.InternalOnly, r.ExternalOnly = c.Take("internal"), c.Take("external")
			if r.InternalOnly && r.ExternalOnly {
				r.InternalOnly, r.ExternalOnly = false, false
			}
		case "level-1", "level-2", "level-1-2":
		default:
			c.Fail()
		}
	}
	if !c.OK() {
		return list
	}
	return append(list, r)
}

func (p *parser) readISIS(b stanza.Block) {
	igp, inherited, levels := &p.Router.VRF("").ISIS, stanza.Block(nil), config.BothLevels
	p.Read(b.Without("interface"), inISIS, func(keyword string, c *stanza.Cursor) {
		switch keyword {
		case "set-overload-bit":
			igp.Overload = !strings.HasPrefix(c.Text(), "on-startup")
		case "is-type":
			levels = stanza.OneOf(c, config.LevelNames)
		default:
			c.SkipIf(keyword, harmlessIGP)
		}
	})
	for family, name := range slices.Backward(families[:]) {
		settings := b.Under("address-family", name, "unicast")
		inherited = append(inherited, settings.Only("metric")...)
		p.Read(settings.Without("metric"), inISIS, func(keyword string, c *stanza.Cursor) { p.readIGP(igp, config.Family(family), keyword, c) })
	}
	for name, own := range b.Under("interface").Each() {
		f, a := p.Router.Interface(name), &config.Adjacency{Cost: isisMetric, Place: p.Place(own.Line())}
		if f == nil || own.Has("shutdown") || !own.Has("address-family") {
			continue
		}
		settings := own.Under("address-family", "ipv4", "unicast").Inherit(own.Under("address-family", "ipv6", "unicast"), own)
		if own.Has("passive") {
			a.Cost = 0
		} else {
			settings = settings.Inherit(inherited)
		}
		p.readCircuit(a, settings, levels)
		f.ISIS = a
	}
}

// readCircuit reads an interface's settings in IS-IS.
func (p *parser) readCircuit(a *config.Adjacency, settings stanza.Block, levels config.Levels) {
	first, second := a.Cost, a.Cost
	p.Read(settings, inISIS, func(keyword string, c *stanza.Cursor) {
		switch keyword {
		case "circuit-type":
			levels = cmp.Or(levels&stanza.OneOf(c, config.LevelNames), levels)
		case "metric":
			switch metric := c.Number(); {
			case c.Take("level", "1"):
				first = metric
			case c.Take("level", "2"):
				second = metric
			default:
				first, second = metric, metric
			}
		default:
			readAdjacency(a)(keyword, c)
		}
	})
	a.SetLevels(levels, first, second)
}
