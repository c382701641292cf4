package network

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// A matcher finds the far end of each configured session by its address.
type matcher struct {
	*Network
	owners map[netip.Addr][]int // the routers that have each address
	links  []underlay.Link
	ends   [][]*looseEnd // by router
}

type looseEnd struct {
	End
	far    *looseEnd
	inside bool // its address is another router's, even if no session comes of it
}

func (n *Network) matchSessions() {
	m := matcher{Network: n, owners: make(map[netip.Addr][]int), links: underlay.Links(n.Nodes()), ends: make([][]*looseEnd, len(n.Routers))}
	n.addressed = make(map[netip.Addr]bool)
	for i := range n.Routers {
		m.addRouter(i)
	}
	for _, end := range slices.Concat(m.ends...) {
		m.admitToRanges(end)
	}
	all := slices.Concat(m.ends...)
	for _, end := range all {
		m.pair(end)
	}
	for _, end := range all {
		m.addNeighbor(end)
	}
	n.nameNeighbors()
}

func (m *matcher) addRouter(i int) {
	router := &m.Routers[i]
	for _, f := range router.Interfaces {
		for _, address := range f.Addresses {
			m.owners[address.Addr()] = append(m.owners[address.Addr()], i)
		}
	}
	for _, session := range router.BGP().Sessions {
		if session.Range.IsValid() {
			continue
		}
		if session.Address.IsValid() {
			m.addEnd(i, session, session.Address)
		} else {
			m.addEnd(i, session, m.across(i, session.Interface))
		}
	}
}

func (m *matcher) addEnd(router int, session *config.Session, far netip.Addr) {
	end := End{Router: router, Address: far, ASN: session.RemoteAS, Config: session}
	end.Kind, end.Local = m.Routers[router].kindOf(&end), m.Routers[router].sourceOf(&end)
	m.addressed[far], m.ends[router] = true, append(m.ends[router], &looseEnd{End: end})
}

// admitToRanges answers an end with a session of its own where the far router listens for its address.
func (m *matcher) admitToRanges(end *looseEnd) {
	for _, owner := range m.owners[end.Address] {
		sessions := m.Routers[owner].BGP().Sessions
		i := slices.IndexFunc(sessions, func(s *config.Session) bool { return s.Range.Contains(end.Local) })
		if i >= 0 && !slices.ContainsFunc(m.ends[owner], func(other *looseEnd) bool { return other.Address == end.Local }) {
			dynamic := *sessions[i]
			m.addEnd(owner, &dynamic, end.Local)
		}
	}
}

// across returns the address at the other end of the link on which an unnumbered session runs, if a subnet tells.
func (m *matcher) across(router int, name string) netip.Addr {
	for _, link := range m.links {
		for near, f := range link.Interfaces {
			if link.Nodes[near] == router && f.Name == name && !link.Shared {
				return cmp.Or(primary(link.Interfaces[1-near], config.IPv4), primary(link.Interfaces[1-near], config.IPv6))
			}
		}
	}
	return netip.Addr{}
}

func (r *Router) kindOf(end *End) SessionKind {
	switch speaker := r.BGP(); {
	case end.ASN == cmp.Or(end.Config.LocalAS.ASN, speaker.ASN):
		return Internal
	case slices.Contains(speaker.ConfederationPeers, end.ASN):
		return Member
	}
	return External
}

// shownAS returns the AS that the router claims to be in on a session.
func (r *Router) shownAS(end *End) bgp.ASN {
	if end.Kind == External {
		return cmp.Or(end.Config.LocalAS.ASN, r.ASN)
	}
	return cmp.Or(end.Config.LocalAS.ASN, r.BGP().ASN)
}

// sourceOf returns the address from which the router opens a session, unless that depends on its routes.
func (r *Router) sourceOf(end *End) netip.Addr {
	if i := slices.IndexFunc(r.Interfaces, func(f config.Interface) bool { return f.Name == end.Config.UpdateSource }); i >= 0 {
		return primary(&r.Interfaces[i], config.FamilyOf(end.Address))
	}
	own, _ := r.Facing(end.Address)
	return cmp.Or(end.Config.LocalAddress, own)
}

// Facing returns the router's address on the subnet that holds another, and
// that interface, which is nil if there is none. One that is up is preferred.
func (r *Router) Facing(other netip.Addr) (own netip.Addr, on *config.Interface) {
	for i := range r.Interfaces {
		for _, address := range r.Interfaces[i].Addresses {
			if address.Contains(other) && (on == nil || on.Shutdown) {
				own, on = address.Addr(), &r.Interfaces[i]
			}
		}
	}
	return own, on
}

