package model

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/lpm"
)

// Variants are the models of one network after each of some failures. A failure
// changes no import policy, so they take their routes as the intact model has imported them.
//
// They are a [Visitor] of the intact model, and must be told of each prefix before any is asked to follow it.
type Variants struct {
	intact *Model
	all    []*Variant

	own       map[netip.Prefix]bool // what the network may originate, intact or not
	dependent lpm.Trie[struct{}]    // of those, the ones that depend on the prefixes inside them

	visits  int
	arrived []ibgp.Entry // of the prefix at hand, once asked for
}

// Variant is the model of a network after one failure.
type Variant struct {
	*Model
	of       *Variants
	twins    map[*network.Neighbor]*network.Neighbor // of the intact network's neighbours that are still up
	followed int                                     // the visit
}

// NewVariants returns none yet of a model.
func NewVariants(intact *Model) *Variants {
	vs := &Variants{intact: intact, own: make(map[netip.Prefix]bool)}
	vs.addOwn(intact)
	return vs
}

// Add returns the variant for one of [network.Network.Failures]. Routers keep their indexes.
func (vs *Variants) Add(failure network.Change) (*Variant, error) {
	m := vs.intact
	n, err := m.Network.With(failure)
	if err != nil {
		return nil, err
	}
	failed, err := New(n, refdata.Data{Graph: (*asgraph.Graph)(m.Relationships), RPKI: m.RPKI})
	if err != nil {
		return nil, err
	}
	v, up := &Variant{Model: failed, of: vs, twins: make(map[*network.Neighbor]*network.Neighbor)}, make(map[*config.Session]*network.Neighbor)
	for i := range n.Neighbors {
		if failed.IsUp(&n.Neighbors[i]) {
			up[n.Neighbors[i].Config] = &n.Neighbors[i]
		}
	}
	for i := range m.Network.Neighbors {
		v.twins[&m.Network.Neighbors[i]] = up[m.Network.Neighbors[i].Config]
	}
	vs.all = append(vs.all, v)
	vs.addOwn(failed)
	return v, nil
}

func (vs *Variants) addOwn(m *Model) {
	for _, prefix := range m.own.Prefixes() {
		if vs.own[prefix] = true; m.own.Depends(prefix) {
			vs.dependent.Insert(prefix, struct{}{})
		}
	}
}

// Reset implements Visitor.
func (vs *Variants) Reset() {
	for _, v := range vs.all {
		v.own.Forget()
	}
}

// Visit implements Visitor. The variants whose aggregates could be made of the prefix follow it at once.
func (vs *Variants) Visit(prefix netip.Prefix) error {
	vs.visits, vs.arrived = vs.visits+1, vs.arrived[:0]
	for range vs.dependent.Covering(prefix) {
		for _, v := range vs.all {
			if v.own.Awaits(prefix) {
				v.Follow()
			}
		}
		break
	}
	return nil
}

// Shared reports whether the intact model's keys for the prefix at hand also tell how it fares in the variants.
func (vs *Variants) Shared() bool { return vs.intact.Shared() && !vs.own[vs.intact.Prefix()] }

// arrivals returns the intact model's entries in the order of their import, which the solver has changed.
func (vs *Variants) arrivals() []ibgp.Entry {
	m := vs.intact
	for i := len(vs.arrived); i < len(m.imported); i++ {
		vs.arrived = append(vs.arrived, m.entries[slices.IndexFunc(m.entries, func(e ibgp.Entry) bool { return e.Route == &m.imported[i] })])
	}
	return vs.arrived
}

// Follow solves the prefix at hand, unless it has done so.
func (v *Variant) Follow() {
	if v.followed == v.of.visits {
		return
	}
	prefix, arrivals := v.of.intact.Prefix(), v.of.arrivals()
	v.followed, v.imported, v.entries, v.met = v.of.visits, v.imported[:0], v.entries[:0], append(v.met[:0], v.of.intact.met...)
	v.originate(prefix)
	for i := range v.entries {
		v.entries[i].Route = &v.imported[i]
	}
	for i := range arrivals {
		if twin := v.twins[arrivals[i].Neighbor]; twin != nil {
			v.entries = append(v.entries, arrivals[i])
			v.entries[len(v.entries)-1].Neighbor = twin
		}
	}
	v.Economize(len(v.of.all))
	v.Solver.Solve(prefix, v.entries)
	v.own.Observe(prefix, v.Solver)
}
