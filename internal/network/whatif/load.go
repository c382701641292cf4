package whatif

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/ibgp"
)

// An outlet is where one router's packets for a prefix end up: an index into Summary.Neighbors, or one of these.
type outlet int32

const (
	noRoute outlet = -1 - iota // so a shorter prefix is tried
	dropped                    // on the way
	ownNetwork
)

func (o outlet) delivers() bool { return o != noRoute && o != dropped }

// A match is a prefix of the table that covers a prefix of the traffic.
type match struct {
	bits    int
	outlets *[2][]outlet // by compared router
}

// loads gathers the routes that traffic could follow, since the longest match is known only at the end of a table.
type loads struct {
	matches [][]match // by target
	shared  map[string]*[2][]outlet
	scratch [2][]outlet
	key     []byte
}

func (c *comparison) noteTraffic(prefix netip.Prefix) {
	if c.Traffic == nil {
		return
	}
	found := match{bits: prefix.Bits()}
	for _, target := range c.Traffic.targets.Covered(prefix) {
		if found.outlets == nil {
			found.outlets = c.outlets()
		}
		c.loads.matches[target] = append(c.loads.matches[target], found)
	}
}

// outlets returns those of the prefix at hand. Many prefixes have the same, and share them.
func (c *comparison) outlets() *[2][]outlet {
	l := c.loads
	l.key = l.key[:0]
	for when := range c.sides {
		l.scratch[when] = l.scratch[when][:0]
		for _, router := range c.routers {
			o := c.outlet(c.sides[when], router.index[when])
			l.scratch[when], l.key = append(l.scratch[when], o), binary.AppendVarint(l.key, int64(o))
		}
	}
	outlets := l.shared[string(l.key)]
	if outlets == nil {
		outlets = &[2][]outlet{slices.Clone(l.scratch[before]), slices.Clone(l.scratch[after])}
		l.shared[string(l.key)] = outlets
	}
	return outlets
}

func (c *comparison) outlet(s side, router int) outlet {
	switch entry := s.Egress(router); {
	case s.Chosen(router) == ibgp.NoRoute:
		return noRoute
	case entry == ibgp.NoRoute:
		return dropped
	case s.Entries()[entry].Neighbor == nil:
		return ownNetwork
	default:
		return outlet(c.users[s.Entries()[entry].Neighbor])
	}
}

// weigh routes every flow, and sets the neighbours' loads and bills.
func (c *comparison) weigh(uses []NeighborUse) *TrafficChange {
	if c.Traffic == nil {
		return nil
	}
	for _, matches := range c.loads.matches {
		slices.SortFunc(matches, func(a, b match) int { return b.bits - a.bits })
	}
	s := scales{uses: uses}
	for _, f := range c.Traffic.flows {
		c.route(f, &s)
	}
	for when, side := range c.sides {
		for i := range side.Network.Neighbors {
			neighbor := &side.Network.Neighbors[i]
			use := &uses[c.users[neighbor]]
			*use.Bill.at(when) = neighbor.Bill(*use.Load.at(when))
			*s.Bill.at(when) += *use.Bill.at(when)
		}
	}
	return &s.TrafficChange
}

// route counts a flow that enters at a router which is not compared as left out.
func (c *comparison) route(f flow, s *scales) {
	matches, share := c.loads.matches[f.target], f.mbps
	if f.router == "" {
		share /= float64(len(c.routers))
	}
	entered := false
	for i, router := range c.routers {
		if f.router == "" || f.router == router.name {
			entered = true
			s.add([2]outlet{longest(matches, before, i), longest(matches, after, i)}, share)
		}
	}
	if !entered {
		s.LeftOut += f.mbps
	}
}

func longest(matches []match, when, router int) outlet {
	for _, m := range matches {
		if o := m.outlets[when][router]; o != noRoute {
			return o
		}
	}
	return noRoute
}

type scales struct {
	TrafficChange
	uses []NeighborUse
}

func (s *scales) add(ends [2]outlet, mbps float64) {
	s.Total += mbps
	for when, o := range ends {
		if o >= 0 {
			*s.uses[o].Load.at(when) += mbps
		} else if !o.delivers() {
			*s.Undelivered.at(when) += mbps
		}
	}
	switch was, is := ends[before].delivers(), ends[after].delivers(); {
	case was && !is:
		s.Lost += mbps
	case is && !was:
		s.Gained += mbps
	case was && ends[before] != ends[after]:
		s.Moved += mbps
	}
}
