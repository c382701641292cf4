package igp

import (
	"cmp"

	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Demand is the traffic from one router to another.
type Demand struct {
	From, To int
	Mbps     float64
}

// maxDemand, in Mbit/s, is 100 Tbit/s.
const maxDemand = 1e8

var (
	demandsFormat = textfile.Format{Name: "file of demands", MaxBytes: 64 << 20, MaxLines: 2_000_000}
	demandsTable  = tablefile.Table{Columns: []tablefile.Column{
		weightsTable.Columns[0], weightsTable.Columns[1],
		{Name: "Mbit/s", Aliases: []string{"mbps", "demand", "traffic"}, Units: []string{"Mbit/s", "Mbps"}},
	}}
)

// ReadDemands reads lines of "FROM TO MBIT/S". Lines for one pair add up.
func (t *Topology) ReadDemands(path string) (demands []Demand, warnings []string, err error) {
	err = tablefile.EachRow(path, demandsFormat, demandsTable, func(row *tablefile.Rows) error {
		from, errFrom := t.Find(row.Cell(0))
		to, errTo := t.Find(row.Cell(1))
		mbps, errRate := row.Number(2)
		if err := cmp.Or(row.Place().Wrap(cmp.Or(errFrom, errTo)), errRate); err != nil {
			return err
		}
		if mbps < 0 || mbps > maxDemand {
			return row.Place().Errorf("%g Mbit/s is out of range; write a rate from 0 to %.0f", mbps, maxDemand)
		}
		demands, warnings = append(demands, Demand{from, to, mbps}), row.Warnings()
		return nil
	})
	if err == nil && len(demands) == 0 {
		err = textfile.Place{File: path}.Errorf(`holds no demands; write lines such as "berlin paris 400"`)
	}
	return demands, warnings, err
}

// Loads is the Mbit/s on each link of a topology: from A to B, and from B to A.
type Loads [][2]float64

// A port is one direction of a link.
type port struct{ link, way int }

// Carry routes the demands by link state. Each router shares its traffic equally among its next
// hops, and then among the cheapest links to each. What finds no way is lost.
func (t *Topology) Carry(demands []Demand) (loads Loads, lost float64) {
	paths, ports := t.ShortestPaths(), t.cheapestPorts()
	toward := make([][]Demand, t.Len())
	for _, d := range demands {
		toward[d.To] = append(toward[d.To], d)
	}
	loads = make(Loads, len(t.links))
	for destination, demands := range toward {
		if len(demands) > 0 {
			lost += paths.carry(destination, demands, ports, loads)
		}
	}
	return loads, lost
}

func (p *Paths) carry(destination int, demands []Demand, ports map[[2]int][]port, loads Loads) (lost float64) {
	held := make([]float64, p.topology.Len())
	for _, d := range demands {
		held[d.From] += d.Mbps
	}
	for _, router := range p.upstreamFirst(destination) {
		hops := p.NextHops(router, destination)
		if len(hops) == 0 && router != destination {
			lost += held[router]
		}
		for _, hop := range hops {
			share, parallel := held[router]/float64(len(hops)), ports[[2]int{router, hop}]
			held[hop] += share
			for _, out := range parallel {
				loads[out.link][out.way] += share / float64(len(parallel))
			}
		}
	}
	return lost
}

// upstreamFirst puts each router before its next hops. Between areas, their costs need not tell that order.
func (p *Paths) upstreamFirst(destination int) (order []int) {
	feeders := make([]int, p.topology.Len())
	for router := range feeders {
		for _, hop := range p.NextHops(router, destination) {
			feeders[hop]++
		}
	}
	for router, count := range feeders {
		if count == 0 {
			order = append(order, router)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, hop := range p.NextHops(order[i], destination) {
			if feeders[hop]--; feeders[hop] == 0 {
				order = append(order, hop)
			}
		}
	}
	return order
}

// cheapestPorts returns, for each router and neighbour, the links between them that carry traffic.
func (t *Topology) cheapestPorts() map[[2]int][]port {
	ports, lowest := map[[2]int][]port{}, map[[2]int]Cost{}
	for i, l := range t.links {
		ends := [2]int{t.numbers[l.A], t.numbers[l.B]}
		for way, cost := range l.costs() {
			pair := [2]int{ends[way], ends[1-way]}
			if ports[pair] == nil || cost < lowest[pair] {
				ports[pair], lowest[pair] = nil, cost
			}
			if cost == lowest[pair] {
				ports[pair] = append(ports[pair], port{i, way})
			}
		}
	}
	return ports
}

func (l Link) costs() [2]Cost { return [2]Cost{l.Cost, l.Reverse} }
