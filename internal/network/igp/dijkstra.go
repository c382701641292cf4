package igp

import (
	"cmp"
	"container/heap"
	"slices"
)

// Route is a router's way to one destination.
type Route struct {
	Cost     Cost
	NextHops []int // in rising order; shared, so they must not be changed
}

func noRoutes(routers, source int) []Route {
	routes := slices.Repeat([]Route{{Cost: Unreachable}}, routers)
	routes[source].Cost = 0
	return routes
}

// offer takes a cheaper route, or the next hops of one that costs the same. It reports whether r changed.
func (r *Route) offer(other Route) bool {
	if other.Cost > r.Cost || other.Cost >= Unreachable {
		return false
	}
	if other.Cost < r.Cost {
		*r = other
		return true
	}
	known := len(r.NextHops)
	for _, hop := range other.NextHops {
		if i, found := slices.BinarySearch(r.NextHops, hop); !found {
			r.NextHops = slices.Insert(slices.Clip(r.NextHops), i, hop)
		}
	}
	return len(r.NextHops) > known
}

// Update is a router's new route to a destination.
type Update struct {
	Router, Destination int
	Route
}

// Step is one turn of Dijkstra's algorithm: the nearest candidate is settled,
// and its links lead to new or better candidates.
type Step struct {
	Area       Area
	Settled    Update
	Candidates []Update
}

// Steps returns the turns that a router takes in each of its areas.
func (t *Topology) Steps(router int) (steps []Step) {
	for _, area := range t.areas {
		if area.has(router) {
			area.shortestPaths(router, &steps)
		}
	}
	return steps
}

// shortestPaths is RFC 2328 section 16.1. It adds to trace unless that is nil.
func (g *areaGraph) shortestPaths(source int, trace *[]Step) []Route {
	routes := noRoutes(len(g.arcs), source)
	for queue := (candidates{{source, 0}}); len(queue) > 0; {
		nearest := heap.Pop(&queue).(arc)
		settled := routes[nearest.to]
		if nearest.cost > settled.Cost {
			continue // a cheaper way was found after this one was queued
		}
		step := Step{Area: g.id, Settled: Update{source, nearest.to, settled}}
		for _, next := range g.arcs[nearest.to] {
			route, offered := &routes[next.to], Route{settled.Cost + next.cost, settled.NextHops}
			if nearest.to == source {
				offered.NextHops = []int{next.to}
			}
			if offered.Cost < route.Cost {
				heap.Push(&queue, arc{next.to, offered.Cost})
			}
			if route.offer(offered) && trace != nil {
				step.Candidates = append(step.Candidates, Update{source, next.to, *route})
			}
		}
		if trace != nil {
			*trace = append(*trace, step)
		}
	}
	return routes
}

// candidates is a heap of routers by their cost from the source.
type candidates []arc

func (c candidates) Len() int      { return len(c) }
func (c candidates) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)   { *c = append(*c, x.(arc)) }

func (c candidates) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(c[i].cost, c[j].cost), cmp.Compare(c[i].to, c[j].to)) < 0
}

func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
