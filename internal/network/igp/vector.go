package igp

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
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

	// maxVectorEntries bounds the tables: each router has an entry for every
	// destination, and another from every neighbour. One takes up to 12 bytes.
	maxVectorEntries = 80_000_000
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

	costs       [][]Cost  // by router and destination
	nextHops    [][]int32 // likewise, or noHop
	adjacencies [][]*adjacency
	infinity    Cost
	round       int
	stale       entrySet        // the routes to choose anew in this round
	changed     entrySet        // the routes to advertise after it
	timeouts    map[int][]claim // by round
}

const noHop = -1

// An adjacency is one router's view of one neighbour.
type adjacency struct {
	arc
	heard    []Cost  // by destination
	expires  []int32 // by destination: the round in which what was heard times out, or 0; nil until one is set
	lastWord int     // the round of the neighbour's last message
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
	if err := checkVectorSize(t); err != nil {
		return exchange, err
	}
	v.attach(t)
	for v.round = 0; !v.stale.isEmpty() || len(v.timeouts) > 0; v.round++ {
		if v.round > maxRounds {
			return exchange, fmt.Errorf("the routers are still counting to infinity (%s) after %d rounds; choose a lower infinity", v.infinity, maxRounds)
		}
		if err := ctx.Err(); err != nil {
			return exchange, err
		}
		v.expire()
		v.stale.drain(v.choose)
		v.changed.drain(func(e entry) {
			exchange.Rounds = v.round
			exchange.Messages += v.advertise(e)
		})
	}
	return exchange, nil
}

func checkVectorSize(t *Topology) error {
	tables := t.Len()
	for r := range t.Len() {
		tables += len(t.neighbors(r))
	}
	if entries := int64(tables) * int64(t.Len()); entries > maxVectorEntries {
		return fmt.Errorf("with %s and %s, distance vector needs %s table entries; the limit is %s, so use link-state, or leave out the routers that carry no transit",
			phrase.Plural(t.Len(), "router"), phrase.Plural((tables-t.Len())/2, "link"), phrase.Count(entries), phrase.Count(maxVectorEntries))
	}
	return nil
}

// Route returns one router's route to another.
func (v *Vector) Route(from, to int) Route {
	route := Route{Cost: v.costs[from][to]}
	if hop := v.nextHops[from][to]; hop != noHop {
		route.NextHops = []int{int(hop)}
	}
	return route
}

// attach gives each router its links in t, keeping what it has heard over those that it had.
func (v *Vector) attach(t *Topology) {
	if v.costs == nil {
		v.start(t.Len())
	}
	longestPath := Cost(0)
	for r := range v.costs {
		dearest, links := Cost(0), t.neighbors(r)
		adjacencies := make([]*adjacency, len(links))
		for i, link := range links {
			adjacencies[i] = v.connect(r, link)
			dearest = max(dearest, adjacencies[i].cost)
		}
		v.adjacencies[r], longestPath = adjacencies, longestPath+dearest
		for destination := range v.costs {
			v.stale.add(entry{r, destination})
		}
	}
	v.infinity = cmp.Or(v.Infinity, max(v.infinity, longestPath+One))
}

func (v *Vector) start(routers int) {
	v.adjacencies, v.timeouts = make([][]*adjacency, routers), map[int][]claim{}
	v.stale, v.changed = newEntrySet(routers), newEntrySet(routers)
	for r := range routers {
		v.costs, v.nextHops = append(v.costs, allUnreachable(routers)), append(v.nextHops, slices.Repeat([]int32{noHop}, routers))
		v.costs[r][r] = 0
	}
}

func (v *Vector) connect(r int, link arc) *adjacency {
	if v.CountHops {
		link.cost = One
	}
	a := v.adjacency(r, link.to)
	if a == nil {
		a = &adjacency{heard: allUnreachable(len(v.costs))}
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
		if int(c.from.expires[c.destination]) == v.round {
			v.hear(c, Unreachable)
		}
	}
	delete(v.timeouts, v.round)
}

func (v *Vector) hear(c claim, cost Cost) {
	if c.from.heard[c.destination] = cost; c.from.expires != nil {
		c.from.expires[c.destination] = 0
	}
	v.stale.add(c.entry)
}

func (v *Vector) choose(e entry) {
	cost, hop := v.best(e)
	if cost == v.costs[e.router][e.destination] && hop == v.nextHops[e.router][e.destination] {
		return
	}
	v.costs[e.router][e.destination], v.nextHops[e.router][e.destination] = cost, hop
	v.changed.add(e)
	if v.Trace != nil {
		v.Trace(v.round, Update{e.router, e.destination, v.Route(e.router, e.destination)})
	}
}

// best is the Bellman-Ford equation.
func (v *Vector) best(e entry) (least Cost, hop int32) {
	if e.router == e.destination {
		return 0, noHop
	}
	least, hop = Unreachable, noHop
	current := int(v.nextHops[e.router][e.destination])
	for _, a := range v.adjacencies[e.router] {
		cost := a.cost + a.heard[e.destination]
		if cost < v.infinity && (cost < least || cost == least && a.to == current) {
			least, hop = cost, int32(a.to)
		}
	}
	return least, hop
}

// advertise tells a router's neighbours of a changed route, and returns how many had no message from it in this round yet.
func (v *Vector) advertise(e entry) (messages int) {
	hop := int(v.nextHops[e.router][e.destination])
	for _, a := range v.adjacencies[e.router] {
		c, cost := claim{entry{a.to, e.destination}, v.adjacency(a.to, e.router)}, v.costs[e.router][e.destination]
		if leadsBack := hop == a.to; leadsBack && v.Horizon == SplitHorizon {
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
	if c.from.expires == nil {
		c.from.expires = make([]int32, len(v.costs))
	}
	if c.from.heard[c.destination] < Unreachable && c.from.expires[c.destination] == 0 {
		due := v.round + timeoutRounds
		c.from.expires[c.destination], v.timeouts[due] = int32(due), append(v.timeouts[due], c)
	}
}
