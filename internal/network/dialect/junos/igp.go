package junos

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

const (
	referenceBandwidth = 100e6 // of OSPF
	isisMetric         = 10
	narrowMetric       = 63 // the most without wide-metrics-only
)

var (
	inOSPF      = stanza.Scope{Name: "OSPF"}
	inISIS      = stanza.Scope{Name: "IS-IS"}
	harmlessIGP = strings.Fields(`traceoptions graceful-restart spf-options spf-delay traffic-engineering authentication authentication-key
		authentication-type authentication-key-chain hello-authentication-key hello-authentication-type hello-authentication-key-chain
		no-authentication-check loose-authentication-check no-hello-authentication no-csnp-authentication no-psnp-authentication ipsec-sa
		bfd-liveness-detection family interface-type point-to-point priority hello-interval dead-interval hold-time retransmit-interval transit-delay
		lsp-lifetime lsp-interval lsp-refresh-interval lsa-refresh-interval csnp-interval hello-padding checksum max-lsp-size ldp-synchronization link-protection
		node-link-protection no-eligible-backup backup-spf-options post-convergence-lfa source-packet-routing te-metric database-protection
		prefix-export-limit wide-metrics-only reference-bandwidth export no-rfc-1583 flood-reduction neighbor poll-interval enable
		ipv4-adjacency-segment ipv6-adjacency-segment no-adjacency-holddown`)
)

func (in *instance) readIGPOption(igp *config.IGP) func(string, *stanza.Cursor) {
	return func(keyword string, c *stanza.Cursor) {
		switch keyword {
		case "overload": // with a timeout it only lasts while the router starts
			igp.Overload = !c.Take("timeout")
			c.Rest()
		case "rib-group", "rib-groups":
			in.readRIBGroup(c)
		default:
			c.SkipIf(keyword, harmlessIGP)
		}
	}
}

// eachInterface visits the interfaces of a block. What is said of "all" counts only where an interface is not named.
func (in *instance) eachInterface(b stanza.Block, visit func(*config.Interface, stanza.Block, bool)) {
	for name, settings := range b.Under("interface").Each() {
		for _, f := range in.interfacesNamed(name) {
			visit(f, settings, name == "all")
		}
	}
}

// join sets an interface's adjacency, which is nil where the protocol is disabled on it.
func join(slot **config.Adjacency, a *config.Adjacency, byAll bool, named map[**config.Adjacency]bool) {
	if !byAll || !named[slot] {
		*slot, named[slot] = a, !byAll
	}
}

func (in *instance) readOSPF(b stanza.Block, protocol string) {
	in.Read(b.Without("area"), inOSPF, in.readIGPOption(&in.vrf.OSPF))
	reference, named := cmp.Or(bandwidth(b.Under("reference-bandwidth")), referenceBandwidth), map[**config.Adjacency]bool{}
	family := config.IPv4
	if protocol == "ospf3" {
		family = config.IPv6
	}
	for id, area := range b.Under("area").Each() {
		in.Read(area.Without("interface"), inOSPF, func(_ string, c *stanza.Cursor) { c.Fail() })
		in.eachInterface(area, func(f *config.Interface, settings stanza.Block, byAll bool) {
			a := &config.Adjacency{Area: in.At(id, area.Line()).ID().String(), Cost: in.costOf(f, reference, math.MaxUint16), Loopback: config.HostAndSubnetRoutes}
			slot := [...]**config.Adjacency{config.IPv4: &f.OSPF, config.IPv6: &f.OSPFv3}[family]
			join(slot, in.adjacency(a, settings, inOSPF), byAll, named)
		})
	}
	in.redistribute(&in.vrf.OSPF, b.Under("export").Values(), use{instance: in, protocol: routemap.OSPF}, family)
}

func (in *instance) costOf(f *config.Interface, reference, highest uint64) uint32 {
	if f.Loopback {
		return 0
	}
	return uint32(min(max(reference/in.speeds[f.Name], 1), highest))
}

