package policy

import (
	"fmt"

	"github.com/bgpscope/bgpscope/bgp"
)

// Valley is a breach of the export rule within a path: a route that had come
// from a provider or a peer went on to another provider or peer.
type Valley struct {
	AS               bgp.ASN // the AS at fault, which passed the route on
	From, To         bgp.ASN // its neighbours towards the origin and away from it
	FromRole, ToRole Role    // what they are to it
}

// Certain reports whether the fault is surely v.AS's. If not, its link to
// v.From is unknown: the path has a valley whatever that link is, but it may lie
// at an AS nearer the origin.
func (v Valley) Certain() bool { return v.FromRole != Unknown }

// String says what happened in a sentence without a full stop.
func (v Valley) String() string {
	if !v.Certain() {
		return fmt.Sprintf("%s or an AS before it passed a provider's or peer's route on, and it reached its %s %s", v.AS, v.ToRole, v.To)
	}
	return fmt.Sprintf("%s passed a route from its %s %s to its %s %s", v.AS, v.FromRole, v.From, v.ToRole, v.To)
}

// Valley checks that a path is valley-free: from the origin, which is last in
// hops, it climbs to providers, crosses at most one peering, and then descends
// to customers. Prepending is ignored.
//
// An unknown link gets the benefit of the doubt, so a valley is reported only if
// no roles for those links could remove it. Of several, the certain one nearest
// the origin is returned.
func (r *Relationships) Valley(hops []bgp.ASN) (valley Valley, found bool) {
	var from bgp.ASN
	fromRole, pastPeak := Self, false
	for i := len(hops) - 1; i > 0; i-- {
		asn, to := hops[i], hops[i-1]
		toRole := r.Role(asn, to)
		if toRole == Self {
			continue
		}
		if pastPeak && (toRole == Provider || toRole == Peer) {
			switch here := (Valley{asn, from, to, fromRole, toRole}); {
			case fromRole == Provider || fromRole == Peer:
				return here, true
			case !found:
				valley, found = here, true
			}
		}
		pastPeak = pastPeak || toRole == Customer || toRole == Peer
		from, fromRole = asn, toRole.reverse()
	}
	return valley, found
}
