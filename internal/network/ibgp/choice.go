package ibgp

import (
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Chosen returns the index of the entry that a router uses, or NoRoute.
func (s *Solver) Chosen(router int) int { return int(s.class.choices[router].entry) }

// chosenOffer returns a router's choice, which it must have. Where sessions are plain the trail is nil.
func (s *Solver) chosenOffer(router int) offer {
	if s.plain {
		return offer{entry: s.Chosen(router)}
	}
	return offer{s.Chosen(router), s.class.trails[router]}
}

// Choice returns the route that a router uses, as it entered the router's AS, or
// nil. Routers that use the same one are given the same pointer.
func (s *Solver) Choice(router int) *Entry {
	if s.Chosen(router) == NoRoute {
		return nil
	}
	return s.borderOf(s.chosenOffer(router))
}

// Held returns the route that a router uses as its own table has it, or nil.
func (s *Solver) Held(router int) (*bgp.Route, peering.State) {
	if s.Chosen(router) == NoRoute {
		return nil, peering.State{}
	}
	if !s.plain {
		h := s.hold(s.chosenOffer(router))
		return h.Route, h.State
	}
	entry := &s.entries[s.Chosen(router)]
	if entry.Router == router {
		return entry.Route, entry.State
	}
	return entry.Route, peering.State{Source: decision.Internal, From: entry.State.From}
}

// Trail returns the sessions between the routers over which a router's choice has come, the last first.
// Where those do nothing but carry a route, it is empty.
func (s *Solver) Trail(router int) (sessions []*network.Direction) {
	for t := s.chosenOffer(router).trail; t != nil && t.session != nil; t = t.from {
		sessions = append(sessions, t.session)
	}
	return sessions
}

// Unmodelled returns the lines of unknown effect that the prefix's routes met between the routers.
func (s *Solver) Unmodelled() []textfile.Place { return s.class.unmodelled }

// Send returns what a neighbour is sent, or why it is sent nothing. It reports
// false if its router has no route. trace may be nil.
func (s *Solver) Send(to *network.Neighbor, trace *routemap.Terms) (route bgp.Route, _ peering.Refusal, hasRoute bool) {
	if i := slices.IndexFunc(s.entries, func(e Entry) bool { return e.Only == to.Config }); i >= 0 {
		route, state := *s.entries[i].Route, s.entries[i].State
		s.rules.Dispatch(&to.End, &route, &state)
		return route, "", true
	}
	chosen, state := s.Held(to.Router)
	if chosen == nil {
		return route, "", false
	}
	route, passes := *chosen, true
	switch t := s.chosenOffer(to.Router).trail; {
	case to.Family(s.prefix) == nil:
		return route, peering.NotActivated, true
	case s.Choice(to.Router).Neighbor == to:
		return route, peering.Loop, true
	case t != nil:
		passes, state.Reflected = s.passes(t, &to.End, s.family)
	}
	if !passes {
		return route, peering.NotReflected, true
	}
	refusal := s.rules.Export(&to.End, &route, &state, trace)
	return route, refusal, true
}

// Verdict is how a router came to its choice.
type Verdict struct {
	DecidedBy      decision.Step
	Routes         int  // that it chose among
	OrderDependent bool // on its profile, arrival order could make another win
	DiffersOn      []decision.Profile
}

// Verdict explains the choice of a router that has a route.
func (s *Solver) Verdict(router int) Verdict {
	c := s.class.choices[router]
	v := Verdict{DecidedBy: c.decidedBy, Routes: int(c.heard), OrderDependent: c.caveats&orderDependent != 0}
	for i := s.eligible; i < len(s.entries); i++ {
		if ineligible := &s.entries[i]; ineligible.Router == router {
			v.Routes++
			if step := ineligible.rank.losesAt(s.entries[c.entry].rank); step.Compare(v.DecidedBy) > 0 {
				v.DecidedBy = step
			}
		}
	}
	if c.caveats&^orderDependent != 0 {
		v.DiffersOn = slices.DeleteFunc(decision.Profiles(), func(p decision.Profile) bool { return c.caveats&(1<<p) == 0 })
	}
	return v
}

// Multipath returns the routes that share the traffic with a router's choice, as they entered its AS.
func (s *Solver) Multipath(router int) (shared []*Entry) {
	ties := s.class.ties[router]
	if len(ties) == 0 {
		return nil
	}
	best, state := s.Held(router)
	settings := s.net.Routers[router].BGP().Multipath
	limit := settings.Internal
	if state.Source == decision.External {
		limit = settings.External
	}
	for _, o := range ties {
		var room bgp.Route
		if len(shared)+1 < limit && (settings.AnyPath || s.alike(router, best.Path, s.candidate(o, &room).Route.Path)) {
			shared = append(shared, s.borderOf(o))
		}
	}
	return shared
}

// alike reports whether two paths may share traffic: on Junos if they begin alike, elsewhere if they are equal.
func (s *Solver) alike(router int, a, b bgp.Path) bool {
	firstA, _ := a.Neighbor()
	firstB, _ := b.Neighbor()
	return a.Equal(b) || s.options[router].Profile == decision.Junos && firstA == firstB
}

// Heard is a route as one router holds it.
type Heard struct {
	decision.Candidate
	State   peering.State // the zero State where sessions are plain
	Entry   int
	Border  *Entry             // the route as it entered the router's AS
	Via     []int              // the routers that passed it on, from there to the holder
	Session *network.Direction // by which it came; nil at its entry, and where sessions are plain
	Terms   routemap.Terms     // that matched on the sessions between the routers

	Refusal  peering.Refusal // of a route in Refused
	OnExport bool            // the sender refused it, and not the holder
}

// Tables returns all that each router holds in the end, the losers too.
func (s *Solver) Tables() [][]Heard {
	return s.eachTable(func() (table []Heard) {
		for i, candidate := range s.candidates {
			route := *candidate.Route
			candidate.Route = &route
			table = append(table, s.describe(s.heard[i], candidate))
		}
		return table
	})
}

// Usable yields each route of a router whose next hop it can reach, the losers too.
func (s *Solver) Usable(router int) iter.Seq2[*bgp.Route, peering.State] {
	return func(yield func(*bgp.Route, peering.State) bool) {
		s.settle()
		s.load(len(s.entries))
		s.gather(router)
		for _, o := range s.heard {
			if h := s.hold(o); h.hop.Reachable && !yield(h.Route, h.State) {
				return
			}
		}
	}
}

// Refused returns, for each router, the routes of the other routers that a
// session's policy or loop check keeps from it in the end.
func (s *Solver) Refused() [][]Heard {
	return s.eachTable(func() (table []Heard) {
		for _, o := range s.refused {
			h := s.hold(o)
			heard := s.describe(o, decision.Candidate{Route: h.Route})
			heard.Refusal, heard.OnExport = h.refusal, h.onExport
			table = append(table, heard)
		}
		return table
	})
}

func (s *Solver) eachTable(list func() []Heard) [][]Heard {
	s.settle()
	s.load(len(s.entries))
	tables := make([][]Heard, len(s.net.Routers))
	for router := range tables {
		s.gather(router)
		tables[router] = list()
	}
	return tables
}

func (s *Solver) describe(o offer, candidate decision.Candidate) Heard {
	via := o.trail.routers()
	if o.trail.border != nil {
		via = via[o.trail.border.hops:]
	}
	heard := Heard{Candidate: candidate, Entry: o.entry, Border: s.borderOf(o), Via: via, Session: o.trail.session, Terms: s.termsOf(o)}
	if !s.plain {
		heard.State = s.hold(o).State
	}
	return heard
}
