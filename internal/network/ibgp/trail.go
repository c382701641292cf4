package ibgp

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// A trail is the sessions over which a route has come from its exit, and what
// they wrote into it. It does not depend on the route, so each is worked out
// once for all prefixes, and two are equal exactly if they are the same pointer.
type trail struct {
	exit, at int
	from     *trail  // nil at the exit
	learned  session // what the sender is to the router at
	hops     int

	originator netip.Addr
	clusters   []netip.Addr
	members    []bgp.ASN // the confederation segment

	next []*trail // by receiver, as far as known
}

// deadEnd stands in trail.next for a router that is not sent the route, or drops it.
var deadEnd = new(trail)

// onward returns the trail of a route that goes on to a router, or nil if it does not get there.
func (s *sessions) onward(t *trail, to int) *trail {
	if s.kinds[t.at][to] == none || t.from != nil && !s.relays[t.at] {
		return nil
	}
	if t.next == nil {
		t.next = make([]*trail, len(s.kinds))
	}
	if t.next[to] == nil {
		t.next[to] = cmp.Or(s.send(t, to), deadEnd)
	}
	if t.next[to] == deadEnd {
		return nil
	}
	return t.next[to]
}

func (s *sessions) send(t *trail, to int) *trail {
	sender, receiver := &s.net.Routers[t.at], &s.net.Routers[to]
	next := &trail{exit: t.exit, at: to, from: t, learned: s.kinds[to][t.at], hops: t.hops + 1, members: t.members}
	switch kind := s.kinds[t.at][to]; {
	case t.from != nil && t.from.at == to:
		return nil
	case kind == member: // RFC 5065 section 4.1
		next.members = slices.Concat([]bgp.ASN{sender.Member}, t.members)
		if slices.Contains(next.members, receiver.Member) {
			return nil
		}
	case t.learned == none || t.learned == member: // new to this AS, so every internal peer is told
	case t.learned == client || kind == client: // RFC 4456 sections 6 and 8
		next.originator = cmp.Or(t.originator, s.net.Routers[t.from.at].ID)
		next.clusters = slices.Concat([]netip.Addr{sender.ClusterID}, t.clusters)
		if next.originator == receiver.ID || slices.Contains(next.clusters, receiver.ClusterID) {
			return nil
		}
	default: // RFC 4271 section 9.2: not from one internal peer to another
		return nil
	}
	return next
}

// crossesOnly reports whether the trail has been through no member AS but those, and so is barred from no other.
func (t *trail) crossesOnly(members []bgp.ASN) bool {
	return !slices.ContainsFunc(t.members, func(member bgp.ASN) bool { return !slices.Contains(members, member) })
}

// routers lists the trail from its exit on.
func (t *trail) routers() []int {
	list := make([]int, t.hops+1)
	for ; t != nil; t = t.from {
		list[t.hops] = t.at
	}
	return list
}

// Reaches reports whether the sessions can carry a route that enters at one router to another.
func (s *Solver) Reaches(exit, router int) bool {
	if s.reach[exit] == nil {
		s.reach[exit] = s.flood(s.exits[exit])
	}
	return s.reach[exit][router]
}

// flood follows a trail everywhere. How a router learned a route decides where it goes next, so each is visited once for each way.
func (s *sessions) flood(start *trail) []bool {
	reached, seen := make([]bool, len(s.kinds)), make([][member + 1]bool, len(s.kinds))
	for queue := []*trail{start}; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		if reached[t.at] = true; t.from != nil && !s.relays[t.at] {
			continue
		}
		for to := range s.kinds {
			if way := s.kinds[to][t.at]; way != none && !seen[to][way] {
				if next := s.send(t, to); next != nil {
					seen[to][way], queue = true, append(queue, next)
				}
			}
		}
	}
	return reached
}
