package decision

import (
	"slices"
	"strconv"
)

// Step is a step of route selection. The zero Step is none. Use [Step.Compare] for
// their order, and store the name rather than the number.
type Step uint8

// The steps, in the order in which they run.
const (
	OnlyRoute   Step = iota + 1 // there was no contest
	NextHop                     // the next hop can be reached
	LocalOrigin                 // the router's own route; in vendors' profiles only
	LocalPref                   // highest LOCAL_PREF
	ASPath                      // shortest AS path
	Origin                      // lowest ORIGIN
	MED                         // lowest MED among routes from one neighbouring AS
	EBGP                        // eBGP over iBGP
	IGPCost                     // lowest cost to the next hop
	RouterID                    // lowest router ID or ORIGINATOR_ID
	ClusterList                 // shortest CLUSTER_LIST
	PeerAddress                 // lowest peer address, then lowest path ID
)

// Some vendors have these steps too, between NextHop and LocalOrigin.
const (
	Stale  Step = PeerAddress + 1 + iota // not marked LLGR_STALE
	Weight                               // highest weight, where a route has been given one
)

var stepOrder = []Step{OnlyRoute, NextHop, Stale, Weight, LocalOrigin, LocalPref, ASPath, Origin, MED, EBGP, IGPCost, RouterID, ClusterList, PeerAddress}

// Steps returns all steps, in the order in which they run.
func Steps() []Step { return slices.Clone(stepOrder) }

// Compare is negative if s runs before other, and positive if after. The zero Step comes first.
func (s Step) Compare(other Step) int {
	return slices.Index(stepOrder, s) - slices.Index(stepOrder, other)
}

var stepNames = [...]string{
	"", "only-route", "next-hop", "local-origin", "local-pref", "as-path", "origin",
	"med", "ebgp", "igp-cost", "router-id", "cluster-list", "peer-address", "stale", "weight",
}

// String returns the step's name in bgpscope's output, such as "local-pref".
func (s Step) String() string {
	if int(s) >= len(stepNames) {
		return "step-" + strconv.Itoa(int(s))
	}
	return stepNames[s]
}

// MarshalText implements [encoding.TextMarshaler].
func (s Step) MarshalText() ([]byte, error) { return []byte(s.String()), nil }
