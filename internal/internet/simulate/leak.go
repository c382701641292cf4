package simulate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Leak is an AS passing a route from a provider or a peer to its other
// providers and peers (RFC 7908, types 1 to 4).
type Leak struct {
	Victim, Leaker bgp.ASN
	// Route is the leaked path from the leaker's neighbour to the victim. If it is empty, the leaker's best is taken.
	Route    []bgp.ASN
	Via      []bgp.ASN // the neighbours that it leaks to; all if empty
	Defenses Defenses
}

// Run says whose packets take the leaked route. The leaker's customers are
// entitled to it, and are not counted as captured for hearing it directly.
func (l Leak) Run(m internet.Model) (*Capture, error) { return runOnce(m, l) }

func (l Leak) contest(m internet.Model) (*contest, error) {
	parties, err := m.Nodes(l.Victim, l.Leaker)
	if err != nil {
		return nil, err
	}
	victim, leaker := parties[0], parties[1]
	tail, errRoute := l.route(m, victim, leaker)
	told, errVia := neighborsAmong(m, l.Leaker, l.Via)
	guard, err := l.Defenses.guard(m, victim, false)
	if err = cmp.Or(errRoute, errVia, err); err != nil {
		return nil, err
	}
	leaked := internet.Announcement{Origin: leaker, Tail: tail, Filter: func(o internet.Offer) bool {
		leaks := o.Relation != asgraph.Provider && (len(told) == 0 || slices.Contains(told, o.To))
		return (o.From != leaker || leaks) && guard.passes(o)
	}}
	toCustomers := internet.Announcement{Origin: leaker, Tail: tail, Filter: func(o internet.Offer) bool {
		return o.From != leaker || o.Relation == asgraph.Provider
	}}
	return &contest{prefixes: [][]internet.Announcement{{leaked, toCustomers, {Origin: victim}}}, parties: parties}, nil
}

func (l Leak) route(m internet.Model, victim, leaker internet.Node) ([]internet.Node, error) {
	if victim == leaker {
		return nil, fmt.Errorf("%s is both the victim and the leaker; name two ASes", l.Victim)
	}
	if len(l.Route) > 0 {
		return m.Nodes(l.Route...)
	}
	path := m.NewRoutes().Propagate(internet.Announcement{Origin: victim}).AppendPath(nil, leaker)
	if len(path) == 0 {
		return nil, fmt.Errorf("%s has no route to %s, so it has nothing to leak", l.Leaker, l.Victim)
	}
	if m.Graph.NodeRelation(leaker, path[1]) == asgraph.Customer {
		return nil, fmt.Errorf("%s reaches %s through its customer %s, and may pass that route to anyone; name a victim outside its customer cone",
			l.Leaker, l.Victim, m.Graph.ASN(path[1]))
	}
	return path[1:], nil
}

func (l Leak) withAdoption(defense Defense, share float64) Attack {
	l.Defenses.Adopters(defense).Share = share
	return l
}

func (l Leak) withDraw(draw uint64) (_ Attack, matters bool) {
	l.Defenses.Order.draw = draw
	return l, l.Defenses.isDrawn()
}