// adjacency reads an interface's settings into a, and returns nil if they disable it.
func (in *instance) adjacency(a *config.Adjacency, b stanza.Block, scope stanza.Scope) *config.Adjacency {
	a.Place = in.Place(b.Line())
	in.Read(b.Without("disable"), scope, func(keyword string, c *stanza.Cursor) {
		switch keyword {
		case "metric":
			a.Cost = c.Number()
		case "passive":
			a.Passive = true
			c.Rest()
		default:
			c.SkipIf(keyword, harmlessIGP)
		}
	})
	if b.Has("disable") {
		return nil
	}
	return a
}

func (in *instance) readISIS(b stanza.Block) {
	in.Read(b.Without("interface", "level"), inISIS, in.readIGPOption(&in.vrf.ISIS))
	for _, level := range b.Under("level").Each() {
		in.Read(level.Without("disable"), inISIS, in.readIGPOption(&in.vrf.ISIS))
	}
	reference, named := bandwidth(b.Under("reference-bandwidth")), map[**config.Adjacency]bool{}
	in.eachInterface(b, func(f *config.Interface, settings stanza.Block, byAll bool) {
		join(&f.ISIS, in.circuit(f, settings, b, reference), byAll, named)
	})
	in.redistribute(&in.vrf.ISIS, b.Under("export").Values(), use{instance: in, protocol: routemap.ISIS}, config.IPv4, config.IPv6)
}

// circuit returns an interface's adjacency in IS-IS, or nil if both levels are disabled on it.
func (in *instance) circuit(f *config.Interface, settings, protocol stanza.Block, reference uint64) (a *config.Adjacency) {
	var levels config.Levels
	var costs [2]uint32
	for i, level := range []string{"1", "2"} {
		at := &config.Adjacency{Cost: isisMetric}
		if reference > 0 || f.Loopback {
			at.Cost = in.costOf(f, reference, 1<<24-1)
		}
		if protocol.Has("level", level, "disable") || in.adjacency(at, slices.Concat(settings.Without("level"), settings.Under("level", level)), inISIS) == nil {
			continue
		}
		if costs[i] = at.Cost; !protocol.Has("level", level, "wide-metrics-only") {
			costs[i] = min(at.Cost, narrowMetric)
		}
		if a == nil || a.Passive && !at.Passive {
			a, levels = at, 0
		}
		if a.Passive == at.Passive {
			levels |= config.Level1 << i
		}
	}
	if a != nil {
		a.SetLevels(levels, costs[0], costs[1])
	}
	return a
}

// redistribute turns an IGP's export policies into a redistribution from each protocol that they may accept.
func (in *instance) redistribute(igp *config.IGP, names []stanza.Word, u use, families ...config.Family) {
	if len(names) == 0 {
		return
	}
	policies := slices.Concat(in.exportable(names[0].Line), in.policies.chain(names, u, stanza.Scope{}))
	chain := routemap.NewChain(policies...).ByDefault(routemap.Never())
	for _, from := range []routemap.Protocol{routemap.Connected, routemap.Static, routemap.Aggregate, routemap.OSPF, routemap.ISIS, routemap.BGP} {
		for _, family := range families {
			if from != u.protocol && in.policies.mayAccept(names, from) {
				igp.Redistribute = append(igp.Redistribute, config.Redistribution{From: from, Family: family, Policy: chain, Place: in.Place(names[0].Line)})
			}
		}
	}
}

// exportable returns a filter of the routes that no export policy is offered:
// the router's own addresses, and static routes with no-readvertise.
func (in *instance) exportable(line int) []*routemap.Policy {
	hidden := routemap.ProtocolIn(routemap.Host)
	if in.unexported != nil {
		hidden = routemap.Any(hidden, routemap.All(routemap.ProtocolIn(routemap.Static), routemap.InPrefixes(rulesOf(in.unexported, nil)...)))
	}
	return []*routemap.Policy{routemap.NewFilter("no-readvertise", in.Place(line), routemap.Not(hidden))}
}
