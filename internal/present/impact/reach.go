package impact

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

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
	estimate, err := replay{incident, r.Peers == len(story.During)}.estimate(g)
	if r.Estimate = estimate; err != nil {
		r.Missing = err.Error()
	}
	return r
}

// Sentences says it in words.
func (r *Reach) Sentences() []string {
	seen := fmt.Sprintf("%s of %s (%s) had the bad route to %s.",
		phrase.Count(r.Peers), phrase.Plural(r.OfPeers, "collector peer"), phrase.Percent(r.Peers, r.OfPeers), r.Prefix)
	if r.Estimate == nil {
		return []string{seen, "No estimate for other ASes: " + r.Missing + "."}
	}
	return slices.Concat([]string{seen}, r.Estimate.sentences())
}
