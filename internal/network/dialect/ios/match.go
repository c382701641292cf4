package ios

import (
	"net/netip"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

// readMatch reads what follows "match". It leaves unread what is not modelled.
func (ps *policies) readMatch(l *line) routemap.Condition {
	switch {
	case l.take("ip"):
		return ps.readAddressMatch(l, config.IPv4)
	case l.take("ipv6"):
		return ps.readAddressMatch(l, config.IPv6)
	case l.take("as-path length"):
		return readComparison(l, routemap.PathLength)
	case l.take("as-path"):
		return anyOf(l, func() routemap.Condition { return ps.permits(pathList, l.reference(), hasEach) })
	case l.has("community instances"):
	case l.take("community"):
		return ps.readCommunityMatch(l, communityList)
	case l.take("large-community"):
		return ps.readCommunityMatch(l, largeList)
	case l.take("extcommunity"):
		return ps.readCommunityMatch(l, extendedList)
	case l.take("metric"):
		return readNumbers(l, routemap.MED)
	case l.take("local-preference"):
		return readNumbers(l, routemap.LocalPref)
	case l.take("tag"):
		return readNumbers(l, routemap.Tag)
	case l.take("origin"):
		return routemap.OriginIs(oneOf(l, origins))
	case l.take("rpki", "origin-as validity"):
		return routemap.ValidityIn(oneOf(l, validities))
	case l.take("source-protocol"):
		return anyOf(l, func() routemap.Condition { return routemap.ProtocolIn(oneOf(l, sources)) })
	case l.take("peer"):
		return routemap.OfNeighbor(host(l.address()))
	case l.take("interface"):
		return ps.readInterfaceMatch(l)
	}
	l.bad = !l.more()
	return routemap.Never()
}

var validities = map[string]rpki.Validity{"valid": rpki.Valid, "invalid": rpki.Invalid, "notfound": rpki.NotFound, "not-found": rpki.NotFound}

// oneOf consumes a word that must be among the choices.
func oneOf[T any](l *line, choices map[string]T) T {
	chosen, known := choices[strings.ToLower(l.word())]
	l.bad = l.bad || !known
	return chosen
}

// anyOf calls read at least once, and until the line ends.
func anyOf(l *line, read func() routemap.Condition) routemap.Condition {
	parts := []routemap.Condition{read()}
	for l.more() && !l.bad {
		parts = append(parts, read())
	}
	return routemap.Any(parts...)
}

func host(address netip.Addr) routemap.Condition {
	if !address.IsValid() {
		return routemap.Never()
	}
	return exactly(netip.PrefixFrom(address.WithZone(""), address.BitLen()))
}

func exactly(prefix netip.Prefix) routemap.Condition {
	return routemap.InPrefixes(routemap.PrefixRule{Prefix: prefix.Masked(), Shortest: prefix.Bits(), Longest: prefix.Bits()})
}

func readNumbers(l *line, n routemap.Number) routemap.Condition {
	return anyOf(l, func() routemap.Condition {
		middle, deviation := l.number(), uint32(0)
		if l.take("+-") {
			deviation = l.number()
		}
		return routemap.Between(n, middle-min(deviation, middle), middle+min(deviation, ^middle))
	})
}

// readComparison reads EOS's "= 3", "<= 3" or ">= 3".
func readComparison(l *line, n routemap.Number) routemap.Condition {
	switch {
	case l.take("<="):
		return routemap.Between(n, 0, l.number())
	case l.take(">="):
		return routemap.Between(n, l.number(), ^uint32(0))
	}
	l.take("=")
	return readNumbers(l, n)
}

func (ps *policies) readAddressMatch(l *line, family config.Family) routemap.Condition {
	ofFamily, c := routemap.IPv4(), routemap.Never()
	if family == config.IPv6 {
		ofFamily = routemap.IPv6()
	}
	switch {
	case l.take("address prefix-len"):
		c = readNumbers(l, routemap.PrefixLength)
	case l.take("address"):
		c = ps.readPrefixLists(l, family)
	case l.has("next-hop type", "next-hop prefix-len"):
	case l.take("next-hop"):
		l.take("address")
		if address, ok := optional(l, netip.ParseAddr); ok {
			c = routemap.OfNextHop(host(address))
		} else {
			c = routemap.OfNextHop(ps.readPrefixLists(l, family))
		}
	case l.take("route-source"):
		c = routemap.OfSource(ps.readPrefixLists(l, family))
	}
	if ps.ignoresOtherFamily {
		return routemap.Any(routemap.Not(ofFamily), c)
	}
	return routemap.All(ofFamily, c)
}

// readPrefixLists reads the names of prefix lists, or of ACLs.
func (ps *policies) readPrefixLists(l *line, family config.Family) routemap.Condition {
	kind := byAccessList
	if l.take("access-list"); l.take("prefix-list") {
		kind = byPrefixList
	}
	return anyOf(l, func() routemap.Condition { return ps.permits(kind.listOf(family), l.reference(), hasEach) })
}

func (ps *policies) readCommunityMatch(l *line, kind listKind) routemap.Condition {
	either := l.take("or-results") || !ps.matchesEveryList
	names, mode := []reference{l.reference()}, hasEach
	for l.more() {
		switch {
		case l.take("exact-match"):
			mode = hasOnly
		case ps.name == frr.name && l.take("any"):
			mode = hasAny
		default:
			names = append(names, l.reference())
		}
	}
	var parts []routemap.Condition
	for _, name := range names {
		parts = append(parts, ps.permits(kind, name, mode))
	}
	if either {
		return routemap.Any(parts...)
	}
	return routemap.All(parts...)
}

// readInterfaceMatch knows the interface of a connected route, and of no other.
func (ps *policies) readInterfaceMatch(l *line) routemap.Condition {
	connected := routemap.ProtocolIn(routemap.Connected)
	onInterface := anyOf(l, func() routemap.Condition {
		var subnets []routemap.Condition
		if port := ps.ports[strings.ToLower(ps.interfaceName(l))]; port != nil {
			for _, address := range port.Addresses {
				subnets = append(subnets, exactly(address))
			}
		}
		return routemap.Any(subnets...)
	})
	return routemap.Any(routemap.All(connected, onInterface), routemap.All(routemap.Not(connected), routemap.Unknown(l.place)))
}
