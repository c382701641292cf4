package bgp

import (
	"cmp"
	"fmt"
	"net/netip"
)

// Peer identifies the router at the far end of a BGP session. One router may
// have sessions with several collectors.
type Peer struct {
	Addr netip.Addr
	ASN  ASN
}

// Compare orders peers by address, then by AS.
func (p Peer) Compare(q Peer) int {
	return cmp.Or(p.Addr.Compare(q.Addr), cmp.Compare(p.ASN, q.ASN))
}

// String returns "192.0.2.1 (AS64500)".
func (p Peer) String() string { return fmt.Sprintf("%s (%s)", p.Addr, p.ASN) }

// Route is one peer's way to one prefix. Prefix, Peer and PathID identify it.
type Route struct {
	Prefix   netip.Prefix
	Peer     Peer
	PathID   Optional[uint32] // present on ADD-PATH sessions (RFC 7911)
	RouterID netip.Addr       // the peer's BGP identifier, where the source gives it
	Attrs
}

// Clone returns a copy of r that shares no memory with it.
func (r *Route) Clone() Route {
	c := *r
	c.Attrs = r.Attrs.Clone()
	return c
}
