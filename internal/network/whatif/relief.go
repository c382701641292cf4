package whatif

import (
	"math"
	"slices"
)

// A relief is the part of a bundle that leaves by one outlet, and that a candidate would take.
type relief struct {
	*bundle[contested]
	outlet outlet
	route  int // by which it goes now: a route to that prefix or a longer one would take it
	share  float64
}

// weighCandidates sets each candidate's load and bill, and returns the traffic as it is.
func (r *ranker) weighCandidates() *TrafficChange {
	bundles, forwardingOf := r.matches.bundles(), func(c contested) *forwarding { return c.forwarding }
	now := weigh(r.Traffic, bundles, r.routers, [2]*gauge{r.gauge, r.gauge}, [2]func(contested) *forwarding{forwardingOf, forwardingOf})
	reliefs := make([][]*relief, len(r.candidates))
	for _, b := range bundles {
		for _, part := range r.partsOf(b, forwardingOf) {
			for _, route := range b.routes[:min(part.route+1, len(b.routes))] {
				for _, node := range *route.takers {
					if taken := reliefs[node]; len(taken) == 0 || taken[len(taken)-1] != part {
						reliefs[node] = append(taken, part)
					}
				}
			}
		}
	}
	for node, taken := range reliefs {
		if r.candidates[node].Bill = now.Bill; taken != nil {
			r.relieve(&r.candidates[node], now.loads[before], taken)
		}
	}
	return &now.TrafficChange
}

func (r *ranker) partsOf(b *bundle[contested], forwardingOf func(contested) *forwarding) (parts []*relief) {
	b.eachIngress(r.routers, func(router *routerPair, share float64) {
		way, route := b.follow(router.index[after], forwardingOf)
		i := slices.IndexFunc(parts, func(part *relief) bool { return part.outlet == way.outlet && part.route == route })
		if i < 0 {
			i, parts = len(parts), append(parts, &relief{bundle: b, outlet: way.outlet, route: route})
		}
		parts[i].share += share
	})
	return parts
}

// relieve takes traffic off the neighbours sample by sample: only what it adds to their 95th percentiles is saved.
func (r *ranker) relieve(c *Candidate, now loads, taken []*relief) {
	left, copied := slices.Clone(now), make(map[outlet]bool)
	for _, part := range taken {
		if c.Load += part.mean * part.share; part.outlet < 0 {
			continue
		}
		if !copied[part.outlet] {
			left[part.outlet], copied[part.outlet] = slices.Clone(now[part.outlet]), true
		}
		left[part.outlet].add(part.samples, -part.share, r.Traffic.times)
	}
	c.Bill.After = r.gauge.bill(left)
	c.Saving = math.Round(100*(c.Bill.Before-c.Bill.After)) / 100
}
