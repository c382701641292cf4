// Package impact says what an incident did beyond the collector: how much of
// the Internet it captured, and whether our own routers would have followed it.
// It works from the incident's story, and so speaks of that one prefix.
package impact

import (
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// Impact is what an incident did. Both parts are nil if it has no bad route.
type Impact struct {
	Reach   *Reach   `json:"reach,omitempty"`
	Routers *Routers `json:"our_routers,omitempty"` // nil without a network
}

// Assess estimates the reach on the graph of refs, and the choices of our network, which may be nil.
// It may be called from many goroutines at once, and fails only if the network cannot be modelled.
func Assess(incident anomaly.Incident, refs refdata.Data, ours *network.Network) (did Impact, err error) {
	if incident.Story == nil || len(incident.Story.During) == 0 || incident.Kind == anomaly.VisibilityLoss {
		return did, nil
	}
	did.Reach = reachOf(incident, refs.Graph)
	if ours != nil {
		did.Routers, err = routersOf(incident.Story, refs, ours)
	}
	return did, err
}

// Unaffected returns the earlier paths of the peers that never showed the bad route.
func Unaffected(story *anomaly.Story) []anomaly.Sample {
	return slices.DeleteFunc(slices.Clone(story.Before), func(before anomaly.Sample) bool {
		return slices.ContainsFunc(story.During, func(during anomaly.Sample) bool { return peerOf(during) == peerOf(before) })
	})
}

func peerOf(s anomaly.Sample) bgp.Peer { return bgp.Peer{Addr: s.PeerIP, ASN: s.PeerASN} }

// isMoreSpecific reports whether the addresses were routed before, but only as part of a shorter prefix.
func isMoreSpecific(story *anomaly.Story) bool {
	return len(story.Before) > 0 && !slices.ContainsFunc(story.Before, func(s anomaly.Sample) bool { return s.Prefix == story.Prefix })
}
