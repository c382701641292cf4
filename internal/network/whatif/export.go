package whatif

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/policy"
)

// ExportChange is what happens to the route that a neighbour is sent for a prefix.
type ExportChange string

// The changes that a neighbour hears. The zero ExportChange is none.
const (
	Withdrawn ExportChange = "withdrawn"
	Announced ExportChange = "announced"
	Changed   ExportChange = "changed" // in any attribute that is sent
)

var exportChanges = [...]ExportChange{Withdrawn, Announced, Changed}

// ExportRow is a prefix of which a neighbour hears something else.
type ExportRow struct {
	Neighbor string       `json:"neighbor"`
	ASN      bgp.ASN      `json:"neighbor_asn"`
	Router   string       `json:"router"`
	Prefix   netip.Prefix `json:"prefix"`
	Change   ExportChange `json:"change"`
	Before   *Sent        `json:"before"` // nil for no route
	After    *Sent        `json:"after"`
	Reason   string       `json:"reason,omitempty"` // why it is withdrawn: a peering.Refusal, "session-down" or "no-route"
	Policy   string       `json:"policy,omitempty"` // the export terms that match it afterwards
}

// Sent is a route as a neighbour receives it. It owns its memory.
type Sent struct {
	Path        bgp.Path             `json:"path"`
	Origin      bgp.Origin           `json:"origin"`
	NextHop     netip.Addr           `json:"next_hop"` // only where the session has addresses
	MED         bgp.Optional[uint32] `json:"med"`
	LocalPref   bgp.Optional[uint32] `json:"local_pref"`
	Communities []string             `json:"communities,omitempty"`
}

// ExportList keeps rows in memory.
type ExportList []ExportRow

// Reset implements Sink.
func (l *ExportList) Reset() { *l = nil }

// Write implements Sink.
func (l *ExportList) Write(row ExportRow) error {
	*l = append(*l, row)
	return nil
}

// A session is one neighbour in both networks. It is nil where it is absent or down.
type session struct {
	ends      [2]*network.Neighbor
	sameRules bool // so that the same route leaves as the same
	counts    [len(exportChanges)]Sampled
}

func (s *session) neighbor() *network.Neighbor { return cmp.Or(s.ends[after], s.ends[before]) }

// pairSessions matches neighbours by name. One that has moved to another AS is another neighbour.
func (c *comparison) pairSessions() (sessions []session) {
	for when, side := range c.sides {
		for i := range side.Network.Neighbors {
			neighbor := &side.Network.Neighbors[i]
			if !side.IsUp(neighbor) || c.Router != "" && len(side.Network.Routers) > 1 && side.Network.Routers[neighbor.Router].Name != c.Router {
				continue
			}
			place := slices.IndexFunc(sessions, func(s session) bool { return s.neighbor().Name == neighbor.Name && s.neighbor().ASN == neighbor.ASN })
			if place < 0 {
				place, sessions = len(sessions), append(sessions, session{})
			}
			s := &sessions[place]
			s.ends[when] = neighbor
			s.sameRules = s.ends[before] != nil && s.ends[after] != nil && s.ends[before].End == s.ends[after].End && neighbor.Kind == network.External
		}
	}
	return sessions
}

// compareExports finds what each neighbour hears of the prefix at hand.
func (c *comparison) compareExports(prefix netip.Prefix) error {
	heard := false
	for i := range c.sessions {
		s := &c.sessions[i]
		if c.visited > 1 && c.hearsTheSame(s, prefix) {
			continue
		}
		var routes [2]bgp.Route
		change := classifyExport(c.send(before, s, &routes[before]), c.send(after, s, &routes[after]))
		if change == "" {
			continue
		}
		s.counts[slices.Index(exportChanges[:], change)].add(prefix)
		if heard, c.exportRows = true, c.exportRows+1; c.Exports != nil && (c.Limit == 0 || c.exportRows <= c.Limit) {
			if err := c.Exports.Write(c.exportRow(s, prefix, change)); err != nil {
				return err
			}
		}
	}
	if c.audience != nil && (heard || c.audience.rolesChange) {
		c.noteAnnouncement(prefix)
	}
	return nil
}

// hearsTheSame rules a change out without running a policy, where that can be done.
func (c *comparison) hearsTheSame(s *session, prefix netip.Prefix) bool {
	return prefix.Bits() > 0 && !c.mayHear(before, s) && !c.mayHear(after, s) || s.sameRules && c.holdsTheSame(s.neighbor().Router, prefix)
}

