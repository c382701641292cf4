package decision

import "strconv"

// Step is a step of route selection. The zero Step is none. A later step is
// greater, but the numbers are not fixed: store the name.
type Step uint8

// The steps, in the order in which they run.
const (
	OnlyRoute   Step = iota + 1 // there was no contest
	NextHop                     // the next hop can be reached
	Stale                       // not marked LLGR_STALE; in some vendors' profiles only
	Weight                      // highest weight, where a route has been given one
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

var stepNames = [...]string{
	"", "only-route", "next-hop", "stale", "weight", "local-origin", "local-pref", "as-path", "origin",
	"med", "ebgp", "igp-cost", "router-id", "cluster-list", "peer-address",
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
