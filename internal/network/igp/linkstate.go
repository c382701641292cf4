package igp

import (
	"math"
	"slices"
)

// Paths is every router's forwarding table under link state. It is safe for concurrent use.
type Paths struct {
	topology  *Topology
	tables    []table // by router
	interArea [][]bool
	unit      Cost
}

// ShortestPaths computes all tables as OSPF does. A router is a destination
// within each area that it has a link in, and a path within an area is preferred
// to any between areas, whatever it costs (RFC 2328 section 11).
func (t *Topology) ShortestPaths() *Paths {
	p := &Paths{t, make([]table, t.Len()), make([][]bool, t.Len()), t.unit()}
	borders := make([][]int, len(t.areas))
	for i, area := range t.areas {
		borders[i] = t.borders(area)
	}
	exits := make([][]Update, t.Len())
	for r := range t.Len() {
		exits[r] = p.addIntraArea(r, borders)
	}
	// Summaries go from the areas into the backbone, and only then on into other areas.
	for _, onBackbone := range []bool{true, false} {
		for r := range t.Len() {
			if t.onBackbone(r) == onBackbone {
				p.addInterArea(r, exits[r])
			}
		}
	}
	return p
}

// addIntraArea returns r's routes to the border routers whose summaries it
// heeds: on the backbone, only those sent there (RFC 2328 section 16.2).
func (p *Paths) addIntraArea(r int, borders [][]int) (exits []Update) {
	t := p.topology
	best := noRoutes(t.Len(), r)
	for i, area := range t.areas {
		if !area.has(r) {
			continue
		}
		routes := area.shortestPaths(r, nil)
		for destination, route := range routes {
			best[destination].offer(route)
		}
		for _, border := range borders[i] {
			if (area.id == Backbone) == t.onBackbone(r) && border != r {
				exits = append(exits, Update{r, border, routes[border]})
			}
		}
	}
	p.tables[r], p.interArea[r] = pack(best), make([]bool, t.Len())
	return exits
}

func (p *Paths) addInterArea(r int, exits []Update) {
	if len(exits) == 0 {
		return
	}
	routes := make([]Route, p.topology.Len())
	for destination := range routes {
		route := &routes[destination]
		if *route = p.Route(r, destination); route.Cost < Unreachable {
			continue
		}
		for _, exit := range exits {
			route.offer(Route{exit.Cost + p.summary(exit.Destination, destination, p.topology.onBackbone(r)), exit.NextHops})
		}
		p.interArea[r][destination] = route.Cost < Unreachable
	}
	p.tables[r] = pack(routes)
}

// summary returns the cost at which a border router offers a destination. The
// backbone is told of intra-area routes only (RFC 2328 section 12.4.3).
func (p *Paths) summary(border, destination int, toBackbone bool) Cost {
	if toBackbone && p.interArea[border][destination] {
		return Unreachable
	}
	return p.Cost(border, destination)
}

// unit returns the largest power of ten, up to One, of which every cost is a multiple.
func (t *Topology) unit() Cost {
	unit := One
	for slices.ContainsFunc(t.links, func(l Link) bool { return l.Cost%unit != 0 || l.Reverse%unit != 0 }) {
		unit /= 10
	}
	return unit
}

// Route returns one router's route to another.
func (p *Paths) Route(from, to int) Route { return p.tables[from].route(to) }

// Cost returns the cost from one router to another, which may be [Unreachable].
func (p *Paths) Cost(from, to int) Cost { return p.tables[from].costs[to] }

// NextHops returns the neighbours among which from shares its traffic for to.
func (p *Paths) NextHops(from, to int) []int { return p.Route(from, to).NextHops }

// InterArea reports whether the route was learned from a border router's summary.
func (p *Paths) InterArea(from, to int) bool { return p.interArea[from][to] }

// Metric returns the cost as the whole number that BGP compares: as written if
// every link's cost is whole, and otherwise in tenths, hundredths or thousandths.
// It stops at the largest uint32, as IS-IS stops at its limit (RFC 5305 section 3).
func (p *Paths) Metric(from, to int) (metric uint32, reachable bool) {
	cost := p.Cost(from, to)
	return uint32(min(cost/p.unit, math.MaxUint32)), cost < Unreachable
}
