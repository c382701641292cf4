package ibgp

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/igp"
)

// session is what one router is to another.
type session uint8

const (
	none      session = iota
	nonClient         // plain iBGP, or our reflector
	client            // we reflect for it
	member            // it is in another member AS of the confederation
)

// sessions holds the iBGP sessions that are up.
type sessions struct {
	net    *network.Network
	paths  *igp.Paths
	kinds  [][]session
	relays []bool   // the router passes on routes that it learned inside the AS
	down   [][2]int // sessions between live routers that the IGP does not connect
}

func newSessions(n *network.Network) *sessions {
	s := &sessions{net: n, paths: n.IGP.ShortestPaths(), kinds: make([][]session, len(n.Routers)), relays: make([]bool, len(n.Routers))}
	for r := range s.kinds {
		s.kinds[r] = make([]session, len(n.Routers))
	}
	s.configure()
	s.dropDead()
	for r, kinds := range s.kinds {
		s.relays[r] = slices.Contains(kinds, client) || slices.Contains(kinds, member)
	}
	return s
}

func (s *sessions) configure() {
	routers, membersJoined := s.net.Routers, false
	for a := range routers {
		for b := range a {
			if routers[a].InMesh && routers[b].InMesh && !s.crossesMembers(a, b) {
				s.join(a, b)
			}
		}
		for _, b := range slices.Concat(routers[a].Peers, routers[a].Clients) {
			s.join(a, b)
			membersJoined = membersJoined || s.crossesMembers(a, b)
		}
	}
	for a := range routers {
		for _, b := range routers[a].Clients {
			s.kinds[a][b] = client
		}
	}
	if !membersJoined {
		s.joinMembersOverLinks()
	}
}

// joinMembersOverLinks puts a session on each link between two member ASes.
func (s *sessions) joinMembersOverLinks() {
	for _, link := range s.net.IGP.Links() {
		a, _ := s.net.IGP.Find(link.A) // a topology's links join its own routers
		b, _ := s.net.IGP.Find(link.B)
		if s.crossesMembers(a, b) {
			s.join(a, b)
		}
	}
}

func (s *sessions) crossesMembers(a, b int) bool {
	return s.net.Routers[a].Member != s.net.Routers[b].Member
}

func (s *sessions) join(a, b int) {
	kind := nonClient
	if s.crossesMembers(a, b) {
		kind = member
	}
	s.kinds[a][b], s.kinds[b][a] = kind, kind
}

func (s *sessions) dropDead() {
	for b := range s.kinds {
		for a := range b {
			alive := !s.net.Routers[a].Down && !s.net.Routers[b].Down
			if s.kinds[a][b] == none || alive && s.connected(a, b) {
				continue
			}
			if s.kinds[a][b], s.kinds[b][a] = none, none; alive {
				s.down = append(s.down, [2]int{a, b})
			}
		}
	}
}

func (s *sessions) connected(a, b int) bool {
	return s.paths.Cost(a, b) != igp.Unreachable && s.paths.Cost(b, a) != igp.Unreachable
}

// addsPaths reports whether two routers send each other all their routes.
func (s *sessions) addsPaths(a, b int) bool { return s.sendsAll(a) && s.sendsAll(b) }

func (s *sessions) sendsAll(router int) bool { return s.net.AddPath && s.relays[router] }

// Sessions returns the number of iBGP sessions that are up.
func (s *sessions) Sessions() (count int) {
	for b, kinds := range s.kinds {
		for _, kind := range kinds[:b] {
			if kind != none {
				count++
			}
		}
	}
	return count
}

// DownSessions returns the pairs of live routers whose session the IGP cannot carry.
func (s *sessions) DownSessions() [][2]int { return s.down }

// Cost returns the IGP's cost from one router to another.
func (s *sessions) Cost(from, to int) igp.Cost { return s.paths.Cost(from, to) }
