package model

import (
	"context"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// MatchPeers looks in the files for a peer of each neighbour that has brought no
// route so far, so that Warnings can name those that have none. [Run] has no need of it.
func (m *Model) MatchPeers(ctx context.Context, source snapshot.Source) error {
	if m.unmatched = m.silentNeighbors(); len(m.unmatched) == 0 {
		return nil
	}
	return source.EachPeer(ctx, func(peer bgp.Peer) bool {
		for _, f := range m.feedsOf(peer) {
			m.unmatched = slices.DeleteFunc(m.unmatched, func(n *network.Neighbor) bool { return n == f.neighbor })
		}
		return len(m.unmatched) > 0
	})
}

// silentNeighbors returns those that take their routes from the files, and have been given none.
func (m *Model) silentNeighbors() (silent []*network.Neighbor) {
	for i := range m.Network.Neighbors {
		if neighbor := &m.Network.Neighbors[i]; !neighbor.Inside && m.IsUp(neighbor) && m.counts[i].Routes == 0 {
			silent = append(silent, neighbor)
		}
	}
	return silent
}

func (m *Model) silenceWarnings(silent []*network.Neighbor, peers []bgp.Peer) (warnings []string) {
	var names []string
	for _, neighbor := range silent {
		names = append(names, neighbor.Name)
		warnings = append(warnings, fmt.Sprintf("neighbor %q has no routes in the files; %s", neighbor.Name, m.suggestPeers(neighbor, peers)))
	}
	if len(names) > 0 && m.Network.Configured() { // which have too many to give each a line
		return []string{fmt.Sprintf("the files have no routes for %s (%s); they have the peers %s",
			phrase.Plural(len(names), "neighbor"), phrase.List(names, m.namedAtMost()), phrase.List(peers, m.namedAtMost()))}
	}
	return warnings
}
