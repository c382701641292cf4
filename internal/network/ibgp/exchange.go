package ibgp

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

// An offer is a route that a router holds: which entry, and how it came.
type offer struct {
	entry int
	trail *trail
}

// exchange is the state of the routers while they pass one prefix round.
type exchange struct {
	options []decision.Options // by router
	local   [][]int            // by router: the entries that it learns itself
	offers  [][]offer          // by router: its best first, then what ADD-PATH adds
	// speakers are the routers whose choice another can hear of. The rest only listen.
	speakers []int
	scopes   []scope // by entry

	// The contest at one router.
	selector   decision.Selector
	heard      []offer
	candidates []decision.Candidate
	routes     []bgp.Route // that the candidates point to
	next       []offer
}

// scope is how far a route's communities let it travel (RFC 1997).
type scope uint8

const (
	wholeAS scope = iota
	memberAS
	oneRouter
)

func scopeOf(route *bgp.Route) scope {
	switch {
	case route.HasCommunity(bgp.NoAdvertise):
		return oneRouter
	case route.HasCommunity(bgp.NoExportSubconfed):
		return memberAS
	}
	return wholeAS
}

// load hands the first n entries to their routers.
func (s *Solver) load(n int) {
	for router := range s.local {
		s.local[router] = s.local[router][:0]
	}
	s.scopes = s.scopes[:0]
	for i, e := range s.entries[:n] {
		s.local[e.Router], s.scopes = append(s.local[e.Router], i), append(s.scopes, scopeOf(e.Route))
	}
}

// restart returns to the moment before any router has spoken.
func (s *Solver) restart() {
	s.load(s.eligible)
	s.speakers = s.speakers[:0]
	for router := range s.offers {
		if s.offers[router] = s.offers[router][:0]; len(s.local[router]) > 0 || s.relays[router] {
			s.speakers = append(s.speakers, router)
		}
	}
}

// turn lets a router choose anew, and reports whether what it offers has changed.
func (s *Solver) turn(router int) bool { return s.announce(router, s.decide(router).Winner) }

func (s *Solver) decide(router int) decision.Result {
	s.gather(router)
	s.selector.Options = s.options[router]
	return s.selector.Select(s.candidates)
}

// gather sets heard and candidates to the routes that a router has now.
func (s *Solver) gather(router int) {
	s.heard = s.heard[:0]
	for _, entry := range s.local[router] {
		s.heard = append(s.heard, offer{entry, s.exits[router]})
	}
	kinds := s.kinds[router]
	for _, speaker := range s.speakers {
		if offers := s.offers[speaker]; kinds[speaker] != none && len(offers) > 0 {
			if !s.addsPaths(speaker, router) {
				offers = offers[:1]
			}
			s.receive(router, offers)
		}
	}
	s.makeCandidates()
}

func (s *Solver) receive(router int, offers []offer) {
	for _, o := range offers {
		t, scope := s.onward(o.trail, router), s.scopes[o.entry]
		if t != nil && (scope == wholeAS || scope == memberAS && t.learned != member) {
			s.heard = append(s.heard, offer{o.entry, t})
		}
	}
}

func (s *Solver) makeCandidates() {
	s.candidates, s.routes = s.candidates[:0], slices.Grow(s.routes[:0], len(s.heard))[:len(s.heard)]
	for i, o := range s.heard {
		s.candidates = append(s.candidates, s.candidate(o, &s.routes[i]))
	}
}

// candidate returns an offer as its holder sees it, with room as the place for a route that the trail alters.
func (s *Solver) candidate(o offer, room *bgp.Route) decision.Candidate {
	entry, t := &s.entries[o.entry], o.trail
	switch {
	case t.from == nil && entry.Neighbor == nil:
		return decision.Candidate{Route: entry.Route, Source: decision.Local}
	case t.from == nil:
		return decision.Candidate{Route: entry.Route, Source: decision.External}
	}
	sender := &s.net.Routers[t.from.at]
	*room = *entry.Route
	room.Peer, room.RouterID = bgp.Peer{Addr: sender.ID, ASN: s.options[t.from.at].LocalAS}, sender.ID
	room.NextHop, room.OriginatorID, room.ClusterList = s.net.Routers[t.exit].ID, t.originator, t.clusters
	if room.PathID = (bgp.Optional[uint32]{}); s.addsPaths(t.from.at, t.at) {
		room.PathID = bgp.Some(uint32(o.entry + 1))
	}
	if len(t.members) > 0 {
		room.Path = room.Path.Prepend(bgp.ConfedSequence, t.members...)
	}
	cost, reachable := s.paths.Metric(t.at, t.exit)
	c := decision.Candidate{Route: room, Source: decision.Internal, IGPCost: cost, Unreachable: !reachable}
	if t.learned == member {
		c.Source = decision.Confederation
	}
	return c
}

// announce makes the heard route at index winner the router's best, and reports whether its offers have changed.
func (s *Solver) announce(router, winner int) bool {
	s.next = s.next[:0]
	if winner >= 0 {
		s.next = append(s.next, s.heard[winner])
	}
	if winner >= 0 && s.sendsAll(router) {
		for _, o := range s.heard {
			s.addPath(o)
		}
	}
	if slices.Equal(s.next, s.offers[router]) {
		return false
	}
	s.offers[router] = append(s.offers[router][:0], s.next...)
	return true
}

// addPath adds a route to the next offers. Of an entry's copies that may go to
// the same routers only the most direct is kept: the others could never win,
// and their number can grow exponentially.
func (s *Solver) addPath(o offer) {
	twin := slices.IndexFunc(s.next, func(other offer) bool {
		return other.entry == o.entry && other.trail.learned == o.trail.learned && other.trail.crossesOnly(o.trail.members)
	})
	switch {
	case twin < 0:
		s.next = append(s.next, o)
	case twin > 0 && o.trail.hops < s.next[twin].trail.hops && o.trail.crossesOnly(s.next[twin].trail.members):
		s.next[twin] = o
	}
}
