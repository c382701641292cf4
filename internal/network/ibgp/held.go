package ibgp

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// held is an offer's route after all that the sessions on its trail have done to it.
// Where sessions are plain there is no need of one.
type held struct {
	Entry // at the holder; it has a neighbour if the last step was over eBGP
	route bgp.Route
	hop   underlay.Hop

	refusal  peering.Refusal
	onExport bool // the sender refused it, and not the holder
}

// holdings are the held routes of the prefix at hand, each worked out once.
type holdings struct {
	byOffer map[offer]*held
	made    []*held // for reuse
}

func (h *holdings) forget() {
	if len(h.byOffer) > 0 {
		clear(h.byOffer)
	}
}

func (s *Solver) hold(o offer) *held {
	h := s.holdings.byOffer[o]
	if h != nil {
		return h
	}
	used := len(s.holdings.byOffer)
	if used == len(s.holdings.made) {
		s.holdings.made = append(s.holdings.made, new(held))
	}
	h = s.holdings.made[used]
	if s.holdings.byOffer[o] = h; o.trail.from == nil {
		s.enter(h, &s.entries[o.entry])
	} else {
		s.step(h, o, nil)
	}
	return h
}

// enter makes h an entry at its own router. One that has no next hop of its own leaves by that router.
func (s *Solver) enter(h *held, e *Entry) {
	*h = held{Entry: *e, route: *e.Route}
	h.State.Unmodelled = nil // it is not in the key of a class, and so is the caller's to tell
	if h.Route = &h.route; e.Neighbor == nil || !e.Neighbor.Address.IsValid() {
		h.route.NextHop, h.hop = s.net.Routers[e.Router].ID, underlay.Hop{Reachable: true}
		return
	}
	s.resolve(h, &e.Neighbor.End)
}

// step makes h what comes of an offer's last session.
func (s *Solver) step(h *held, o offer, trace *routemap.Terms) {
	t, d := o.trail, o.trail.session
	before := s.hold(offer{o.entry, t.from})
	*h = held{Entry: Entry{Route: &h.route, Router: t.at, Neighbor: d.Neighbor, State: before.State}, route: before.route}
	if h.State.Reflected = t.reflected; before.Only != nil {
		s.rules.Dispatch(&d.Out, h.Route, &h.State)
	} else if h.refusal = s.rules.Export(&d.Out, h.Route, &h.State, trace); h.refusal != "" {
		h.onExport = true
		return
	}
	t.stamp(h.Route, bgp.Peer{Addr: d.In.Address, ASN: d.In.ASN}, o.entry)
	if h.refusal = s.rules.Import(&d.In, h.Route, &h.State, trace); h.refusal == "" {
		s.resolve(h, &d.In)
	}
}

// stamp writes into a route what tells how it came.
func (t *trail) stamp(route *bgp.Route, peer bgp.Peer, entry int) {
	route.Peer, route.RouterID, route.OriginatorID, route.ClusterList = peer, t.senderID, t.originator, t.clusters
	if route.PathID = (bgp.Optional[uint32]{}); t.addsPaths {
		route.PathID = bgp.Some(uint32(entry + 1))
	}
}

// resolve finds the way to a route's next hop. The far end of a session that is up can be reached.
func (s *Solver) resolve(h *held, in *network.End) {
	if discards := h.State.NextHop == routemap.NextHopDiscard; discards || h.State.NextHop == routemap.NextHopSelf {
		h.hop = underlay.Hop{Reachable: discards, Discards: discards} // a route through the router itself leads nowhere
		return
	}
	h.hop = s.resolver.Resolve(in.Router, h.route.NextHop)
	h.hop.Reachable, h.State.IGPCost = h.hop.Reachable || h.route.NextHop == in.Address, h.hop.Cost
}

// candidate returns an offer as its holder sees it, with room as the place for a route that a plain trail alters.
func (s *Solver) candidate(o offer, room *bgp.Route) decision.Candidate {
	entry, t := &s.entries[o.entry], o.trail
	switch {
	case !s.plain:
		h := s.hold(o)
		return decision.Candidate{
			Route: h.Route, Source: h.State.Source, Weight: s.rules.Weight(t.at, &h.State), IGPCost: h.hop.Cost, Unreachable: !h.hop.Reachable,
		}
	case t.from == nil:
		return decision.Candidate{Route: entry.Route, Source: entry.State.Source, Weight: s.rules.Weight(t.at, &entry.State)}
	}
	return s.overPlainSession(o, room)
}

func (s *Solver) overPlainSession(o offer, room *bgp.Route) decision.Candidate {
	t := o.trail
	*room = *s.entries[o.entry].Route
	t.stamp(room, bgp.Peer{Addr: t.senderID, ASN: s.options[t.at].LocalAS}, o.entry)
	room.NextHop = s.net.Routers[t.exit].ID
	cost, reachable := s.paths.Metric(t.at, t.exit)
	return decision.Candidate{Route: room, Source: decision.Internal, IGPCost: cost, Unreachable: !reachable}
}

// borderOf returns an offer's route where it entered the AS of its holder.
func (s *Solver) borderOf(o offer) *Entry {
	if o.trail == nil || o.trail.border == nil {
		return &s.entries[o.entry]
	}
	return &s.hold(offer{o.entry, o.trail.border}).Entry
}

// termsOf returns the terms that matched an offer's route on the sessions
// between the routers, from the one by which it entered its holder's AS.
func (s *Solver) termsOf(o offer) (terms routemap.Terms) {
	if o.trail.session == nil {
		return nil
	}
	if o.trail != o.trail.border {
		terms = s.termsOf(offer{o.entry, o.trail.from})
	}
	s.step(new(held), o, &terms)
	return terms
}
