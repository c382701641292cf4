package igp

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// Horizon is what a router tells a neighbour of the routes that lead through that neighbour (RFC 2453 section 3.4.3).
type Horizon uint8

// The horizons.
const (
	NoHorizon       Horizon = iota // their cost, like any other
	SplitHorizon                   // nothing, so what it said before must time out
	PoisonedReverse                // that they are unreachable
)

const (
	// RIPInfinity is the number of hops that RIP takes for unreachable.
	RIPInfinity = 16 * One

	timeoutRounds = 6 // RIP forgets a route after 180 s, and sends its table every 30 s
	maxRounds     = 100_000
)

// VectorOptions are the rules of a distance-vector protocol.
type VectorOptions struct {
	Horizon   Horizon
	CountHops bool // every link costs One
	Infinity  Cost // this cost and more is unreachable; zero stands for more than any path can cost
}

// Exchange is what it took a distance-vector protocol to settle.
type Exchange struct {
	Rounds   int // until the last route changed
	Messages int // each carries the changes of one round to one neighbour
}

// Vector runs the distributed Bellman-Ford algorithm in rounds: all routers send
// their changes at once, and then all choose anew. Like RIP, it knows no areas,
// and keeps one next hop for as long as no other is cheaper.
type Vector struct {
	VectorOptions
	// Trace, unless nil, is told of each change. Round 0 is what routers see for themselves.
	Trace func(round int, u Update)

	routes      [][]Route // by router and destination
	adjacencies [][]*adjacency
	infinity    Cost
	round       int
	stale       []entry         // the routes to choose anew in this round
	timeouts    map[int][]claim // by round
}

type entry struct{ router, destination int }

// An adjacency is one router's view of one neighbour.
type adjacency struct {
	arc
	via      []int  // the neighbour alone, as next hops
	heard    []Cost // by destination
	expires  []int  // by destination: the round in which what was heard times out, or 0
	lastWord int    // the round of the neighbour's last message
}

// A claim is what a router has heard from one neighbour of one destination.
type claim struct {
	entry
	from *adjacency
}

// Converge runs the protocol on t until nothing changes. A second call, with an
// edit of the same topology, starts from the tables that the first has left.
func (v *Vector) Converge(ctx context.Context, t *Topology) (Exchange, error) {
	var exchange Exchange
	v.attach(t)
	for v.round = 0; len(v.stale) > 0 || len(v.timeouts) > 0; v.round++ {
		if v.round > maxRounds {
			return exchange, fmt.Errorf("the routers are still counting to infinity (%s) after %d rounds; choose a lower infinity", v.infinity, maxRounds)
		}
		if err := ctx.Err(); err != nil {
			return exchange, err
		}
		v.expire()
		changed := v.chooseAll()
		if len(changed) > 0 {
			exchange.Rounds = v.round
		}
		for _, e := range changed {
			exchange.Messages += v.advertise(e)
		}
	}
	return exchange, nil
}

// Route returns one router's route to another.
func (v *Vector) Route(from, to int) Route { return v.routes[from][to] }

// attach gives each router its links in t, keeping what it has heard over those that it had.
func (v *Vector) attach(t *Topology) {
	if v.routes == nil {
		v.routes, v.adjacencies, v.timeouts = make([][]Route, t.Len()), make([][]*adjacency, t.Len()), map[int][]claim{}
		for r := range v.routes {
			v.routes[r] = noRoutes(t.Len(), r)
		}
	}
	longestPath := Cost(0)
	for r := range v.routes {
		dearest, links := Cost(0), t.neighbors(r)
		adjacencies := make([]*adjacency, len(links))
		for i, link := range links {
			adjacencies[i] = v.connect(r, link)
			dearest = max(dearest, adjacencies[i].cost)
		}
		v.adjacencies[r], longestPath = adjacencies, longestPath+dearest
		for destination := range v.routes {
			v.stale = append(v.stale, entry{r, destination})
		}
	}
	v.infinity = cmp.Or(v.Infinity, max(v.infinity, longestPath+One))
}

func (v *Vector) connect(r int, link arc) *adjacency {
	if v.CountHops {
		link.cost = One
	}
	a := v.adjacency(r, link.to)
	if a == nil {
		a = &adjacency{via: []int{link.to}, heard: allUnreachable(len(v.routes)), expires: make([]int, len(v.routes))}
		a.heard[link.to] = 0
	}
	a.arc, a.lastWord = link, -1
	return a
}

func (v *Vector) adjacency(r, neighbor int) *adjacency {
	i, found := slices.BinarySearchFunc(v.adjacencies[r], neighbor, func(a *adjacency, n int) int { return a.to - n })
	if !found {
		return nil
	}
	return v.adjacencies[r][i]
}

func (v *Vector) expire() {
	for _, c := range v.timeouts[v.round] {
		if c.from.expires[c.destination] == v.round {
			v.hear(c, Unreachable)
		}
	}
	delete(v.timeouts, v.round)
}

func (v *Vector) hear(c claim, cost Cost) {
	c.from.heard[c.destination], c.from.expires[c.destination] = cost, 0
	v.stale = append(v.stale, c.entry)
}

func (v *Vector) chooseAll() (changed []entry) {
	slices.SortFunc(v.stale, func(a, b entry) int { return cmp.Or(a.router-b.router, a.destination-b.destination) })
	for _, e := range slices.Compact(v.stale) {
		route := &v.routes[e.router][e.destination]
		if best := v.choose(e); best.Cost != route.Cost || !slices.Equal(best.NextHops, route.NextHops) {
			*route, changed = best, append(changed, e)
			if v.Trace != nil {
				v.Trace(v.round, Update{e.router, e.destination, best})
			}
		}
	}
	v.stale = v.stale[:0]
	return changed
}

// choose is the Bellman-Ford equation.
func (v *Vector) choose(e entry) Route {
	if e.router == e.destination {
		return Route{}
	}
	best, current := Route{Cost: Unreachable}, v.routes[e.router][e.destination].NextHops
	for _, a := range v.adjacencies[e.router] {
		cost := a.cost + a.heard[e.destination]
		if cost < v.infinity && (cost < best.Cost || cost == best.Cost && slices.Equal(a.via, current)) {
			best = Route{cost, a.via}
		}
	}
	return best
}

// advertise tells a router's neighbours of a changed route, and returns how many had no message from it in this round yet.
func (v *Vector) advertise(e entry) (messages int) {
	route := v.routes[e.router][e.destination]
	for _, a := range v.adjacencies[e.router] {
		c, cost := claim{entry{a.to, e.destination}, v.adjacency(a.to, e.router)}, route.Cost
		if leadsBack := slices.Equal(route.NextHops, a.via); leadsBack && v.Horizon == SplitHorizon {
			v.fallSilent(c)
			continue
		} else if leadsBack && v.Horizon == PoisonedReverse {
			cost = Unreachable
		}
		if cost != c.from.heard[e.destination] && c.from.lastWord != v.round {
			c.from.lastWord = v.round
			messages++
		}
		v.hear(c, cost)
	}
	return messages
}

func (v *Vector) fallSilent(c claim) {
	if c.from.heard[c.destination] < Unreachable && c.from.expires[c.destination] == 0 {
		due := v.round + timeoutRounds
		c.from.expires[c.destination], v.timeouts[due] = due, append(v.timeouts[due], c)
	}
}
