package bgp

import (
	"net/netip"
	"slices"
)

// Origin is the ORIGIN attribute. Of two that are present, the lower is preferred.
type Origin uint8

// The values of ORIGIN, each one above its number on the wire so that the zero Origin is absent.
const (
	OriginAbsent Origin = iota
	OriginIGP
	OriginEGP
	OriginIncomplete
)

// String returns "IGP", "EGP" or "INCOMPLETE", which an absent ORIGIN counts as.
func (o Origin) String() string {
	switch o {
	case OriginIGP:
		return "IGP"
	case OriginEGP:
		return "EGP"
	}
	return "INCOMPLETE"
}

// Aggregator names the router that formed an aggregate. It is absent where Addr is not valid.
type Aggregator struct {
	ASN  ASN
	Addr netip.Addr
}

// Attrs is a route's path attributes. Each field's zero value means absent.
// A plain copy shares the path and the lists; [Attrs.Clone] does not.
type Attrs struct {
	Path                Path
	Origin              Origin
	NextHop             netip.Addr
	LocalPref           Optional[uint32]
	MED                 Optional[uint32]
	AtomicAggregate     bool
	Aggregator          Aggregator
	Communities         []Community
	LargeCommunities    []LargeCommunity
	ExtendedCommunities []ExtendedCommunity
	OTC                 Optional[ASN] // Only to Customer, RFC 9234
	OriginatorID        netip.Addr    // RFC 4456
	ClusterList         []netip.Addr  // RFC 4456, last reflector first
	Unknown             []byte        // every other attribute as on the wire, headers included
}

// Clone returns a copy of a that shares no memory with it.
func (a *Attrs) Clone() Attrs {
	c := *a
	c.Path = a.Path.Clone()
	c.Communities = cloneList(a.Communities)
	c.LargeCommunities = cloneList(a.LargeCommunities)
	c.ExtendedCommunities = cloneList(a.ExtendedCommunities)
	c.ClusterList = cloneList(a.ClusterList)
	c.Unknown = cloneList(a.Unknown)
	return c
}

// cloneList gives nil for an empty list, whatever buffer a decoder left behind it.
func cloneList[T comparable](list []T) []T { return append([]T(nil), list...) }

// HasCommunity reports whether the route carries c.
func (a *Attrs) HasCommunity(c Community) bool { return slices.Contains(a.Communities, c) }
