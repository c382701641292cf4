package igp

import (
	"context"
	"math"
	"slices"
)

// Feedback makes the cost of a link, in each direction, follow its load:
// cost = its own cost × (1 + Gain × load / capacity).
type Feedback struct {
	Gain float64

	// The ways to damp it.
	Smoothing float64 // the weight, from 0 to below 1, that the old cost keeps in the new
	Threshold float64 // a cost is announced anew only if it would change by more than this share
	Staggered bool    // the routers take turns, and traffic moves after each
}

const (
	// MaxLoadRounds is how long a [Course] is followed.
	MaxLoadRounds = 300
	// turns bounds the work of a staggered round: beyond so many routers, several share a turn.
	turns = 8
)

// A Round is the costs in force, and the loads that they cause.
type Round struct {
	Costs [][2]Cost // of each link: from A to B, and from B to A
	Loads Loads
}

// Course is how costs and loads drive each other.
type Course struct {
	Rounds []Round // the first has the links' own costs
	// Period is how many of the last rounds repeat for ever. It is 1 if the costs
	// have settled, and 0 if they have not come round within [MaxLoadRounds].
	Period int
	Lost   float64 // Mbit/s that have no path
}

// Settled reports whether the costs stop changing.
func (c *Course) Settled() bool { return c.Period == 1 }

// WithCapacity returns t with that capacity on each link that has none.
func (t *Topology) WithCapacity(mbps float64) *Topology {
	links := slices.Clone(t.links)
	for i := range links {
		if links[i].Capacity == 0 {
			links[i].Capacity = mbps
		}
	}
	return t.withLinks(links)
}

// Run has the routers measure their links, announce new costs and move the
// traffic, round after round. A link without a capacity keeps its cost.
func (f Feedback) Run(ctx context.Context, t *Topology, demands []Demand) (c Course, _ error) {
	var now Round
	for _, l := range t.links {
		now.Costs = append(now.Costs, l.costs())
	}
	now.Loads, c.Lost = t.Carry(demands)
	for len(c.Rounds) < MaxLoadRounds && ctx.Err() == nil {
		c.Rounds = append(c.Rounds, now)
		now = f.next(t, demands, now)
		if i := slices.IndexFunc(c.Rounds, func(r Round) bool { return slices.Equal(r.Costs, now.Costs) }); i >= 0 {
			c.Period = len(c.Rounds) - i
			break
		}
	}
	return c, ctx.Err()
}

func (f Feedback) next(t *Topology, demands []Demand, now Round) Round {
	groups := 1
	if f.Staggered {
		groups = turns
	}
	for turn := range groups {
		costs := slices.Clone(now.Costs)
		for i, l := range t.links {
			for way, sender := range [2]string{l.A, l.B} {
				if t.numbers[sender]%groups == turn && l.Capacity > 0 {
					costs[i][way] = f.announce(l.costs()[way], costs[i][way], now.Loads[i][way]/l.Capacity)
				}
			}
		}
		if !slices.Equal(costs, now.Costs) {
			now.Costs = costs
			now.Loads, _ = t.withCosts(costs).Carry(demands)
		}
	}
	return now
}

// announce returns the cost that follows old, on a link that is used to this share.
func (f Feedback) announce(own, old Cost, use float64) Cost {
	change := min(float64(own)*(1+f.Gain*use), float64(maxLinkCost)) - float64(old)
	if math.Abs(change) <= f.Threshold*float64(old) {
		return old
	}
	return old + Cost(math.Round(change*(1-f.Smoothing)))
}

func (t *Topology) withCosts(costs [][2]Cost) *Topology {
	links := slices.Clone(t.links)
	for i := range links {
		links[i].Cost, links[i].Reverse = costs[i][0], costs[i][1]
	}
	return t.withLinks(links)
}
