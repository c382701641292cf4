package ios

import (
	"net/netip"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

func (p *parser) readStatic(l *line, vrf string) {
	vrf = l.vrfOr(vrf)
	route := config.Static{Prefix: l.prefix().Masked(), Place: l.place}
	for l.more() && !l.bad {
		if l.has("vrf") && p.name == frr.name { // elsewhere this is the next hop's VRF
			vrf = l.vrfOr(vrf)
		} else if !p.readStaticOption(l, &route) {
			break
		}
	}
	if l.bad = l.bad || !l.more() && !route.Discard && !route.NextHop.IsValid() && route.Interface == ""; !l.bad && !l.more() {
		table := p.router.VRF(vrf)
		table.Statics = append(table.Statics, route)
	}
}

func (p *parser) readStaticOption(l *line, route *config.Static) (known bool) {
	if hop, ok := optional(l, parseNextHop); ok {
		route.NextHop = hop
		return true
	}
	if distance, ok := optional(l, parseNumber); ok {
		route.Distance = bgp.Some(distance)
		return true
	}
	switch {
	case l.take("null0", "null 0", "blackhole", "reject"):
		route.Discard = true
	case l.take("tag"):
		route.Tag = l.number()
	case l.take("name"):
		l.skipName()
	case l.take("permanent", "onlink"):
	case route.Interface != "" || route.NextHop.IsValid() || l.has("dhcp", "nexthop-group"):
		return false
	default:
		route.Interface = p.interfaceName(l)
	}
	return true
}

// parseNextHop also reads "192.0.2.1/32", as NX-OS may write it.
func parseNextHop(text string) (netip.Addr, error) {
	return netip.ParseAddr(strings.TrimSuffix(strings.TrimSuffix(text, "/32"), "/128"))
}

// skipName consumes a word, or several in quotes.
func (l *line) skipName() {
	if word := l.word(); strings.HasPrefix(word, `"`) {
		for word = word[1:]; !strings.HasSuffix(word, `"`) && !l.bad; {
			word = l.word()
		}
	}
}
