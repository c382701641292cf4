package network

import (
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Direction is a session between two of the routers, as a route crosses it.
type Direction struct {
	Out, In  End
	Neighbor *Neighbor // of which In is the end, over eBGP
}

// DownSession is a session between two live routers that cannot come up.
type DownSession struct {
	Routers [2]int
	Reason  string         // "" in a network file, where it is always that the IGP has no path
	Place   textfile.Place // of one end
}

// Sessions are the sessions between a network's routers that are up, whether
// they are configured one by one or implied by a network file.
type Sessions struct {
	net       *Network
	joined    [][]bool
	count     int
	relays    []bool
	addsPaths []bool

	configured  map[[2]int][]Direction
	broken      []DownSession
	established map[*Neighbor]bool

	settings [][2]*config.Session // by router, of a mesh
	down     [][2]int32
}

// Sessions returns the sessions that are up, given the IGP's paths or, for
// configured routers, their tables.
func (n *Network) Sessions(paths *igp.Paths, tables *underlay.Tables) *Sessions {
	size := len(n.Routers)
	s := &Sessions{net: n, joined: make([][]bool, size), relays: make([]bool, size), addsPaths: make([]bool, size)}
	for r := range s.joined {
		s.joined[r] = make([]bool, size)
	}
	if n.Configured() {
		s.addPeerings(tables)
	} else {
		s.addMesh(paths)
	}
	return s
}

func (s *Sessions) join(a, b int) { s.joined[a][b], s.joined[b][a] = true, true }

func (s *Sessions) bothUp(a, b int) bool { return !s.net.Routers[a].Down && !s.net.Routers[b].Down }

func (s *Sessions) addPeerings(tables *underlay.Tables) {
	s.configured, s.established = make(map[[2]int][]Direction), make(map[*Neighbor]bool)
	s.broken = slices.DeleteFunc(slices.Clone(s.net.Broken), func(d DownSession) bool { return !s.bothUp(d.Routers[0], d.Routers[1]) })
	neighbors := make(map[*config.Session]*Neighbor)
	for i := range s.net.Neighbors {
		neighbors[s.net.Neighbors[i].Config] = &s.net.Neighbors[i]
	}
	for _, p := range s.net.Peerings {
		a, b := neighbors[p[0].Config], neighbors[p[1].Config]
		dropped := p[0].Kind == External && a == nil || p[1].Kind == External && b == nil
		switch routers := [2]int{p[0].Router, p[1].Router}; {
		case dropped || !s.bothUp(routers[0], routers[1]):
		case !s.reaches(tables, &p[0]) || !s.reaches(tables, &p[1]):
			s.broken = append(s.broken, DownSession{routers, "they have no route to each other", p[0].Config.Place})
		default:
			s.count++
			s.addDirection(endOf(a, p[0]), endOf(b, p[1]), b)
			s.addDirection(endOf(b, p[1]), endOf(a, p[0]), a)
		}
	}
}

// endOf prefers the neighbour's end, which a change may have edited.
func endOf(neighbor *Neighbor, loaded End) End {
	if neighbor != nil {
		return neighbor.End
	}
	return loaded
}

func (s *Sessions) reaches(tables *underlay.Tables, end *End) bool {
	router := &s.net.Routers[end.Router]
	if _, own := router.Facing(end.Local); own.Shutdown {
		return false
	}
	if _, on := router.Facing(end.Address); on != nil && !on.Shutdown {
		return true
	}
	return (end.Kind == Internal || end.Config.Multihop) && tables.Connects(end.Router, end.Address)
}

func (s *Sessions) addDirection(out, in End, neighbor *Neighbor) {
	pair := [2]int{out.Router, in.Router}
	s.configured[pair] = append(s.configured[pair], Direction{out, in, neighbor})
	s.established[neighbor] = true
	s.join(out.Router, in.Router)
	for _, family := range out.Families() {
		s.relays[out.Router] = s.relays[out.Router] || out.Kind != Internal || family.ReflectorClient
		s.addsPaths[out.Router] = s.addsPaths[out.Router] || family.AddPathSend
	}
}

// Joined reports whether two routers have a session.
func (s *Sessions) Joined(a, b int) bool { return s.joined[a][b] }

// Between yields each session from one router to another.
func (s *Sessions) Between(from, to int) iter.Seq[Direction] {
	return func(yield func(Direction) bool) {
		if s.settings != nil && s.joined[from][to] {
			yield(Direction{Out: s.meshEnd(from, to), In: s.meshEnd(to, from)})
		}
		for _, d := range s.configured[[2]int{from, to}] {
			if !yield(d) {
				return
			}
		}
	}
}

// Has reports whether the session with a neighbour that is one of the routers is up.
func (s *Sessions) Has(neighbor *Neighbor) bool { return s.established[neighbor] }

// Relays reports whether a router passes on routes that it has from another of the routers.
func (s *Sessions) Relays(router int) bool { return s.relays[router] }

// AnyRelays reports whether some router does.
func (s *Sessions) AnyRelays() bool { return slices.Contains(s.relays, true) }

// SendsAll reports whether a router may send other routes than its best.
func (s *Sessions) SendsAll(router int) bool {
	return s.addsPaths[router] || s.net.AddPath && s.relays[router]
}

// AddsPaths reports whether a session carries every route of a family, and not only the best (RFC 7911).
func (s *Sessions) AddsPaths(d *Direction, family config.Family) bool {
	agreed := d.Out.Config.Families[family].AddPathSend && d.In.Config.Families[family].AddPathReceive
	return agreed || s.net.AddPath && d.Out.Kind != External && s.relays[d.Out.Router] && s.relays[d.In.Router]
}

// Count returns the number of sessions that are up.
func (s *Sessions) Count() int { return s.count }

// Down yields the sessions between live routers that cannot come up.
func (s *Sessions) Down() iter.Seq[DownSession] {
	return func(yield func(DownSession) bool) {
		for _, d := range s.broken {
			if !yield(d) {
				return
			}
		}
		for _, pair := range s.down {
			if !yield(DownSession{Routers: [2]int{int(pair[0]), int(pair[1])}}) {
				return
			}
		}
	}
}
