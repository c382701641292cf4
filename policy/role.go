// Package policy applies the business of BGP to routes: which to accept, which
// to prefer and whom to tell. It follows the rules of Gao and Rexford: prefer a
// customer's route to a peer's, and a peer's to a provider's, and carry traffic
// only where a customer pays for it.
package policy

import (
	"fmt"
	"strings"
)

// Role is what a neighbour is to an AS.
type Role uint8

// The roles of a neighbour.
const (
	Unknown  Role = iota // nothing says
	Customer             // it pays us for transit
	Peer                 // we exchange our own and our customers' routes
	Provider             // we pay it for transit
	Self                 // the AS itself: the source of its own routes, or an iBGP neighbour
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
	if r > Self {
		r = Unknown
	}
	return [...]string{"unknown", "customer", "peer", "provider", "self"}[r]
}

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
func (r Role) reverse() Role { return [...]Role{Unknown, Provider, Peer, Customer, Self}[r] }
