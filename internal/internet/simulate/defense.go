package simulate

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Defense is something that an AS can do to keep bad routes out.
type Defense string

// The defences.
const (
	// ROV drops routes that contradict the victim's ROA (RFC 6811).
	ROV Defense = "rov"
	// ASPA publishes the AS's providers, and drops paths that contradict what
	// others have published. The victim publishes its own as soon as any AS checks.
	ASPA Defense = "aspa"
	// CustomerFilter takes from a customer only the prefixes of that customer's cone.
	CustomerFilter Defense = "filter"
)

// Defenses says who uses each defence. The zero value is an Internet without any.
type Defenses struct {
	ROV, ASPA, Filter Adopters
	Order             Order
	Immune            []bgp.ASN // known to have kept the route out, by whatever means
}

// Adopters returns the field for a defence.
func (d *Defenses) Adopters(defense Defense) *Adopters {
	return map[Defense]*Adopters{ROV: &d.ROV, ASPA: &d.ASPA, CustomerFilter: &d.Filter}[defense]
}

func (d *Defenses) isDrawn() bool {
	return d.ROV.isDrawn(d.Order) || d.ASPA.isDrawn(d.Order) || d.Filter.isDrawn(d.Order)
}

// A guard is the defences as they stand between a bad route to the victim's addresses and each AS.
type guard struct {
	graph                  *asgraph.Graph
	victim                 internet.Node
	refusing, aspa, filter nodeSet
	aboveVictim            nodeSet // the ASes with the victim in their cone
}

func (d Defenses) guard(m internet.Model, victim internet.Node, rpkiInvalid bool) (*guard, error) {
	refusers := Adopters{ASNs: d.Immune}
	if rpkiInvalid {
		refusers = refusers.Union(d.ROV)
	}
	refusing, errROV := refusers.in(m, d.Order)
	aspa, errASPA := d.ASPA.in(m, d.Order)
	filter, errFilter := d.Filter.in(m, d.Order)
	g := &guard{graph: m.Graph, victim: victim, refusing: refusing, aspa: aspa, filter: filter}
	if filter != nil {
		g.aboveVictim = upstreams(m.Graph, victim)
	}
	return g, cmp.Or(errROV, errASPA, errFilter)
}

func upstreams(g *asgraph.Graph, n internet.Node) nodeSet {
	above := make(nodeSet, g.Len())
	for pending := []internet.Node{n}; len(pending) > 0; pending = pending[1:] {
		if next := pending[0]; !above[next] {
			above[next], pending = true, append(pending, g.Providers(next)...)
		}
	}
	return above
}

func (g *guard) isIdle() bool { return g.refusing == nil && g.aspa == nil && g.filter == nil }

func (g *guard) passes(o internet.Offer) bool {
	switch {
	case o.To == g.victim, g.refusing.has(o.To): // an AS takes no route to its own addresses
		return false
	case g.filter.has(o.To) && o.Relation == asgraph.Customer && !g.aboveVictim.has(o.From):
		return false
	}
	return !g.aspa.has(o.To) || !g.aspaInvalid(slices.Compact(o.Path()), o.Relation)
}

// aspaInvalid is the verdict of draft-ietf-sidrops-aspa-verification: a path
// from a provider must be one climb and one descent, and any other one climb.
func (g *guard) aspaInvalid(path []internet.Node, from asgraph.Relation) bool {
	up, down := 1, 0
	for last := len(path) - 1; up < len(path) && g.mayBuyFrom(path[last-up+1], path[last-up]); {
		up++
	}
	if from == asgraph.Provider {
		for down = 1; down < len(path) && g.mayBuyFrom(path[down-1], path[down]); {
			down++
		}
	}
	return up+down < len(path)
}

func (g *guard) mayBuyFrom(customer, provider internet.Node) bool {
	published := customer == g.victim || g.aspa.has(customer)
	return !published || slices.Contains(g.graph.Providers(customer), provider)
}
