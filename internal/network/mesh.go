package network

import (
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
)

// addMesh adds the sessions that a network file implies.
func (s *Sessions) addMesh(paths *igp.Paths) {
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
	if !membersJoined {
		s.joinMembersOverLinks()
	}
	s.dropDead(paths)
	for a := range routers {
		s.relays[a] = slices.ContainsFunc(routers[a].Clients, func(b int) bool { return s.joined[a][b] })
		for b := range routers {
			s.relays[a] = s.relays[a] || s.joined[a][b] && s.crossesMembers(a, b)
		}
		s.settings = append(s.settings, s.meshSettings(a))
	}
}

// joinMembersOverLinks puts a session on each link between two member ASes.
func (s *Sessions) joinMembersOverLinks() {
	for _, link := range s.net.IGP.Links() {
		a, _ := s.net.IGP.Find(link.A) // a topology's links join its own routers
		b, _ := s.net.IGP.Find(link.B)
		if s.crossesMembers(a, b) {
			s.join(a, b)
		}
	}
}

func (s *Sessions) crossesMembers(a, b int) bool {
	return s.net.Routers[a].Member != s.net.Routers[b].Member
}

func (s *Sessions) dropDead(paths *igp.Paths) {
	for b := range s.joined {
		for a := range b {
			switch {
			case !s.joined[a][b]:
			case !s.bothUp(a, b):
				s.joined[a][b], s.joined[b][a] = false, false
			case paths.Cost(a, b) == igp.Unreachable || paths.Cost(b, a) == igp.Unreachable:
				s.joined[a][b], s.joined[b][a] = false, false
				s.down = append(s.down, [2]int32{int32(a), int32(b)})
			default:
				s.count++
			}
		}
	}
}

// meshSettings returns a router's session with a non-client, and that with a client.
func (s *Sessions) meshSettings(router int) (sessions [2]*config.Session) {
	for i := range sessions {
		settings := s.net.Routers[router].Internal
		settings.ReflectorClient, settings.SendCommunities, settings.AllowASIn = i == 1, config.AllCommunities, math.MaxInt
		sessions[i] = &config.Session{Families: [2]*config.SessionFamily{&settings, &settings}, Place: s.net.Routers[router].Place}
	}
	return sessions
}

// meshEnd returns a router's end of its session with another.
func (s *Sessions) meshEnd(router, other int) End {
	near, far := &s.net.Routers[router], &s.net.Routers[other]
	end := End{Router: router, Kind: Internal, Local: near.ID, Address: far.ID, ASN: far.BGP().ASN, Config: s.settings[router][0]}
	if s.crossesMembers(router, other) {
		end.Kind = Member
	} else if slices.Contains(near.Clients, other) {
		end.Config = s.settings[router][1]
	}
	return end
}
