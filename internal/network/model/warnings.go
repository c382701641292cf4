package model

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// ImportCount counts what became of one neighbour's routes.
type ImportCount struct {
	Routes   int `json:"routes"`   // in the files
	NotSent  int `json:"not_sent"` // cut by the relationships
	Guessed  int `json:"guessed"`  // not cut, because the relationships lack the link
	Rejected int `json:"rejected"`
	Accepted int `json:"accepted"`
}

func (i *ImportCount) count(refusal peering.Refusal, guessed bool) {
	switch i.Routes++; refusal {
	case "":
		i.Accepted++
	case peering.NotSent:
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
func (m *Model) namedAtMost() int {
	if m.NameAll {
		return math.MaxInt
	}
	return 5
}

// Warnings returns what the user should know about the prefixes solved so far.
func (m *Model) Warnings() (warnings []string) {
	warnings = slices.Concat(m.gapWarnings(), m.sessionWarnings())
	for _, o := range m.Overflows() {
		warnings = append(warnings, fmt.Sprintf("%s: %s; the answer takes it to be up, and --drop-neighbor shows it down", o.Place, o))
	}
	if len(m.unstable) > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"the routers never settle on %s (%s), so their choices are those of one moment; bgpscope check shows the cycle and its fix",
			phrase.Plural(len(m.unstable), "prefix"), phrase.List(m.unstable, m.namedAtMost())))
	}
	return append(warnings, m.InputWarnings()...)
}

func (m *Model) sessionWarnings() []string {
	var first network.DownSession
	count := 0
	for down := range m.DownSessions() {
		if count++; count == 1 {
			first = down
		}
	}
	switch ends := m.RouterNames; {
	case count == 0:
		return nil
	case first.Reason == "":
		return []string{fmt.Sprintf("the IGP has no path for %s, such as that of %s", phrase.Plural(count, "iBGP session"), strings.Join(ends(first.Routers[:]), " and "))}
	default:
		return []string{fmt.Sprintf("%s cannot come up, such as that of %s (%s): %s",
			phrase.Plural(count, "session"), strings.Join(ends(first.Routers[:]), " and "), first.Place, first.Reason)}
	}
}

// Overflow is a neighbour that brings more prefixes than its maximum.
type Overflow struct {
	Neighbor *network.Neighbor
	Prefixes int
	config.MaxPrefixes
}

func (o Overflow) String() string {
	return fmt.Sprintf("neighbor %q brings %s and may bring %s, so its router would close the session",
		o.Neighbor.Name, phrase.Plural(o.Prefixes, "prefix"), phrase.Count(o.Limit))
}

// Overflows returns the neighbours whose accepted routes so far exceed their maximum.
func (m *Model) Overflows() (overflows []Overflow) {
	accepted := make(map[*config.SessionFamily]int)
	for _, feeds := range m.feeds {
		for _, f := range feeds {
			for family, settings := range f.neighbor.Config.Families {
				accepted[settings] = max(accepted[settings], f.accepted[family]) // several peers may stand for one neighbour
			}
		}
	}
	for i := range m.Network.Neighbors {
		for _, settings := range m.Network.Neighbors[i].Families() {
			if settings.MaxPrefixes.Closes(accepted[settings]) {
				overflows = append(overflows, Overflow{&m.Network.Neighbors[i], accepted[settings], settings.MaxPrefixes})
			}
		}
	}
	return overflows
}

// InputWarnings says where the network and the files do not fit each other, or leave something open.
func (m *Model) InputWarnings() (warnings []string) {
	if m.RPKI == nil && m.Network.UsesRPKI() {
		warnings = append(warnings, "policies look at RPKI states, and every route is taken to be not-found; give a validator's export with --rpki")
	}
	if m.restless {
		warnings = append(warnings, "the routing tables do not settle, since sessions or next hops rest on the routes that they bring; the choices are those of one moment")
	}
	return append(warnings, m.feedWarnings()...)
}

// feedWarnings names the neighbours that do not fit the peers of the table.
func (m *Model) feedWarnings() (warnings []string) {
	peers := slices.SortedFunc(maps.Keys(m.feeds), bgp.Peer.Compare)
	switch {
	case len(peers) == 0:
		return nil
	case !m.ranTable:
		return append(m.silenceWarnings(m.unmatched, peers), m.uncutWarnings()...)
	}
	warnings = m.silenceWarnings(m.silentNeighbors(), peers)
	for i := range m.Network.Neighbors {
		if m.counts[i].Routes > 0 {
			warnings = append(warnings, m.neighborWarnings(&m.Network.Neighbors[i], m.counts[i], peers)...)
		}
	}
	return warnings
}

func (m *Model) neighborWarnings(neighbor *network.Neighbor, count ImportCount, peers []bgp.Peer) (warnings []string) {
	warn := func(format string, args ...any) {
		warnings = append(warnings, fmt.Sprintf("neighbor %q ", neighbor.Name)+fmt.Sprintf(format, args...))
	}
	for _, peer := range peers {
		if neighbor.Takes(peer) && peer.ASN != neighbor.ASN && neighbor.ASN != 0 {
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
	return m.Relationships == nil && sendsOnlyCustomers(neighbor.Role)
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
	return []string{fmt.Sprintf("peers and customers (%s) are taken to send you all that they send the collector; %s", phrase.List(names, m.namedAtMost()), cutFeeds)}
}

func (m *Model) suggestPeers(neighbor *network.Neighbor, peers []bgp.Peer) string {
	if sameAS := slices.DeleteFunc(slices.Clone(peers), func(p bgp.Peer) bool { return p.ASN != neighbor.ASN }); len(sameAS) > 0 {
		return "its AS has the peers " + phrase.List(sameAS, m.namedAtMost())
	}
	return "they have the peers " + phrase.List(peers, m.namedAtMost())
}
