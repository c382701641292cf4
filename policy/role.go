// Package policy applies the business of BGP to routes: which to accept, which
// to prefer and whom to tell. It follows the rules of Gao and Rexford: prefer a
// customer's route to a peer's, and a peer's to a provider's, and carry traffic
// only where a customer pays for it.
package policy

import (
	"fmt"
	"strings"

	"github.com/bgpscope/bgpscope/internal/asgraph"
)

// Role is what a neighbour is to an AS.
type Role uint8

// The roles of a neighbour.
const (
	Unknown  = Role(asgraph.Unknown)
	Customer = Role(asgraph.Customer)
	Peer     = Role(asgraph.Peer)
	Provider = Role(asgraph.Provider)
	// Self is the AS itself: the source of its own routes, or an iBGP neighbour.
	Self = Provider + 1
)

// ParseRole reads "customer", "peer" or "provider", in either case.
func ParseRole(s string) (Role, error) {
	for role := Customer; role <= Provider; role++ {
		if strings.EqualFold(strings.TrimSpace(s), role.String()) {
			return role, nil
		}
	}
	return Unknown, fmt.Errorf("%q is not a role; choose customer, peer or provider", s)
}

// String returns "customer", "peer", "provider", "self" or "unknown".
func (r Role) String() string {
	switch r {
	case Customer, Peer, Provider:
		return asgraph.Relation(r).String()
	case Self:
		return "self"
	}
	return "unknown"
}

// MarshalText implements [encoding.TextMarshaler].
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// LocalPref returns the LOCAL_PREF of a route from a neighbour in this role:
// 300 for a customer, 200 for a peer, and otherwise the default of 100.
func (r Role) LocalPref() uint32 {
	switch r {
	case Customer:
		return 300
	case Peer:
		return 200
	}
	return 100
}

// reverse returns what we are to a neighbour in another AS.
func (r Role) reverse() Role { return Role(asgraph.Relation(r).Reverse()) }
