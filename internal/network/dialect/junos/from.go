package junos

import (
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

var protocols = map[string]routemap.Protocol{
	"bgp": routemap.BGP, "direct": routemap.Connected, "local": routemap.Host, "static": routemap.Static, "aggregate": routemap.Aggregate,
	"ospf": routemap.OSPF, "ospf2": routemap.OSPF, "ospf3": routemap.OSPF, "isis": routemap.ISIS,
}

var numbers = map[string]routemap.Number{
	"local-preference": routemap.LocalPref, "metric": routemap.MED, "preference": routemap.Preference, "tag": routemap.Tag,
	"community-count": routemap.CommunityCount, "as-path-calc-length": routemap.PathLength, "as-path-unique-count": routemap.UniquePathLength,
}

// conditions holds if one value of each keyword does. Subroutines come last, since they may change
// the route, and before them what is not modelled, so that it marks only the routes that the rest lets by.
func (t *term) conditions(from, to stanza.Block, prefixes []routemap.Condition) routemap.Condition {
	known, unknown := prefixes, []routemap.Condition(nil)
	gather := func(b stanza.Block, read func(string, *stanza.Cursor) routemap.Condition) {
		var keywords []string
		values := map[string][]routemap.Condition{}
		failed := t.Read(b, t.scope, func(keyword string, c *stanza.Cursor) {
			if value := read(keyword, c); c.OK() {
				keywords, values[keyword] = append(keywords, keyword), append(values[keyword], value)
			}
		})
		for _, keyword := range keywords {
			if each, ok := values[keyword]; ok && keyword == "community-count" {
				known = append(known, each...)
			} else if ok {
				known = append(known, routemap.Any(each...))
			}
			delete(values, keyword)
		}
		for _, place := range failed {
			unknown = append(unknown, routemap.Unknown(place))
		}
	}
	gather(from.Without("policy"), t.from)
	gather(to, t.to)
	return routemap.All(slices.Concat(known, unknown, t.subroutines(from.Under("policy").Values()))...)
}

// subroutines runs several as one chain.
func (t *term) subroutines(names []stanza.Word) []routemap.Condition {
	if names == nil {
		return nil
	}
	place, chain := t.Place(names[0].Line), t.chain(names, t.use, t.scope)
	if len(chain) == 0 {
		return []routemap.Condition{routemap.Unknown(place)}
	}
	var terms []routemap.Term
	for _, p := range chain {
		terms = append(terms, routemap.Term{Place: place, Apply: p})
	}
	return []routemap.Condition{routemap.AcceptedBy(routemap.NewPolicy(t.scope.Policy, place, terms...))}
}

func (t *term) from(keyword string, c *stanza.Cursor) routemap.Condition {
	switch keyword {
	case "protocol":
		if protocol, ok := protocols[c.Word()]; ok {
			return routemap.ProtocolIn(protocol)
		}
		return routemap.Never() // the model has no route of the others
	case "family":
		return familyNamed(c.Word())
	case "community", "as-path", "as-path-group":
		return t.list(keyword, c.Word(), "", c.Place)
	case "as-path-origins", "as-path-neighbors", "as-path-transits":
		return t.asList(keyword, c)
	case "neighbor":
		return routemap.OfSource(routemap.InPrefixes(routemap.OrLonger(c.Prefix())))
	case "next-hop":
		return routemap.OfNextHop(routemap.InPrefixes(exactly(c.Prefix())))
	case "interface":
		return t.onInterface(c.Word())
	case "origin":
		return routemap.OriginIs(c.Origin())
	case "route-type":
		return stanza.OneOf(c, map[string]routemap.Condition{
			"internal": routemap.Internal(), "external": routemap.All(routemap.ProtocolIn(routemap.BGP), routemap.Not(routemap.Internal())),
		})
	case "validation-database":
		return routemap.ValidityIn(stanza.OneOf(c, map[string]rpki.Validity{"valid": rpki.Valid, "invalid": rpki.Invalid, "unknown": rpki.NotFound}))
	case "condition":
		return t.routeExists(c)
	case "rib", "instance":
		return t.to(keyword, c)
	default:
		return readComparison(keyword, c)
	}
}

func (t *term) to(keyword string, c *stanza.Cursor) routemap.Condition {
	switch vrf := t.instance.vrf.Name; keyword {
	case "neighbor":
		return routemap.OfNeighbor(routemap.InPrefixes(routemap.OrLonger(c.Prefix())))
	case "protocol":
		protocol, ok := protocols[c.Word()]
		return constant(ok && protocol == t.protocol)
	case "instance":
		name := c.Word()
		return constant(name == vrf || name == "master" && vrf == "")
	case "rib":
		table, ours := strings.CutPrefix(c.Word(), strings.TrimPrefix(vrf+".", "."))
		family, unicast := strings.CutSuffix(table, ".0")
		return routemap.All(constant(ours && unicast), familyNamed(family))
	default:
		c.Fail()
		return routemap.Never()
	}
}

// routeExists reads the name of a condition that asks for a route of the instance's own table, other than an aggregate.
func (t *term) routeExists(c *stanza.Cursor) routemap.Condition {
	test, vrf := t.defined["condition"][c.Word()].Under("if-route-exists"), t.instance.vrf
	var prefix netip.Prefix
	ours := false
	failed := t.Read(test, t.scope, func(word string, c *stanza.Cursor) {
		if word == "table" {
			own := strings.TrimPrefix(vrf.Name+".", ".")
			ours = slices.Contains([]string{own + "inet.0", own + "inet6.0"}, c.Word())
		} else if prefix = t.At(word, c.Place.Line).Prefix(); !prefix.IsValid() {
			c.Fail()
		}
	})
	if failed != nil || !ours || !prefix.IsValid() || slices.ContainsFunc(t.instance.aggregates, func(a config.Aggregate) bool { return a.Prefix == prefix }) {
		c.Fail()
	} else if !slices.Contains(vrf.RouteTests, c.Place) {
		vrf.RouteTests = append(vrf.RouteTests, c.Place)
	}
	return routemap.RouteExists(prefix)
}

func constant(holds bool) routemap.Condition {
	if holds {
		return routemap.All()
	}
	return routemap.Never()
}

func familyNamed(name string) routemap.Condition {
	switch name {
	case "inet":
		return routemap.IPv4()
	case "inet6":
		return routemap.IPv6()
	default:
		return routemap.Never()
	}
}

func readComparison(keyword string, c *stanza.Cursor) routemap.Condition {
	number, ok := numbers[keyword]
	if !ok {
		c.Fail()
	}
	value := c.Number()
	switch {
	case c.Take("orhigher"):
		return routemap.Between(number, value, math.MaxUint32)
	case c.Take("orlower"):
		return routemap.Between(number, 0, value)
	default:
		c.Take("equal")
		return routemap.Between(number, value, value)
	}
}

// onInterface holds for an interface's own routes, and for those whose next hop lies on it.
func (t *term) onInterface(name string) routemap.Condition {
	var own, subnets []routemap.PrefixRule
	for _, f := range t.instance.interfacesNamed(name) {
		for _, a := range f.Addresses {
			own = append(own, exactly(a.Masked()), exactly(netip.PrefixFrom(a.Addr(), a.Addr().BitLen())))
			subnets = append(subnets, routemap.OrLonger(a.Masked()))
		}
	}
	direct := routemap.ProtocolIn(routemap.Connected, routemap.Host)
	return routemap.Any(
		routemap.All(direct, routemap.InPrefixes(own...)),
		routemap.All(routemap.Not(direct), routemap.OfNextHop(routemap.InPrefixes(subnets...))),
	)
}
