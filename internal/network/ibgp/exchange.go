package ibgp

import (
	"math"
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
	starts   []*trail // by entry
	confined []bool   // by entry: it carries NO_ADVERTISE
	defaults []int    // the entries of default-originate

	// The contest at one router.
	selector   decision.Selector
	heard      []offer
	refused    []offer // by a session on the way in
	candidates []decision.Candidate
	routes     []bgp.Route // that the candidates point to
	next       []offer
}

// load hands the first n entries to their routers.
func (s *Solver) load(n int) {
	for router := range s.local {
		s.local[router] = s.local[router][:0]
	}
	s.starts, s.defaults, s.confined = s.starts[:0], s.defaults[:0], s.confined[:0]
	for i := range n {
		e := &s.entries[i]
		s.starts, s.confined = append(s.starts, s.startOf(e)), append(s.confined, e.Route.HasCommunity(bgp.NoAdvertise))
		if e.Only != nil {
			s.defaults = append(s.defaults, i)
		} else {
			s.local[e.Router] = append(s.local[e.Router], i)
		}
	}
}

// restart returns to the moment before any router has spoken.
func (s *Solver) restart() {
	s.load(s.eligible)
	s.speakers = s.speakers[:0]
	for router := range s.offers {
		if s.offers[router] = s.offers[router][:0]; len(s.local[router]) > 0 || s.sessions.Relays(router) {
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
	s.heard, s.refused = s.heard[:0], s.refused[:0]
	for _, entry := range s.local[router] {
		s.heard = append(s.heard, offer{entry, s.starts[entry]})
	}
	for _, speaker := range s.speakers {
		if offers := s.offers[speaker]; len(offers) > 0 && s.sessions.Joined(router, speaker) {
			s.receive(router, offers)
		}
	}
	for _, entry := range s.defaults {
		if !s.plain && s.sessions.Joined(router, s.entries[entry].Router) {
			s.receive(router, []offer{{entry, s.starts[entry]}})
		}
	}
	if s.net.Routers[router].Defaults.ExportsTable {
		s.dropDistant(router)
	}
	s.makeCandidates()
}

// receive adds to heard what reaches a router of one speaker's offers, of which the first is its best.
func (s *Solver) receive(router int, offers []offer) {
	for i, o := range offers {
		for t := s.onward(o.trail, router); t != nil; t = t.parallel {
			switch next := (offer{o.entry, t}); {
			case i > 0 && !t.addsPaths, s.plain && s.confined[o.entry], !s.plain && !s.carries(next):
			case !s.plain && s.hold(next).refusal != "":
				s.refused = append(s.refused, next)
			default:
				s.heard = append(s.heard, next)
			}
		}
	}
}

// carries reports whether an offer's last session is meant to carry it: one with
// default-originate carries no other default route, and only it carries that one.
func (s *Solver) carries(o offer) bool {
	session := o.trail.session.Out.Config
	if only := s.entries[o.entry].Only; only != nil && o.trail.hops == 1 {
		return only == session
	}
	return !slices.ContainsFunc(s.defaults, func(entry int) bool { return s.entries[entry].Only == session })
}

// dropDistant removes the routes that lose on Junos before selection begins, by their preference.
func (s *Solver) dropDistant(router int) {
	nearest := uint32(math.MaxUint32)
	for _, o := range s.heard {
		if h := s.hold(o); h.hop.Reachable && h.State.Source != decision.Local {
			nearest = min(nearest, s.rules.Distance(router, &h.State))
		}
	}
	s.heard = slices.DeleteFunc(s.heard, func(o offer) bool { return s.rules.Distance(router, &s.hold(o).State) > nearest })
}

func (s *Solver) makeCandidates() {
	s.candidates, s.routes = s.candidates[:0], slices.Grow(s.routes[:0], len(s.heard))[:len(s.heard)]
	for i, o := range s.heard {
		s.candidates = append(s.candidates, s.candidate(o, &s.routes[i]))
	}
}

// announce makes the heard route at index winner the router's best, and reports whether its offers have changed.
func (s *Solver) announce(router, winner int) bool {
	s.next = s.next[:0]
	if winner >= 0 {
		s.next = append(s.next, s.heard[winner])
	}
	if winner >= 0 && s.sessions.SendsAll(router) {
		for _, o := range s.heard {
			if s.plain || s.hold(o).hop.Reachable {
				s.addPath(o)
			}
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
		return other.entry == o.entry && other.trail.border == o.trail.border &&
			other.trail.learned == o.trail.learned && other.trail.crossesOnly(o.trail.members)
	})
	switch {
	case twin < 0:
		s.next = append(s.next, o)
	case twin > 0 && o.trail.hops < s.next[twin].trail.hops && o.trail.crossesOnly(s.next[twin].trail.members):
		s.next[twin] = o
	}
}
