// Package decision chooses the best of a prefix's routes as RFC 4271 and
// RFC 4456 prescribe, and says at which step each of the others lost.
//
// It works by elimination from the whole set. MED is comparable only between
// some routes, so no sort by pairs could be independent of the input's order.
// Where a real router's answer would depend on that order, [Selector.Rivals]
// says so.
package decision

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/bgpscope/bgpscope/bgp"
)

// Source is the way by which a route reached the deciding router.
type Source uint8

// The sources of a route.
const (
	External      Source = iota // eBGP
	Internal                    // iBGP
	Confederation               // a peer in another member AS of our confederation (RFC 5065)
	Local                       // originated by the deciding router
)

// SourceOf tells from a route's peer and path how it reached a router in the AS local, which is 0 if unknown.
func SourceOf(route *bgp.Route, local bgp.ASN) Source {
	switch wire := route.Path.Wire(); {
	case route.Peer.Addr.IsUnspecified(): // how routers dump their own routes
		return Local
	case local != 0 && route.Peer.ASN == local:
		return Internal
	case len(wire) > 0 && bgp.SegmentKind(wire[0]) == bgp.ConfedSequence:
		return Confederation
	}
	return External
}

// Candidate is a route, after import policy, as one router sees it.
type Candidate struct {
	Route       *bgp.Route // never nil
	Source      Source
	IGPCost     uint32 // to the next hop
	Unreachable bool   // the IGP has no way to the next hop
	// Weight is the router's private preference, which counts before LOCAL_PREF. Without
	// one a learned route has 0, and the router's own has what its profile gives it.
	Weight bgp.Optional[uint32]
}

// DefaultLocalPref is what a route without LOCAL_PREF counts as.
const DefaultLocalPref = 100

// EffectiveWeight returns the value that the Weight step compares.
func (o Options) EffectiveWeight(c Candidate) uint32 {
	if c.Source == Local {
		return c.Weight.Or(o.Profile.behaviour().ownWeight)
	}
	return c.Weight.Or(0)
}

// Drains reports whether the router gives c LOCAL_PREF 0, whatever its policy
// set, because an eBGP neighbour marked it GRACEFUL_SHUTDOWN (RFC 8326).
func (o Options) Drains(c Candidate) bool {
	return o.Profile.behaviour().drains && c.Source == External && c.Route.HasCommunity(bgp.GracefulShutdown)
}

func hasWeight(c Candidate) bool { return !c.Weight.IsZero() }

// The ranks of a candidate, one for each step. The lowest is the best.

func lastIf(worse bool) uint64 {
	if worse {
		return 1
	}
	return 0
}

func rankReachable(c *Candidate) uint64 { return lastIf(c.Unreachable) }

func rankLocal(c *Candidate) uint64 { return lastIf(c.Source != Local) }

func rankStale(c *Candidate) uint64 {
	return lastIf(c.Source != Local && c.Route.HasCommunity(bgp.LLGRStale))
}

func (o *Options) rankWeight(c *Candidate) uint64 {
	return uint64(math.MaxUint32 - o.EffectiveWeight(*c))
}

func (o *Options) rankLocalPref(c *Candidate) uint64 {
	if o.Drains(*c) {
		return math.MaxUint32
	}
	return uint64(math.MaxUint32 - c.Route.LocalPref.Or(DefaultLocalPref))
}

func rankPathLength(c *Candidate) uint64 { return uint64(c.Route.Path.Len()) }

func rankOrigin(c *Candidate) uint64 { return uint64(cmp.Or(c.Route.Origin, bgp.OriginIncomplete)) }

// A confederation peer counts as internal (RFC 5065 section 5.3).
func rankExternal(c *Candidate) uint64 {
	return lastIf(c.Source == Internal || c.Source == Confederation)
}

func rankConfederation(c *Candidate) uint64 { return lastIf(c.Source == Internal) }

func rankIGPCost(c *Candidate) uint64 { return uint64(c.IGPCost) }

// ORIGINATOR_ID stands in for the router ID (RFC 4456 section 9). Updates and
// text give no ID, and some dumps write 0.0.0.0: an unknown one ranks last.
func rankRouterID(c *Candidate) uint64 {
	id := c.Route.OriginatorID
	if !id.IsValid() {
		id = c.Route.RouterID
	}
	if !id.Is4() || id.IsUnspecified() {
		return math.MaxUint64
	}
	octets := id.As4()
	return uint64(binary.BigEndian.Uint32(octets[:]))
}

func rankClusterList(c *Candidate) uint64 { return uint64(len(c.Route.ClusterList)) }

// compareSessions is the last tie-break. No RFC orders the paths that one
// ADD-PATH peer sends, so the lowest path ID wins.
func compareSessions(a, b *bgp.Route) int {
	return cmp.Or(
		a.Peer.Compare(b.Peer),
		cmp.Compare(lastIf(!a.PathID.IsZero()), lastIf(!b.PathID.IsZero())),
		cmp.Compare(a.PathID.Or(0), b.PathID.Or(0)))
}
