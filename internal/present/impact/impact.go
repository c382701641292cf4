// Package impact says what an incident did beyond the collector: how much of
// the Internet it captured, and whether our own routers would have followed it.
// It works from the incident's story, and so speaks of that one prefix.
package impact

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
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

// Reach is how far the bad route got.
type Reach struct {
	Prefix netip.Prefix `json:"prefix"`
	// Peers had the bad route, out of OfPeers that had any route to the addresses.
	Peers   int `json:"peers"`
	OfPeers int `json:"of_peers"`

	Estimate *Estimate `json:"estimate,omitempty"`
	Missing  string    `json:"no_estimate,omitempty"` // why there is none
}

func reachOf(incident anomaly.Incident, g *asgraph.Graph) *Reach {
	story := incident.Story
	r := &Reach{Prefix: story.Prefix, Peers: len(story.During)}
	others := make(map[bgp.Peer]bool)
	for _, s := range Unaffected(story) {
		others[peerOf(s)] = true
	}
	// A story keeps the paths of only so many peers, but its timeline counts them all.
	r.OfPeers = r.Peers + len(others)
	for _, point := range story.Timeline {
		if r.OfPeers = max(r.OfPeers, point.Peers); point.Suspect {
			r.Peers = max(r.Peers, point.Peers)
		}
	}
	if g == nil {
		r.Missing = "--relationships FILE extends this to the whole Internet, and " + asgraph.HowToMake
		return r
	}
	estimate, err := replay{incident, witnesses{r.Peers, r.OfPeers, story.During}}.estimate(g)
	if r.Estimate = estimate; err != nil {
		r.Missing = err.Error()
	}
	return r
}

// Sentences says it in words. It names no total of peers: the evidence does, and counts those without any route too.
func (r *Reach) Sentences() []string {
	others := "none"
	if r.OfPeers > r.Peers {
		others = phrase.Count(r.OfPeers - r.Peers)
	}
	seen := fmt.Sprintf("%s had the bad route to %s, and %s kept to another route.", phrase.Plural(r.Peers, "collector peer"), r.Prefix, others)
	e := r.Estimate
	if e == nil {
		return []string{seen, "No estimate for other ASes: " + r.Missing + "."}
	}
	share := simulate.Share{Count: e.Captured, Min: e.CapturedMin, Max: e.CapturedMax, Of: e.ASes}
	return []string{
		seen,
		fmt.Sprintf("It captured an estimated %s of %s (%s, in a range of %s).", phrase.Count(e.Captured), phrase.Plural(e.ASes, "AS"), share.Percent(), share.Range()),
		fmt.Sprintf("That is a simulation (%s, through %s), held to the peers that did and did not take the route.", e.Scenario, phrase.All(e.Via)),
	}
}
