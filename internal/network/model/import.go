package model

import (
	"cmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/policy"
)

// A feed is one MRT peer's routes arriving as one neighbour's.
type feed struct {
	neighbor *network.Neighbor
	counts   *ImportCount
	session  int
	role     policy.Role             // the neighbour's, as far as it says what we are sent
	accepted [2]int                  // routes, by family
	roles    map[bgp.ASN]policy.Role // what the ASes met so far are to the neighbour
}

func (m *Model) feedsOf(peer bgp.Peer) []*feed {
	feeds, met := m.feeds[peer]
	if met {
		return feeds
	}
	for i := range m.Network.Neighbors {
		if neighbor := &m.Network.Neighbors[i]; m.Network.Feeds(peer, neighbor) && m.IsUp(neighbor) {
			feeds = append(feeds, &feed{neighbor: neighbor, counts: &m.counts[i], session: m.sessions, role: m.NeighborRole(neighbor), roles: make(map[bgp.ASN]policy.Role)})
			m.sessions++
		}
	}
	m.feeds[peer] = feeds
	return feeds
}

// NeighborRole returns what a neighbour is to us. It asks the relationships where a configuration does not say.
func (m *Model) NeighborRole(neighbor *network.Neighbor) policy.Role {
	if neighbor.Role != policy.Unknown || m.Relationships == nil || neighbor.Kind != network.External {
		return neighbor.Role
	}
	return m.Relationships.Role(m.Network.Routers[neighbor.Router].ASN, neighbor.ASN)
}

// admit turns a collector's route into what the neighbour's router imports.
// It is guessed if the relationships do not say whether the neighbour would send it.
func (m *Model) admit(f *feed, route *bgp.Route, state *peering.State, trace *routemap.Terms) (refusal peering.Refusal, guessed bool) {
	neighbor := f.neighbor
	sent, guessed := m.wouldSend(f, route.Path)
	if !sent {
		return peering.NotSent, false
	}
	if neighbor.Kind == network.External && route.Path.Len() == 0 { // a router's dump of its own prefix
		route.Path = bgp.NewPath(cmp.Or(neighbor.ASN, route.Peer.ASN))
	}
	if neighbor.Address.IsValid() {
		route.NextHop = neighbor.Address
	}
	return m.Rules.Import(&neighbor.End, route, state, trace), guessed
}

// wouldSend applies the neighbour's own export rule: unless we pay it, we get only its own and its customers' routes.
func (m *Model) wouldSend(f *feed, path bgp.Path) (sent, guessed bool) {
	if m.Relationships == nil || !sendsOnlyCustomers(f.role) {
		return true, false
	}
	source, learned := firstOther(path, f.neighbor.ASN)
	if !learned {
		return true, false
	}
	role, met := f.roles[source]
	if !met {
		role = m.Relationships.Role(f.neighbor.ASN, source)
		f.roles[source] = role
	}
	return role == policy.Customer || role == policy.Unknown, role == policy.Unknown
}

func sendsOnlyCustomers(role policy.Role) bool { return role == policy.Customer || role == policy.Peer }

// firstOther returns the AS from which asn learned a path. A set means that asn formed an aggregate of its own.
func firstOther(path bgp.Path, asn bgp.ASN) (other bgp.ASN, found bool) {
	for segment := range path.Segments() {
		if segment.Kind == bgp.Set {
			break
		}
		for i := 0; segment.Kind == bgp.Sequence && i < segment.Len(); i++ {
			if other = segment.At(i); other != asn {
				return other, true
			}
		}
	}
	return 0, false
}

// Admission is the import of one route, told in full.
type Admission struct {
	Neighbor *network.Neighbor
	Route    bgp.Route   // as far as import got with it
	Role     policy.Role // the neighbour's, from the relationships if the network does not say
	Refusal  peering.Refusal
	Guessed  bool // it came to the neighbour over a link that the relationships lack
	Terms    routemap.Terms
}

// Admissions tells what import makes of routes, without counting them.
func (m *Model) Admissions(routes []bgp.Route) (admissions []Admission) {
	for _, route := range routes {
		for _, f := range m.feedsOf(route.Peer) {
			a := Admission{Neighbor: f.neighbor, Role: f.role, Route: route}
			a.Refusal, a.Guessed = m.admit(f, &a.Route, new(peering.State), &a.Terms)
			admissions = append(admissions, a)
		}
	}
	return admissions
}
