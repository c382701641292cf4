package model

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/policy"
)

// A feed is one MRT peer's routes arriving as one neighbour's.
type feed struct {
	neighbor *network.Neighbor
	counts   *ImportCount
	session  int
	roles    map[bgp.ASN]policy.Role // what the ASes met so far are to the neighbour
}

func (m *Model) feedsOf(peer bgp.Peer) []*feed {
	feeds, met := m.feeds[peer]
	if met {
		return feeds
	}
	for i := range m.Network.Neighbors {
		if neighbor := &m.Network.Neighbors[i]; neighbor.Takes(peer) && !m.Network.Routers[neighbor.Router].Down {
			feeds = append(feeds, &feed{neighbor, &m.counts[i], m.sessions, make(map[bgp.ASN]policy.Role)})
			m.sessions++
		}
	}
	m.feeds[peer] = feeds
	return feeds
}

// Refusal is why a route from the collector does not enter the network. The zero Refusal is none.
type Refusal string

// The refusals, in the order in which they are tested.
const (
	NotSent  Refusal = "not-sent" // the neighbour gives it to the collector, but would not to us
	Loop     Refusal = "loop"
	Invalid  Refusal = "rpki-invalid"
	ByPolicy Refusal = "policy"
)

// admit turns a collector's route into what the neighbour's router imports.
// It is guessed if the relationships do not say whether the neighbour would send it.
func (m *Model) admit(f *feed, route *bgp.Route, trace *routemap.Terms) (refusal Refusal, guessed bool) {
	neighbor := f.neighbor
	sent, guessed := m.wouldSend(f, route.Path)
	if !sent {
		return NotSent, false
	}
	m.receive(neighbor, route)
	if policy.Import(&route.Attrs, m.Network.ASN, neighbor.Role) != policy.Accept {
		return Loop, guessed
	}
	if !neighbor.LocalPref.IsZero() {
		route.LocalPref = neighbor.LocalPref
	}
	session := routemap.Session{Role: neighbor.Role, LearnedFrom: neighbor.Role, Sender: neighbor.ASN}
	if m.Network.RejectInvalid || neighbor.Import.UsesRPKI() {
		session.RPKI = m.RPKI.ValidateRoute(route)
	}
	switch {
	case m.Network.RejectInvalid && session.RPKI == rpki.Invalid:
		return Invalid, guessed
	case !neighbor.Import.Apply(route, session, trace):
		return ByPolicy, guessed
	case m.Network.Selection.Drains(decision.Candidate{Route: route}):
		route.LocalPref = bgp.Some[uint32](0) // so that iBGP carries it
	}
	return "", guessed
}

// receive removes what does not cross an eBGP session, or is not wanted.
func (m *Model) receive(neighbor *network.Neighbor, route *bgp.Route) {
	route.OriginatorID, route.ClusterList = netip.Addr{}, nil // RFC 7606 sections 7.9 and 7.10
	if wire := route.Path.Wire(); len(wire) > 0 && bgp.SegmentKind(wire[0]) >= bgp.ConfedSequence {
		route.Path = route.Path.WithoutConfed()
	}
	if route.Path.IsZero() { // a router's dump of its own prefix
		route.Path = bgp.NewPath(neighbor.ASN)
	}
	if !neighbor.IgnoreMED {
		return
	}
	if route.MED = (bgp.Optional[uint32]{}); m.Network.Selection.MissingMEDAsWorst {
		route.MED = bgp.Some[uint32](0)
	}
}

// wouldSend applies the neighbour's own export rule: unless we pay it, we get only its own and its customers' routes.
func (m *Model) wouldSend(f *feed, path bgp.Path) (sent, guessed bool) {
	if m.Relationships == nil || f.neighbor.Role == policy.Provider {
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
	Route    bgp.Route // as far as import got with it
	Refusal  Refusal
	Guessed  bool // it came to the neighbour over a link that the relationships lack
	Terms    routemap.Terms
}

// Admissions tells what import makes of routes, without counting them.
func (m *Model) Admissions(routes []bgp.Route) (admissions []Admission) {
	for _, route := range routes {
		for _, f := range m.feedsOf(route.Peer) {
			a := Admission{Neighbor: f.neighbor, Route: route}
			a.Refusal, a.Guessed = m.admit(f, &a.Route, &a.Terms)
			admissions = append(admissions, a)
		}
	}
	return admissions
}
