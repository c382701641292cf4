package whatif

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/policy"
)

// Announcements is how our own and our customers' prefixes go out to the
// Internet, where the change alters that. It is what the inbound side depends on.
type Announcements struct {
	Origin    bgp.ASN
	Listeners []Listener
	Groups    []*AnnouncementGroup // the largest first
}

// Listener is a neighbouring AS.
type Listener struct {
	ASN      bgp.ASN
	Sessions []string
	Role     Pair[policy.Role]
	Assumed  bool // nothing gives its role, so it is taken for a provider
}

// AnnouncementGroup is the prefixes that are announced alike.
type AnnouncementGroup struct {
	Sampled
	Hearings []Pair[Hearing] // by listener
}

// Hearing is the best that any session with an AS tells it of a prefix.
type Hearing struct {
	Sent     bool
	Prepend  int  // how much longer its path is than the shortest that any AS is sent
	NoExport bool // it may not pass the route on
}

// Inbound is how the share of ASes that reach some prefixes through each neighbour shifts.
type Inbound struct {
	Sampled
	Through []InboundShare `json:"through"`
}

// InboundShare is the ASes that reach us through one neighbouring AS, through several, or not at all.
type InboundShare struct {
	Name string  `json:"name"`
	ASN  bgp.ASN `json:"asn,omitzero"`
	Pair[Share]
}

// Share is a part of all ASes, with the least and the most that ties could make of it.
type Share struct {
	Share float64 `json:"share"`
	Min   float64 `json:"share_min"`
	Max   float64 `json:"share_max"`
}

// An audience gathers Announcements.
type audience struct {
	Announcements
	sessions    [][]*session // by listener
	rolesChange bool

	groups   map[string]*AnnouncementGroup
	hearings []Pair[Hearing]
	key      []byte
}

// newAudience returns nil without relationships, and for one router of several.
func (c *comparison) newAudience() *audience {
	if c.References.Graph == nil || c.Router != "" && len(c.Before.Routers) > 1 {
		return nil
	}
	a := &audience{Announcements: Announcements{Origin: mainAS(c.Before)}, groups: make(map[string]*AnnouncementGroup)}
	for i := range c.sessions {
		if listener, listens := c.listener(&c.sessions[i], a.Origin); listens {
			a.add(listener, &c.sessions[i])
		}
	}
	return a
}

// mainAS returns the AS that has the most routers, since configurations may be those of several.
func mainAS(n *network.Network) bgp.ASN {
	main, routers := n.ASN, make(map[bgp.ASN]int)
	for _, router := range n.Routers {
		if routers[router.ASN]++; router.ASN != 0 && routers[router.ASN] > routers[main] {
			main = router.ASN
		}
	}
	return main
}

// listener leaves out a neighbour of which the Internet knows nothing, as one with a private ASN.
func (c *comparison) listener(s *session, origin bgp.ASN) (l Listener, listens bool) {
	l = Listener{ASN: s.neighbor().ASN, Sessions: []string{s.neighbor().Name}}
	var roles [2]policy.Role
	for when, end := range s.ends {
		if end == nil {
			continue
		}
		if at := &c.sides[when].Network.Routers[end.Router]; end.Kind != network.External || at.ASN != origin || at.VRF.Name != "" {
			return l, false
		}
		roles[when] = c.sides[when].NeighborRole(end)
	}
	_, inGraph := c.References.Graph.Node(l.ASN)
	l.Assumed = roles == [2]policy.Role{}
	l.Role = Pair[policy.Role]{cmp.Or(roles[before], roles[after], policy.Provider), cmp.Or(roles[after], roles[before], policy.Provider)}
	return l, inGraph || !l.Assumed
}

func (a *audience) add(l Listener, s *session) {
	a.rolesChange = a.rolesChange || l.Role.Before != l.Role.After
	if i := slices.IndexFunc(a.Listeners, func(other Listener) bool { return other.ASN == l.ASN }); i >= 0 {
		a.Listeners[i].Sessions, a.sessions[i] = append(a.Listeners[i].Sessions, l.Sessions...), append(a.sessions[i], s)
		return
	}
	a.Listeners, a.sessions, a.hearings = append(a.Listeners, l), append(a.sessions, []*session{s}), append(a.hearings, Pair[Hearing]{})
}

// noteAnnouncement counts the prefix at hand, unless only customers hear of it, or they all hear as they did.
func (c *comparison) noteAnnouncement(prefix netip.Prefix) {
	a := c.audience
	wasOurs, isOurs := c.hear(before), c.hear(after)
	if !wasOurs && !isOurs || !a.rolesChange && !slices.ContainsFunc(a.hearings, func(h Pair[Hearing]) bool { return h.Before != h.After }) {
		return
	}
	a.key = a.key[:0]
	for _, pair := range a.hearings {
		a.key = binary.AppendUvarint(binary.AppendUvarint(a.key, pair.Before.rank()), pair.After.rank())
	}
	group := a.groups[string(a.key)]
	if group == nil {
		group = &AnnouncementGroup{Hearings: slices.Clone(a.hearings)}
		a.groups[string(a.key)] = group
	}
	group.add(prefix)
}

// hear sets what each listener hears, and reports whether a provider or a peer hears anything.
func (c *comparison) hear(when int) (ours bool) {
	a, shortest := c.audience, math.MaxInt
	for i, sessions := range a.sessions {
		var best Hearing
		for _, s := range sessions {
			var room bgp.Route
			if route := c.send(when, s, &room); route != nil {
				if h := (Hearing{true, route.Path.Len(), route.HasCommunity(bgp.NoExport) || route.HasCommunity(bgp.NoAdvertise)}); h.rank() < best.rank() {
					best = h
				}
			}
		}
		if *a.hearings[i].at(when) = best; best.Sent {
			ours, shortest = ours || *a.Listeners[i].Role.at(when) != policy.Customer, min(shortest, best.Prepend)
		}
	}
	for i := range a.hearings {
		if h := a.hearings[i].at(when); h.Sent {
			h.Prepend -= shortest
		}
	}
	return ours
}

// rank is lowest for the hearing that draws the most traffic, and differs for any two.
func (h Hearing) rank() uint64 {
	switch {
	case !h.Sent:
		return 2 << 16
	case h.NoExport:
		return 1<<16 + uint64(h.Prepend)
	}
	return uint64(h.Prepend)
}

func (a *audience) finish() *Announcements {
	if a == nil || len(a.groups) == 0 {
		return nil
	}
	a.Groups = slices.SortedFunc(maps.Values(a.groups), func(x, y *AnnouncementGroup) int {
		return cmp.Or(y.Prefixes-x.Prefixes, x.Examples[0].Compare(y.Examples[0]))
	})
	return &a.Announcements
}
