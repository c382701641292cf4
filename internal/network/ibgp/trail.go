package ibgp

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// sender is what the router from which a route came is to the one that holds it.
type sender uint8

const (
	outsider  sender = iota // in another AS, or nobody, for the router's own route
	nonClient               // plain iBGP, or our reflector
	client                  // we reflect for it
	member                  // it is in another member AS of the confederation
)

func senderAt(end *network.End, family config.Family) sender {
	switch {
	case end.Kind == network.External:
		return outsider
	case end.Kind == network.Member:
		return member
	case end.Config.Families[family].ReflectorClient:
		return client
	}
	return nonClient
}

// A trail is the sessions over which a route has come from its entry, and what
// they wrote into it. It does not depend on the route, so each is worked out
// once for all prefixes, and two are equal exactly if they are the same pointer.
type trail struct {
	exit, at int    // exit is where the route entered the AS of the router at
	from     *trail // nil at the entry
	border   *trail // the last step over eBGP between two of the routers, or nil
	hops     int
	unheld   bool // its first router sends the route without having it, and so may be sent it back

	session   *network.Direction // of the last step; nil where sessions are plain
	learned   sender
	reflected bool // the last step was from one internal peer to another
	addsPaths bool

	senderID   netip.Addr
	originator netip.Addr
	clusters   []netip.Addr
	members    []bgp.ASN // the confederation segment

	next     []*trail // by receiver, as far as known
	parallel *trail   // the same step over another session between the same routers
}

// trailSize is about the bytes of a trail.
const trailSize = 208

// deadEnd stands in trail.next for a router that is not sent the route, or drops it.
var deadEnd = new(trail)

// A start is all that the trails of an entry depend on.
type start struct {
	router   int
	family   config.Family
	unheld   bool
	neighbor *network.Neighbor // only if it is inside the AS
}

// startOf returns the trail on which an entry begins.
func (s *Solver) startOf(e *Entry) *trail {
	key := start{router: e.Router, family: s.family, unheld: e.Only != nil}
	if e.Neighbor != nil && e.Neighbor.Kind != network.External {
		key.neighbor = e.Neighbor
	}
	t := s.classes.starts[key]
	if t == nil {
		if t = (&trail{exit: e.Router, at: e.Router, unheld: key.unheld}); key.neighbor != nil {
			t.learned, t.senderID = senderAt(&key.neighbor.End, s.family), key.neighbor.Address
		}
		s.classes.starts[key] = t
	}
	return t
}

// onward returns the trail of a route that goes on to a router with which its
// holder has a session, or nil if it does not get there.
func (s *Solver) onward(t *trail, to int) *trail {
	if t.from != nil && !s.sessions.Relays(t.at) {
		return nil
	}
	if t.next == nil {
		t.next = make([]*trail, len(s.net.Routers))
		s.classes.bytes += wordSize * len(t.next)
	}
	if t.next[to] == nil {
		t.next[to] = cmp.Or(s.extend(t, to, s.family), deadEnd)
		s.classes.bytes += trailSize
	}
	if t.next[to] == deadEnd {
		return nil
	}
	return t.next[to]
}

// extend returns the first of the parallel trails on to a router, or nil.
func (s *Solver) extend(t *trail, to int, family config.Family) (first *trail) {
	for session := range s.sessions.Between(t.at, to) {
		if next := s.cross(t, &session, family); next != nil {
			if !s.plain {
				kept := session
				next.session = &kept
			}
			next.parallel, first = first, next
		}
	}
	return first
}

