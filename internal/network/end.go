package network

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/policy"
)

// SessionKind is where the far end of a session is.
type SessionKind uint8

// The kinds of session.
const (
	External SessionKind = iota // in another AS
	Internal                    // in the same AS, or the same member AS
	Member                      // in another member AS of the confederation
)

// End is one router's end of a BGP session.
type End struct {
	Router  int
	Kind    SessionKind
	Local   netip.Addr // the router's own address on the session
	Address netip.Addr // the far end's; a neighbour of a network file has neither
	ASN     bgp.ASN    // the far end's
	Config  *config.Session

	// What a network file, or a change, says in place of a policy.
	Role      policy.Role          // Unknown where only the policies decide
	LocalPref bgp.Optional[uint32] // in place of the role's
	IgnoreMED bool
	FullTable bool // it is sent every route, whatever its role
}

// Family returns the settings for a prefix's family, or nil if the session does not carry it.
func (e *End) Family(prefix netip.Prefix) *config.SessionFamily {
	return e.Config.Families[config.FamilyOf(prefix.Addr())]
}

// Families returns the settings of each family that the session carries.
func (e *End) Families() []*config.SessionFamily {
	return slices.Compact(slices.DeleteFunc(slices.Clone(e.Config.Families[:]), func(f *config.SessionFamily) bool { return f == nil }))
}

// Peering is a configured session between two of the routers.
type Peering [2]End

// Ends returns the routers' ends of all sessions.
func (n *Network) Ends() (ends []*End) {
	for i := range n.Neighbors {
		ends = append(ends, &n.Neighbors[i].End)
	}
	for i := range n.Peerings {
		for side := range n.Peerings[i] {
			if end := &n.Peerings[i][side]; end.Kind != External { // the others are neighbours too
				ends = append(ends, end)
			}
		}
	}
	return ends
}

// InsideFamilies returns the settings of all sessions between the routers.
func (n *Network) InsideFamilies() (families []*config.SessionFamily) {
	for i := range n.Peerings {
		families = append(append(families, n.Peerings[i][0].Families()...), n.Peerings[i][1].Families()...)
	}
	for i := range n.Routers {
		if internal := &n.Routers[i].Internal; !internal.Import.IsZero() || !internal.Export.IsZero() {
			families = append(families, internal)
		}
	}
	return families
}