// mayHear reports whether a neighbour's router has a route that the neighbour's role allows it. Providers and peers are allowed few.
func (c *comparison) mayHear(when int, s *session) bool {
	to := s.ends[when]
	if to == nil {
		return false
	}
	route, state := c.sides[when].Held(to.Router)
	return route != nil && (to.Role == policy.Unknown || to.FullTable || policy.Export(&route.Attrs, state.From, to.Role) != policy.NoTransit)
}

// holdsTheSame reports whether a router has the same to send before and after.
// Default routes, and those that compete with another protocol's, depend on more than its choice.
func (c *comparison) holdsTheSame(router int, prefix netip.Prefix) bool {
	old, next := c.sides[before], c.sides[after]
	if prefix.Bits() == 0 || !old.Shared() || !next.Shared() {
		return false
	}
	was, wasState := old.Held(router)
	is, isState := next.Held(router)
	if was == nil || is == nil {
		return was == is
	}
	return wasState.Source == isState.Source && wasState.From == isState.From && wasState.Weight == isState.Weight &&
		wasState.Tag == isState.Tag && wasState.IGPCost == isState.IGPCost &&
		sessionOf(old.Choice(router).Neighbor) == sessionOf(next.Choice(router).Neighbor) && was.Peer == is.Peer && sameAttrs(&was.Attrs, &is.Attrs)
}

func sessionOf(neighbor *network.Neighbor) (end network.End) {
	if neighbor != nil {
		end = neighbor.End
	}
	return end
}

// send returns what a neighbour is sent, in room, or nil.
func (c *comparison) send(when int, s *session, room *bgp.Route) *bgp.Route {
	to := s.ends[when]
	if to == nil {
		return nil
	}
	if c.visited == 1 { // tells the model that the answer rests on the session's export policy
		c.sides[when].Export(to)
	}
	route, refusal, hasRoute := c.sides[when].Send(to, nil)
	if !hasRoute || refusal != "" {
		return nil
	}
	if *room = route; !to.Local.IsValid() {
		room.NextHop = netip.Addr{} // a network file does not say which it would be
	}
	return room
}

func classifyExport(old, next *bgp.Route) ExportChange {
	switch {
	case old == nil && next == nil:
		return ""
	case old == nil:
		return Announced
	case next == nil:
		return Withdrawn
	case !sameAttrs(&old.Attrs, &next.Attrs):
		return Changed
	}
	return ""
}

func sameAttrs(a, b *bgp.Attrs) bool {
	return a.Path.Equal(b.Path) && a.Origin == b.Origin && a.NextHop == b.NextHop && a.MED == b.MED && a.LocalPref == b.LocalPref &&
		a.AtomicAggregate == b.AtomicAggregate && a.Aggregator == b.Aggregator && a.OTC == b.OTC &&
		sameSet(a.Communities, b.Communities) && sameSet(a.LargeCommunities, b.LargeCommunities) && sameSet(a.ExtendedCommunities, b.ExtendedCommunities)
}

func sameSet[T comparable](a, b []T) bool {
	within := func(some, all []T) bool {
		return !slices.ContainsFunc(some, func(x T) bool { return !slices.Contains(all, x) })
	}
	return slices.Equal(a, b) || within(a, b) && within(b, a)
}

func (c *comparison) exportRow(s *session, prefix netip.Prefix, change ExportChange) ExportRow {
	neighbor := s.neighbor()
	row := ExportRow{Neighbor: neighbor.Name, ASN: neighbor.ASN, Prefix: prefix, Change: change, Before: c.sent(before, s), After: c.sent(after, s)}
	if s.ends[after] == nil {
		row.Router, row.Reason = c.Before.Routers[neighbor.Router].Name, "session-down"
		return row
	}
	export, hasRoute := c.sides[after].Export(neighbor)
	row.Router, row.Reason, row.Policy = c.After.Routers[neighbor.Router].Name, string(export.Refusal), c.sides[after].view.Cite(export.Terms)
	if !hasRoute {
		row.Reason = "no-route"
	}
	return row
}

func (c *comparison) sent(when int, s *session) *Sent {
	route := c.send(when, s, new(bgp.Route))
	if route == nil {
		return nil
	}
	sent := &Sent{route.Path.Clone(), route.Origin, route.NextHop, route.MED, route.LocalPref, netview.Communities(route)}
	for _, community := range route.ExtendedCommunities {
		sent.Communities = append(sent.Communities, community.String())
	}
	return sent
}

func (c *comparison) exportCounts() (counts []ExportCount) {
	for kind, change := range exportChanges {
		for i := range c.sessions {
			if s := &c.sessions[i]; s.counts[kind].Prefixes > 0 {
				counts = append(counts, ExportCount{s.neighbor().Name, s.neighbor().ASN, change, s.counts[kind]})
			}
		}
	}
	return counts
}