func (s *Solver) cross(t *trail, d *network.Direction, family config.Family) *trail {
	if d.Out.Config.Families[family] == nil || d.In.Config.Families[family] == nil {
		return nil
	}
	if d.Out.Kind != network.External && t.from != nil && t.from.at == d.In.Router {
		return nil
	}
	passes, reflected := s.passes(t, &d.Out, family)
	if !passes {
		return nil
	}
	from, to := &s.net.Routers[t.at], &s.net.Routers[d.In.Router]
	next := &trail{
		exit: t.exit, at: d.In.Router, from: t, border: t.border, hops: t.hops + 1, unheld: t.unheld, members: t.members,
		learned: senderAt(&d.In, family), reflected: reflected, addsPaths: s.sessions.AddsPaths(d, family), senderID: from.ID,
	}
	looped := false
	switch {
	case d.Out.Kind == network.External:
		next.exit, next.border, next.members, looped = next.at, next, nil, t.isHeldBy(next.at)
	case d.Out.Kind == network.Member: // RFC 5065 section 4.1
		next.members = slices.Concat([]bgp.ASN{from.Member}, t.members)
		looped = slices.Contains(next.members, to.Member)
	case reflected: // RFC 4456 section 8
		next.originator = cmp.Or(t.originator, t.senderID)
		next.clusters = slices.Concat([]netip.Addr{t.clusterID(d, from)}, t.clusters)
		looped = next.originator == to.ID || slices.Contains(next.clusters, cmp.Or(d.In.Config.ClusterID, to.ClusterID))
	}
	if looped {
		return nil
	}
	return next
}

// clusterID returns the cluster in which a router reflects a route: that of the client's session, if it has its own.
func (t *trail) clusterID(out *network.Direction, reflector *network.Router) netip.Addr {
	if t.learned == client && t.session != nil {
		return cmp.Or(t.session.In.Config.ClusterID, reflector.ClusterID)
	}
	return cmp.Or(out.Out.Config.ClusterID, reflector.ClusterID)
}

// passes reports whether a route may go from the session that it came by to another, and whether that reflects it.
func (s *Solver) passes(t *trail, out *network.End, family config.Family) (passes, reflected bool) {
	switch to := senderAt(out, family); {
	case to == outsider || to == member || t.learned == outsider || t.learned == member:
		return true, false
	case to == client && t.learned == client:
		return !s.net.Routers[t.at].BGP().NoClientReflection, true
	default: // RFC 4456 section 6, and RFC 4271 section 9.2
		return to == client || t.learned == client, true
	}
}

// crossesOnly reports whether the trail has been through no member AS but those, and so is barred from no other.
func (t *trail) crossesOnly(members []bgp.ASN) bool {
	return !slices.ContainsFunc(t.members, func(member bgp.ASN) bool { return !slices.Contains(members, member) })
}

// isHeldBy reports whether a router on the trail has the route already.
func (t *trail) isHeldBy(router int) bool {
	for ; t != nil; t = t.from {
		if t.at == router && (t.from != nil || !t.unheld) {
			return true
		}
	}
	return false
}

// routers lists the trail from its entry on.
func (t *trail) routers() []int {
	list := make([]int, t.hops+1)
	for ; t != nil; t = t.from {
		list[t.hops] = t.at
	}
	return list
}

// Reaches reports whether the sessions of an AS can carry a route that enters it at one router to another.
func (s *Solver) Reaches(exit, router int) bool {
	if s.reached[exit] == nil {
		s.reached[exit] = make([]bool, len(s.net.Routers))
		if s.flood(exit, config.IPv4); s.net.Configured() {
			s.flood(exit, config.IPv6)
		}
	}
	return s.reached[exit][router]
}

// flood follows a trail everywhere. How a router learned a route decides where it goes next, so each is visited once for each way.
func (s *Solver) flood(exit int, family config.Family) {
	seen := make([][member + 1]bool, len(s.net.Routers))
	for queue := []*trail{{exit: exit, at: exit}}; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		if s.reached[exit][t.at] = true; t.from != nil && !s.sessions.Relays(t.at) {
			continue
		}
		for to := range s.net.Routers {
			if !s.sessions.Joined(t.at, to) {
				continue
			}
			for next := s.extend(t, to, family); next != nil; next = next.parallel {
				if next.border == nil && !seen[to][next.learned] {
					seen[to][next.learned], queue = true, append(queue, next)
				}
			}
		}
	}
}
