package ibgp

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

// Hazards is what can go wrong with a prefix on which the routers settle.
type Hazards struct {
	Loop      []int // routers that pass its packets round; the first is also the last
	BlackHole []int // a router, and the next hop that drops its packets
	Hidden    []Hidden
	// OtherStates are further stable states, each as the entry of every router.
	// They are found by trying other orders of events, so there may be more.
	OtherStates [][]int
}

// Hidden is a route that a router would prefer, if only it were told of it.
type Hidden struct {
	Router, Entry int
	Step          decision.Step // at which the router's choice would lose
}

// Hazards examines the last prefix, once for each class. One that does not settle has none.
func (s *Solver) Hazards() *Hazards {
	if s.class.hazards == nil {
		s.class.hazards = new(Hazards)
		if s.class.stable {
			s.examine(s.class.hazards)
		}
	}
	return s.class.hazards
}

func (s *Solver) examine(h *Hazards) {
	if !s.net.Tunnels {
		h.Loop, h.BlackHole = s.findLoop(), s.findBlackHole()
	}
	if s.eligible == 0 || s.eligible < 2 && s.net.Routers[0].Member == 0 && s.ranksHold { // with member ASes or policies even one route can settle in two ways
		return
	}
	relayed := s.sessions.AnyRelays()
	if relayed && s.ranksHold {
		h.Hidden = s.findHidden()
	}
	if relayed || !s.ranksHold || s.medsMatter() {
		h.OtherStates = s.findOtherStates()
	}
	s.classes.bytes += wordSize * (3*len(h.Hidden) + len(h.OtherStates)*len(s.net.Routers))
}

// medsMatter reports whether some eligible entries differ in MED. If not, and nobody
// relays, each exit's choice is its own affair, and only one state is stable.
func (s *Solver) medsMatter() bool {
	first := s.entries[0].Route.MED
	return slices.ContainsFunc(s.entries[:s.eligible], func(e Entry) bool { return e.Route.MED != first })
}

func (s *Solver) findHidden() (hidden []Hidden) {
	s.settle()
	for router := range s.net.Routers {
		if s.Chosen(router) == NoRoute {
			continue
		}
		if h, found := s.hiddenFrom(router); found {
			hidden = append(hidden, h)
		}
	}
	return hidden
}

// hiddenFrom gives a router what every exit would tell it in a full mesh, and
// sees if it chooses better. A gain in a mere tie-break does not count.
func (s *Solver) hiddenFrom(router int) (Hidden, bool) {
	current := s.decide(router).Winner
	for entry, e := range s.entries[:s.eligible] {
		announced := s.Chosen(e.Router) == entry && !s.confined[entry] && !e.Route.HasCommunity(bgp.NoExportSubconfed) && s.Reaches(e.Router, router)
		isIt := func(o offer) bool { return o.entry == entry }
		if announced && !slices.ContainsFunc(s.heard, isIt) && !slices.ContainsFunc(s.refused, isIt) {
			direct := offer{entry, &trail{exit: e.Router, at: router, senderID: s.net.Routers[e.Router].ID}}
			s.heard, s.candidates = append(s.heard, direct), append(s.candidates, s.overPlainSession(direct, new(bgp.Route)))
		}
	}
	for i, o := range s.heard { // so that all costs are to an exit, whatever its next hop
		if o.trail.exit != router {
			s.candidates[i].IGPCost, _ = s.paths.Metric(router, o.trail.exit)
		}
	}
	result := s.selector.Select(s.candidates)
	h := Hidden{router, s.heard[result.Winner].entry, result.Losses[current].Step}
	return h, h.Entry != s.heard[current].entry && h.Step.Compare(decision.RouterID) < 0
}

func (s *Solver) findOtherStates() (others [][]int) {
	for range s.otherHistories() {
		if s.speakersAgree(s.Chosen) || slices.ContainsFunc(others, func(state []int) bool {
			return s.speakersAgree(func(router int) int { return state[router] })
		}) {
			continue
		}
		state := make([]int, len(s.net.Routers))
		for router := range state {
			state[router] = int(s.finalChoice(router).entry)
		}
		others = append(others, state)
	}
	return others
}

// speakersAgree reports whether every speaker's best is now the entry that chosen gives.
func (s *Solver) speakersAgree(chosen func(router int) int) bool {
	return !slices.ContainsFunc(s.speakers, func(router int) bool { return s.move(router).Entry != chosen(router) })
}
