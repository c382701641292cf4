package routemap

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/policy"
)

// Session is what a policy may know of the session on which it runs.
type Session struct {
	Role        policy.Role // of the neighbour
	LearnedFrom policy.Role // of the route's source; on import, the neighbour's
	Sender      bgp.ASN     // the AS that prepending repeats: the neighbour on import, ours on export
	RPKI        rpki.Validity
	Neighbor    netip.Addr // the other end
	Router      int        // in Tables
	Tables      Tables     // may be nil
}

// Tables are the routing tables of a network's routers.
type Tables interface {
	Has(router int, prefix netip.Prefix) bool
}

// Local is what a router knows of a route and tells no neighbour.
type Local struct {
	Protocol   Protocol
	Internal   bool // learned by iBGP
	NextHop    NextHop
	MEDSet     bool // a term has set or removed the MED
	Weight     uint32
	Tag        uint32
	Preference bgp.Optional[uint32] // the administrative distance, where a policy sets it
	IGPCost    uint32               // to the next hop, for [MEDFromIGP]

	// Outside is the ASNs that go before our own when the route is sent over eBGP. See [PrependOutside].
	Outside []bgp.ASN

	// Unmodelled is the first line that the route met whose effect is not known, or nil.
	Unmodelled *textfile.Place
}

// NextHop is what a policy has asked for the next hop. [Chain.Run] writes an
// address into the route; the rest is left to the caller, which knows the router.
type NextHop uint8

// The choices of next hop.
const (
	NextHopDefault NextHop = iota // the policy did not say
	NextHopKept
	NextHopSelf
	NextHopPeer // the neighbour's address on import, ours on export
	NextHopAddress
	NextHopDiscard
)

func (n NextHop) String() string {
	return [...]string{"default", "unchanged", "self", "peer-address", "address", "discard"}[n]
}

// A Number is a numeric attribute of a route.
type Number uint8

// The numbers. Those from Origin on can be matched, but not set.
const (
	LocalPref Number = iota // 100 where absent
	MED                     // 0 where absent
	Weight
	Tag
	Preference
	Origin // as a [bgp.Origin]
	PathLength
	UniquePathLength // without prepending
	PrefixLength
	CommunityCount
)

const defaultLocalPref = 100

func (n Number) String() string {
	return [...]string{"local-pref", "med", "weight", "tag", "preference", "origin", "path-length", "unique-path-length", "prefix-length", "community-count"}[n]
}

func (n Number) of(route *bgp.Route, local *Local) uint32 {
	switch n {
	case LocalPref:
		return route.LocalPref.Or(defaultLocalPref)
	case MED:
		return route.MED.Or(0)
	case Weight:
		return local.Weight
	case Tag:
		return local.Tag
	case Preference:
		return local.Preference.Or(defaultPreference[local.Protocol])
	case Origin:
		return uint32(max(route.Origin, bgp.OriginIGP))
	case PathLength:
		return uint32(route.Path.Len())
	case UniquePathLength:
		var hops [64]bgp.ASN
		return uint32(len(route.Path.AppendHops(hops[:0])))
	case PrefixLength:
		return uint32(route.Prefix.Bits())
	default:
		return uint32(len(route.Communities))
	}
}

// defaultPreference is that of Junos, the one dialect that can match or add to a preference.
var defaultPreference = [...]uint32{BGP: 170, Connected: 0, Host: 0, Static: 5, Aggregate: 130, OSPF: 10, ISIS: 18}

func (n Number) set(route *bgp.Route, local *Local, value uint32) {
	switch n {
	case LocalPref:
		route.LocalPref = bgp.Some(value)
	case MED:
		route.MED, local.MEDSet = bgp.Some(value), true
	case Weight:
		local.Weight = value
	case Tag:
		local.Tag = value
	case Preference:
		local.Preference = bgp.Some(value)
	default: // the others follow from the route
	}
}
