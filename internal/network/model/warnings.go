package model

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/policy"
)

// ImportCount counts what became of one neighbour's routes.
type ImportCount struct {
	Routes   int `json:"routes"`   // in the files
	NotSent  int `json:"not_sent"` // cut by the relationships
	Guessed  int `json:"guessed"`  // not cut, because the relationships lack the link
	Rejected int `json:"rejected"`
	Accepted int `json:"accepted"`
}

func (i *ImportCount) count(refusal Refusal, guessed bool) {
	switch i.Routes++; refusal {
	case "":
		i.Accepted++
	case NotSent:
		i.NotSent++
	default:
		i.Rejected++
	}
	if guessed {
		i.Guessed++
	}
}

// ImportCounts returns the counts so far, in the order of the network's neighbours.
func (m *Model) ImportCounts() []ImportCount { return m.counts }

// namedAtMost bounds the lists within a warning.
const namedAtMost = 5

// Warnings returns what the user should know about the prefixes solved so far.
func (m *Model) Warnings() (warnings []string) {
	if down := m.DownSessions(); len(down) > 0 {
		ends := m.RouterNames(down[0][:])
		warnings = append(warnings, fmt.Sprintf("the IGP has no path for %s, such as that of %s and %s",
			phrase.Plural(len(down), "iBGP session"), ends[0], ends[1]))
	}
	if len(m.unstable) > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"the routers never settle on %s (%s), so their choices are those of one moment; bgpscope check shows the cycle and its fix",
			phrase.Plural(len(m.unstable), "prefix"), phrase.List(m.unstable, namedAtMost)))
	}
	return append(warnings, m.FeedWarnings()...)
}

// FeedWarnings names the neighbours that do not fit the peers of the table.
func (m *Model) FeedWarnings() (warnings []string) {
	if !m.ranTable {
		return m.uncutWarnings()
	}
	peers := slices.SortedFunc(maps.Keys(m.feeds), bgp.Peer.Compare)
	if len(peers) == 0 {
		return nil
	}
	for i := range m.Network.Neighbors {
		if neighbor := &m.Network.Neighbors[i]; !m.Network.Routers[neighbor.Router].Down {
			warnings = append(warnings, m.neighborWarnings(neighbor, m.counts[i], peers)...)
		}
	}
	return warnings
}

func (m *Model) neighborWarnings(neighbor *network.Neighbor, count ImportCount, peers []bgp.Peer) (warnings []string) {
	warn := func(format string, args ...any) {
		warnings = append(warnings, fmt.Sprintf("neighbor %q ", neighbor.Name)+fmt.Sprintf(format, args...))
	}
	if count.Routes == 0 {
		warn("has no routes in the files; %s", suggestPeers(neighbor, peers))
	}
	for _, peer := range peers {
		if neighbor.Takes(peer) && peer.ASN != neighbor.ASN {
			warn("is %s, but its address is that of the peer %s; check both", neighbor.ASN, peer)
		}
	}
	if m.isUncut(neighbor) && count.Accepted >= min(fullFeed, max(smallTable, m.solved/2)) {
		warn("is a %s but brings %s, as a collector's full feed would; %s", neighbor.Role, phrase.Plural(count.Accepted, "route"), cutFeeds)
	}
	return warnings
}

const (
	// fullFeed is more routes than all but the largest networks have customers for.
	fullFeed = 250_000
	// smallTable is too few routes for their share of a table to mean anything.
	smallTable = 100

	cutFeeds = "--relationships FILE cuts a feed to what you would be sent, and " + asgraph.HowToMake
)

func (m *Model) isUncut(neighbor *network.Neighbor) bool {
	return m.Relationships == nil && neighbor.Role != policy.Provider
}

// uncutWarnings is for single prefixes, which cannot show whether a feed is a full one.
func (m *Model) uncutWarnings() []string {
	var names []string
	for i := range m.Network.Neighbors {
		if neighbor := &m.Network.Neighbors[i]; m.isUncut(neighbor) && m.counts[i].Accepted > 0 {
			names = append(names, neighbor.Name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("peers and customers (%s) are taken to send you all that they send the collector; %s", phrase.List(names, namedAtMost), cutFeeds)}
}

func suggestPeers(neighbor *network.Neighbor, peers []bgp.Peer) string {
	if sameAS := slices.DeleteFunc(slices.Clone(peers), func(p bgp.Peer) bool { return p.ASN != neighbor.ASN }); len(sameAS) > 0 {
		return "its AS has the peers " + phrase.List(sameAS, namedAtMost)
	}
	return "they have the peers " + phrase.List(peers, namedAtMost)
}
