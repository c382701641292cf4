package policy

import "github.com/bgpscope/bgpscope/bgp"

// Verdict says whether a route may pass, and if not, why.
type Verdict uint8

// The verdicts of [Import] and [Export].
const (
	Accept      Verdict = iota
	Loop                // the path already holds the AS that would receive it
	NoTransit           // neither the route's source nor the receiver is a customer
	NoExport            // the route carries NO_EXPORT or NO_EXPORT_SUBCONFED
	NoAdvertise         // the route carries NO_ADVERTISE
)

// String returns a name such as "loop" or "no-transit".
func (v Verdict) String() string {
	if v > NoAdvertise {
		return "reject"
	}
	return [...]string{"accept", "loop", "no-transit", "no-export", "no-advertise"}[v]
}

// Import judges a route that the AS local receives from a neighbour. It rejects
// a path that holds local (RFC 4271 section 9.1.2), and sets the LOCAL_PREF of
// any other by the neighbour's role. A route from [Self] keeps the one it has.
func Import(route *bgp.Attrs, local bgp.ASN, from Role) Verdict {
	if route.Path.Contains(local) {
		return Loop
	}
	if from != Self {
		route.LocalPref = bgp.Some(from.LocalPref())
	}
	return Accept
}

// Export judges whether a route that an AS learned in one role goes to a
// neighbour in another. Own and customer routes go to everyone, and the rest to
// customers only; an [Unknown] neighbour is not taken for a customer. The
// communities of RFC 1997 are honoured.
func Export(route *bgp.Attrs, from, to Role) Verdict {
	switch {
	case route.HasCommunity(bgp.NoAdvertise):
		return NoAdvertise
	case to == Self:
		return Accept
	case route.HasCommunity(bgp.NoExport), route.HasCommunity(bgp.NoExportSubconfed):
		return NoExport
	case from == Self, from == Customer, to == Customer:
		return Accept
	}
	return NoTransit
}
