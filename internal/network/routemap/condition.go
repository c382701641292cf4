package routemap

import (
	"net/netip"
	"regexp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Condition is a test of a route. The zero Condition always holds.
//
// It is no interface because a route that is passed to one must live on the heap.
type Condition struct {
	test  test
	deny  bool   // as a part of firstMatch
	set   uint32 // a bit for each role, validity or protocol
	parts []Condition

	number      Number
	span        span
	prefixes    *prefixList
	wildcard    *Wildcard
	route       *netip.Prefix
	path        *pathexpr.Expr
	communities communityPatterns
	kind        CommunityKind
	text        *regexp.Regexp
	policy      *Policy
	place       *textfile.Place
	summary
}

type test uint8

const (
	always test = iota
	allOf
	anyOf
	not
	firstMatch
	inPrefixes
	inWildcard
	ofNextHop
	ofSource
	ofNeighbor
	pathMatches
	hasCommunity
	onlyCommunities
	communityText
	numberIn
	roleIn
	learnedFromIn
	validityIn
	protocolIn
	internal
	routeExists
	acceptedBy
	passed
	unknown
)

func combine(how test, parts ...Condition) Condition {
	c := Condition{test: how, parts: parts, summary: summary{steps: 1}}
	for i := range parts {
		c.include(parts[i].summary)
	}
	return c
}

// All holds if each part does. It stops at the first that does not.
func All(parts ...Condition) Condition {
	switch len(parts) {
	case 0:
		return Condition{}
	case 1:
		return parts[0]
	}
	return combine(allOf, parts...)
}

// Any holds if some part does. It stops at the first that does.
func Any(parts ...Condition) Condition {
	if len(parts) == 1 {
		return parts[0]
	}
	return combine(anyOf, parts...)
}

// Never holds for no route.
func Never() Condition { return Any() }

// Not holds if c does not.
func Not(c Condition) Condition { return combine(not, c) }

// A Rule is a line of an access list, a path list or a community list.
type Rule struct {
	Deny  bool
	Match Condition
}

// FirstMatch holds if the first rule that matches permits.
func FirstMatch(rules ...Rule) Condition {
	parts := make([]Condition, len(rules))
	for i, rule := range rules {
		parts[i] = rule.Match
		parts[i].deny = rule.Deny
	}
	return combine(firstMatch, parts...)
}

// OfNextHop puts the next hop, as a host route, to a condition on prefixes.
func OfNextHop(c Condition) Condition { return combine(ofNextHop, c) }

// OfSource is [OfNextHop] for the address of the peer from which the route was learned.
func OfSource(c Condition) Condition { return combine(ofSource, c) }

// OfNeighbor is [OfNextHop] for [Session.Neighbor].
func OfNeighbor(c Condition) Condition { return combine(ofNeighbor, c) }

// IPv4 holds for the routes of that family.
func IPv4() Condition { return ipv4 }

// IPv6 holds for the routes of that family.
func IPv6() Condition { return ipv6 }

var ipv4, ipv6 = family(netip.IPv4Unspecified()), family(netip.IPv6Unspecified())

func family(zero netip.Addr) Condition {
	return InPrefixes(PrefixRule{Prefix: netip.PrefixFrom(zero, 0), Longest: zero.BitLen()})
}

// PathMatches holds if the expression matches the AS path.
func PathMatches(e *pathexpr.Expr) Condition { return Condition{test: pathMatches, path: e} }

// Between holds if the number is from low to high.
func Between(n Number, low, high uint32) Condition {
	return Condition{test: numberIn, number: n, span: span{low, high}, summary: summary{usesPrefix: n == PrefixLength}}
}

// OriginIs holds for the routes with that ORIGIN.
func OriginIs(origin bgp.Origin) Condition { return Between(Origin, uint32(origin), uint32(origin)) }

// ValidityIn holds if the route's RPKI state is one of these.
func ValidityIn(states ...rpki.Validity) Condition {
	return Condition{test: validityIn, set: setOf(states), summary: summary{usesRPKI: true}}
}

// ProtocolIn holds if the route comes from one of these protocols.
func ProtocolIn(protocols ...Protocol) Condition {
	return Condition{test: protocolIn, set: setOf(protocols)}
}

// Internal holds for the routes that were learned by iBGP.
func Internal() Condition { return Condition{test: internal} }

// RouteExists holds while the router has a route to exactly that prefix, whatever route is tested.
func RouteExists(prefix netip.Prefix) Condition { return Condition{test: routeExists, route: &prefix} }

// AcceptedBy runs p as a subroutine, whose changes stay, and holds unless p rejects
// the route. Where the route reaches the end of p, the chain's default decides.
func AcceptedBy(p *Policy) Condition {
	return Condition{test: acceptedBy, policy: p, summary: p.summary}
}

// Unknown stands for a condition that is not modelled. It does not hold, and
// marks the routes that it is asked about in [Local.Unmodelled].
func Unknown(place textfile.Place) Condition { return Condition{test: unknown, place: &place} }

func setOf[T ~uint8 | ~int8](members []T) (set uint32) {
	for _, m := range members {
		set |= 1 << uint8(m)
	}
	return set
}

func (c *Condition) has(member uint8) bool { return c.set>>member&1 != 0 }

// holds puts the route to c. The conditions on prefixes look at the one given.
func (r *run) holds(c *Condition, prefix *netip.Prefix) bool {
	switch c.test {
	case always:
		return true
	case allOf:
		return r.first(c.parts, prefix, false) == nil
	case anyOf:
		return r.first(c.parts, prefix, true) != nil
	case not:
		return !r.holds(&c.parts[0], prefix)
	case firstMatch:
		rule := r.first(c.parts, prefix, true)
		return rule != nil && !rule.deny
	case inPrefixes:
		return c.prefixes.Contains(*prefix)
	case inWildcard:
		return c.wildcard.Contains(*prefix)
	case ofNextHop:
		return r.holdsOfAddr(&c.parts[0], r.seen.NextHop)
	case ofSource:
		return r.holdsOfAddr(&c.parts[0], r.seen.Peer.Addr)
	case ofNeighbor:
		return r.holdsOfAddr(&c.parts[0], r.session.Neighbor)
	case pathMatches:
		return c.path.Match(r.seen.Path)
	case hasCommunity:
		return c.communities.matchAny(&r.seen.Attrs)
	case onlyCommunities:
		return c.communities.matchEvery(c.kind, &r.seen.Attrs)
	case communityText:
		return matchCommunityText(c.text, c.kind, &r.seen.Attrs)
	case numberIn:
		return c.span.contains(c.number.of(r.seen, r.seenLocal))
	case roleIn:
		return c.has(uint8(r.session.Role))
	case learnedFromIn:
		return c.has(uint8(r.session.LearnedFrom))
	case validityIn:
		return c.has(uint8(r.session.RPKI))
	case protocolIn:
		return c.has(uint8(r.local.Protocol))
	case internal:
		return r.local.Internal
	case routeExists:
		return r.session.Tables != nil && r.session.Tables.Has(r.session.Router, *c.route)
	case acceptedBy:
		return r.accepts(c.policy)
	case passed:
		return r.fallback == acceptByDefault
	default:
		r.local.meet(c.place)
		return false
	}
}

// first returns the first of the parts whose outcome is the one wanted, or nil.
func (r *run) first(parts []Condition, prefix *netip.Prefix, want bool) *Condition {
	for i := range parts {
		if r.holds(&parts[i], prefix) == want {
			return &parts[i]
		}
	}
	return nil
}

func (r *run) holdsOfAddr(c *Condition, addr netip.Addr) bool {
	host := netip.PrefixFrom(addr, addr.BitLen())
	return addr.IsValid() && r.holds(c, &host)
}

// selects reports whether c would hold for a route with no other community than this.
func (c *Condition) selects(one community) bool {
	selecting := func(part Condition) bool { return part.selects(one) }
	switch c.test {
	case always:
		return true
	case allOf:
		return !slices.ContainsFunc(c.parts, func(part Condition) bool { return !part.selects(one) })
	case anyOf:
		return slices.ContainsFunc(c.parts, selecting)
	case not:
		return !c.parts[0].selects(one)
	case firstMatch:
		i := slices.IndexFunc(c.parts, selecting)
		return i >= 0 && !c.parts[i].deny
	case hasCommunity, onlyCommunities:
		return c.communities.match(one)
	case communityText:
		return c.kind == one.kind && one.matches(c.text, &ciscoNames)
	default:
		return false
	}
}

func (l *Local) meet(unmodelled *textfile.Place) {
	if l.Unmodelled == nil {
		l.Unmodelled = unmodelled
	}
}
