package ios

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

func (s *speaker) readNetwork(l *line) {
	n := config.Network{Place: l.place}
	if address, err := netip.ParseAddr(l.peek()); err == nil && address.Is4() && (len(l.words) == 1 || l.words[1] == "route-map" || l.words[1] == "backdoor") {
		l.word()
		n.Prefix = classful(address)
	} else {
		n.Prefix = l.prefix().Masked()
	}
	if l.take("route-map") {
		n.Policy = s.policies.chain(l.reference())
	}
	if !l.bad && !l.more() {
		s.Networks = append(s.Networks, n)
	}
}

// dropReplacedNetworks keeps the last statement about each prefix.
func (s *speaker) dropReplacedNetworks() {
	last := make(map[netip.Prefix]int)
	for _, n := range s.Networks {
		last[n.Prefix] = n.Place.Line
	}
	s.Networks = slices.DeleteFunc(s.Networks, func(n config.Network) bool { return n.Place.Line != last[n.Prefix] })
}

// classful returns the network of an address that is written without a mask.
func classful(address netip.Addr) netip.Prefix {
	length := 24
	switch first := address.As4()[0]; {
	case address.IsUnspecified():
		length = 0
	case first < 128:
		length = 8
	case first < 192:
		length = 16
	}
	return netip.PrefixFrom(address, length).Masked()
}

func (s *speaker) readAggregate(l *line) {
	a := config.Aggregate{Prefix: l.prefix().Masked(), InTable: s.aggregatesTable, CommonPath: s.keepsCommonPath, EveryPath: s.aggregatesLosers, Place: l.place}
	if s.name == frr.name {
		a.Attrs.MED = bgp.Some[uint32](0)
	}
	for known := true; known; {
		switch {
		case l.take("summary-only"):
			a.SummaryOnly = true
		case l.take("as-set"):
			a.ASSet = true
		case l.take("attribute-map", "route-map"):
			a.Policy = s.policies.chain(l.reference())
		case l.take("advertise-map", "match-map"):
			a.Contributors = s.policies.chain(l.reference())
		case l.take("suppress-map"):
			suppress := s.policies.chain(l.reference())
			a.Suppress = &suppress
		default:
			known = l.take("advertise-only")
		}
	}
	if !l.bad {
		s.Aggregates = append(s.Aggregates, a)
	}
}

func (s *speaker) readRedistribute(l *line, in scope) {
	r, ok := s.readRedistribution(l, in.family)
	if !ok {
		return
	}
	if r.From == routemap.Connected && s.connectedIsIGP {
		r.Policy = withOriginIGP(r.Policy, l.place)
	}
	for _, r.Family = range []config.Family{config.IPv4, config.IPv6} {
		if s.covers(in, r.Family) {
			s.Redistribute = append(s.Redistribute, r)
		}
	}
}

var sources = map[string]routemap.Protocol{
	"connected": routemap.Connected, "direct": routemap.Connected, "static": routemap.Static, "bgp": routemap.BGP, "isis": routemap.ISIS,
	"ospf": routemap.OSPF, "ospf3": routemap.OSPF, "ospfv3": routemap.OSPF, "ospf6": routemap.OSPF,
}

// readRedistribution reads what follows "redistribute", in an IGP or in BGP.
func (p *parser) readRedistribution(l *line, family config.Family) (r config.Redistribution, ok bool) {
	if l.take("ipv6") {
		family = config.IPv6
	}
	l.take("ipv4")
	from, known := sources[strings.ToLower(l.peek())]
	if !known {
		return r, false
	}
	l.take(strings.ToLower(l.peek()))
	options := []string{"route-map", "metric", "metric-type", "subnets", "match", "tag", "ip", "level-1", "level-2", "level-1-2", "include", "include-connected"}
	if from != routemap.Connected && from != routemap.Static && l.more() && !l.has(options...) {
		l.word() // the process
	}
	r = config.Redistribution{From: from, Family: family, InternalOnly: from == routemap.OSPF && p.internalOSPFOnly, Place: l.place}
	for known && !l.bad {
		switch {
		case l.take("route-map"):
			r.Policy = p.policies.chain(l.reference())
		case l.take("match"):
			readRouteTypes(l, &r)
		case l.take("metric-type"):
			r.Type1 = l.number() == 1
		case l.take("tag"):
			r.Tag = bgp.Some(l.number())
		case l.take("metric"):
			r.Metric = bgp.Some(l.number())
		default:
			known = l.take("subnets", "ip", "level-1", "level-2", "level-1-2", "include-connected")
		}
	}
	return r, !l.bad
}

// readRouteTypes reads which of OSPF's routes are taken. It leaves unread a choice of one external type.
func readRouteTypes(l *line, r *config.Redistribution) {
	internal, external := l.take("internal"), l.take("external 1 external 2") || !l.has("external 1", "external 2") && l.take("external")
	nssa := l.take("nssa-external 1 nssa-external 2", "nssa-external") // such areas have a finding of their own
	if r.InternalOnly, r.ExternalOnly = internal && !external, external && !internal; nssa && !internal && !external {
		r.InternalOnly, r.ExternalOnly = true, true
	}
}