// pair finds the session that answers an end, or notes why the likeliest one does not.
func (m *matcher) pair(end *looseEnd) {
	var broken DownSession
	for _, owner := range m.owners[end.Address] {
		if end.far != nil || owner == end.Router {
			continue
		}
		reason, answered := m.pairWith(end, owner)
		if far := &m.Routers[owner]; answered || end.ASN != 0 && (far.ASN == end.ASN || far.Member == end.ASN) {
			end.inside, broken = true, DownSession{[2]int{end.Router, owner}, reason, end.Config.Place}
		}
	}
	reported := slices.ContainsFunc(m.Broken, func(d DownSession) bool { return d.Routers == [2]int{broken.Routers[1], broken.Routers[0]} })
	if end.far == nil && broken.Reason != "" && !end.Config.Shutdown && !reported {
		m.Broken = append(m.Broken, broken)
	}
}

// pairWith tries each session that a router has to an address of the end's router.
func (m *matcher) pairWith(end *looseEnd, owner int) (reason string, answered bool) {
	reason = m.Routers[owner].Name + " has no such session"
	for _, other := range m.ends[owner] {
		if other.far != nil || other.Address.Is4() != end.Address.Is4() || !slices.Contains(m.owners[other.Address], end.Router) {
			continue
		}
		answered = true
		m.dropAlias(end, other)
		m.dropAlias(other, end)
		if reason = m.misfit(end, other); reason == "" {
			m.join(end, other)
			break
		}
	}
	return reason, answered
}

// dropAlias makes a session an ordinary one where its local AS is optional, and the far end expects the real one.
func (m *matcher) dropAlias(end, far *looseEnd) {
	if router := &m.Routers[end.Router]; end.Config.LocalAS.OrOwn && far.ASN == router.ASN {
		end.Config = new(*end.Config)
		end.Config.LocalAS = config.LocalAS{}
		end.Kind = router.kindOf(&end.End)
	}
}

func (m *matcher) misfit(a, b *looseEnd) string {
	if !m.opens(a, b) && !m.opens(b, a) {
		return "neither opens it from the address that the other expects"
	}
	return cmp.Or(m.refuses(a, b), m.refuses(b, a))
}

// opens reports whether b takes a's connection for the session's.
func (m *matcher) opens(a, b *looseEnd) bool {
	if bound := b.Config.UpdateSource != "" || b.Config.LocalAddress.IsValid(); bound && b.Local.IsValid() && b.Local != a.Address {
		return false
	}
	_, expected := m.Routers[a.Router].Facing(b.Address)
	return a.Local == b.Address || !a.Local.IsValid() && !expected.Loopback
}

func (m *matcher) refuses(a, b *looseEnd) string {
	near, far := &m.Routers[a.Router], &m.Routers[b.Router]
	shown := far.shownAS(&b.End)
	if a.ASN != shown && (a.ASN != 0 || shown == near.ASN) {
		return fmt.Sprintf("%s expects another AS than %s's %s", near.Name, far.Name, shown)
	}
	if _, on := near.Facing(a.Address); on == nil && a.Kind != Internal && !a.Config.Multihop {
		return near.Name + " is not on the other's subnet, and has no multihop"
	}
	return ""
}

func (m *matcher) join(a, b *looseEnd) {
	a.far, a.inside, a.Local, a.ASN = b, true, b.Address, m.Routers[b.Router].shownAS(&b.End)
	b.far, b.inside, b.Local, b.ASN = a, true, a.Address, m.Routers[a.Router].shownAS(&a.End)
	if !a.Config.Shutdown && !b.Config.Shutdown {
		m.Peerings = append(m.Peerings, Peering{a.End, b.End})
	}
}

func (m *matcher) addNeighbor(end *looseEnd) {
	if end.Config.Shutdown || end.inside && end.Kind != External {
		return
	}
	router := &m.Routers[end.Router]
	neighbor := Neighbor{End: end.End, Name: end.Address.String(), Inside: end.inside, Place: end.Config.Place}
	if neighbor.Local = cmp.Or(end.Local, router.ID); !end.Address.IsValid() {
		neighbor.Name = end.Config.Interface
		router.Config.Note(config.NotModelled, neighbor.Place, "no subnet tells which router is at the far end of the session on %s", neighbor.Name)
	} else if !end.inside {
		neighbor.Addresses = []netip.Addr{end.Address}
	}
	m.Neighbors = append(m.Neighbors, neighbor)
}

// nameNeighbors adds the router to the names that several routers use.
func (n *Network) nameNeighbors() {
	uses := make(map[string]int)
	for i := range n.Neighbors {
		uses[n.Neighbors[i].Name]++
	}
	for i := range n.Neighbors {
		if neighbor := &n.Neighbors[i]; uses[neighbor.Name] > 1 {
			neighbor.Name += "@" + n.Routers[neighbor.Router].Name
		}
	}
}
