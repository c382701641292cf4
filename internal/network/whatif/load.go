package whatif

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
)

// loads is what each circuit of a meter carries.
type loads []series

// A weighing is the traffic routed through a network before and after a change.
type weighing struct {
	TrafficChange
	gauges [2]*gauge
	loads  [2]loads
}

// weigh routes the traffic. What enters at a router that is not compared is left out.
func weigh[R any](t *Traffic, bundles []*bundle[R], routers []routerPair, gauges [2]*gauge, forwardingOf [2]func(R) *forwarding) *weighing {
	circuits := len(gauges[before].circuits)
	w := &weighing{gauges: gauges, loads: [2]loads{make(loads, circuits), make(loads, circuits)}}
	shares := [2][]float64{make([]float64, circuits), make([]float64, circuits)}
	for _, b := range bundles {
		entered := b.eachIngress(routers, func(router *routerPair, share float64) {
			var ends [2]outlet
			for when := range ends {
				way, _ := b.follow(router.index[when], forwardingOf[when])
				way.load(shares[when], share)
				ends[when] = way.outlet
			}
			w.count(ends, b.mean*share)
		})
		if !entered {
			w.LeftOut += b.mean
		}
		for when := range shares {
			w.loads[when].take(shares[when], b.samples, t.times)
		}
	}
	if w.Bill = (Pair[float64]{gauges[before].bill(w.loads[before]), gauges[after].bill(w.loads[after])}); t.times > 1 {
		w.Samples = t.times
	}
	return w
}

// load adds a share of some traffic to the shares of the circuits on the way.
func (w *way) load(shares []float64, share float64) {
	if w.outlet >= 0 {
		shares[w.outlet] += share
	}
	for _, link := range w.links {
		shares[link.circuit] += share * link.share
	}
}

// take adds each circuit's share of the samples, and clears the shares.
func (l loads) take(shares []float64, samples []sample, times int) {
	for circuit, share := range shares {
		if share != 0 {
			l[circuit].add(samples, share, times)
		}
	}
	clear(shares)
}

func (t *TrafficChange) count(ends [2]outlet, mbps float64) {
	t.Total += mbps
	for when, o := range ends {
		if !o.delivers() {
			*t.Undelivered.at(when) += mbps
		}
	}
	switch was, is := ends[before].delivers(), ends[after].delivers(); {
	case was && !is:
		t.Lost += mbps
	case is && !was:
		t.Gained += mbps
	case was && ends[before] != ends[after]:
		t.Moved += mbps
	}
}

// bill returns what all neighbours charge.
func (g *gauge) bill(l loads) (sum float64) {
	for i := range g.model.Network.Neighbors {
		if neighbor := &g.model.Network.Neighbors[i]; neighbor.Price > 0 {
			sum += neighbor.Bill(g.billed(l, neighbor))
		}
	}
	return sum
}

func (g *gauge) billed(l loads, neighbor *network.Neighbor) float64 {
	return l[g.outlets[neighbor]].billed()
}

// circuitUses returns the use of all that has a capacity afterwards.
func (w *weighing) circuitUses() (uses []CircuitUse) {
	for _, limit := range w.gauges[after].limits {
		use := CircuitUse{Name: limit.name, Capacity: limit.capacity}
		for _, circuit := range limit.circuits {
			use.Peak = Pair[float64]{max(use.Peak.Before, w.loads[before][circuit].peak()), max(use.Peak.After, w.loads[after][circuit].peak())}
		}
		uses = append(uses, use)
	}
	return uses
}

// overloaded names the circuits that carry too much afterwards.
func overloaded(uses []CircuitUse) (names []string) {
	for _, use := range uses {
		if use.overloaded() {
			names = append(names, use.Name)
		}
	}
	return names
}

// HasCapacities reports whether anything in a network could be found to be overloaded.
func HasCapacities(n *network.Network) bool {
	return slices.ContainsFunc(n.Neighbors, func(neighbor network.Neighbor) bool { return neighbor.Capacity > 0 }) ||
		slices.ContainsFunc(n.Links(), func(link network.Link) bool { return link.Capacity > 0 })
}

// weighTraffic sets the summary's loads and bills.
func (c *comparison) weighTraffic(s *Summary) {
	if c.Traffic == nil {
		return
	}
	side := func(when int) func([2]*forwarding) *forwarding {
		return func(both [2]*forwarding) *forwarding { return both[when] }
	}
	w := weigh(c.Traffic, c.matches.bundles(), c.routers, c.gauges, [2]func([2]*forwarding) *forwarding{side(before), side(after)})
	for when, g := range c.gauges {
		for neighbor := range g.outlets {
			use, load := &s.Neighbors[c.users[neighbor]], g.billed(w.loads[when], neighbor)
			*use.Load.at(when), *use.Bill.at(when) = load, neighbor.Bill(load)
		}
	}
	s.Traffic, s.Circuits = &w.TrafficChange, w.circuitUses()
	s.Overloaded = overloaded(s.Circuits)
}
