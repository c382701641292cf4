package model

import (
	"cmp"
	"context"
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/originate"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/lpm"
)

// Visitor is told of each prefix that [Run] solves.
type Visitor interface {
	// Reset is called before the first prefix, and again if the table has to be read anew.
	Reset()
	// Visit is called when every model has solved a prefix.
	Visit(netip.Prefix) error
}

// Run has the models solve each prefix of a table, then their own prefixes that
// it lacks, and last their aggregates, which depend on all the rest.
func Run(ctx context.Context, table snapshot.Table, v Visitor, models ...*Model) error {
	r := &run{visitor: v, models: models}
	r.reset()
	if err := table.Each(ctx, snapshot.Handler{Routes: r.take, Restart: r.reset}); err != nil {
		return err
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(r.pending), r.compare) {
		if err := cmp.Or(ctx.Err(), r.solve(prefix, r.pending[prefix])); err != nil {
			return err
		}
	}
	return nil
}

type run struct {
	visitor Visitor
	models  []*Model
	pending map[netip.Prefix][]bgp.Route // own prefixes that have not been solved, and the table's routes to them
}

func (r *run) reset() {
	r.pending = make(map[netip.Prefix][]bgp.Route)
	for _, m := range r.models {
		m.forgetCounts()
		m.own.Forget()
		m.ranTable = true
		for _, prefix := range m.own.Prefixes() {
			r.pending[prefix] = nil
		}
	}
	r.visitor.Reset()
}

func (r *run) take(routes []bgp.Route) error {
	prefix := routes[0].Prefix
	if _, own := r.pending[prefix]; own && r.depends(prefix) {
		for i := range routes {
			r.pending[prefix] = append(r.pending[prefix], routes[i].Clone())
		}
		return nil
	}
	delete(r.pending, prefix)
	return r.solve(prefix, routes)
}

func (r *run) solve(prefix netip.Prefix, routes []bgp.Route) error {
	for _, m := range r.models {
		m.Solve(prefix, routes)
	}
	return r.visitor.Visit(prefix)
}

func (r *run) depends(prefix netip.Prefix) bool {
	return slices.ContainsFunc(r.models, func(m *Model) bool { return m.own.Depends(prefix) })
}

func (r *run) compare(a, b netip.Prefix) int { return originate.Compare(a, b, r.depends) }

// Needs returns the test for the prefixes of a table on which the routes that cover asked depend.
func (m *Model) Needs(asked netip.Prefix) func(netip.Prefix) bool {
	widest := m.widestAggregate(asked)
	return func(p netip.Prefix) bool { return covers(p, asked) || widest.IsValid() && peering.Inside(p, widest) }
}

func covers(p, asked netip.Prefix) bool { return p.Bits() <= asked.Bits() && p.Contains(asked.Addr()) }

func (m *Model) widestAggregate(asked netip.Prefix) (widest netip.Prefix) {
	for _, own := range m.own.Prefixes() {
		if covers(own, asked) && m.own.Depends(own) {
			widest = own
		}
	}
	return widest
}

// Covering lists the prefixes that cover asked and have routes in rib or are the routers' own, longest first.
// It solves all on which those depend, for which rib must hold what [Model.Needs] asks for.
func (m *Model) Covering(rib *lpm.RIB, asked netip.Prefix) []netip.Prefix {
	own := m.own.Prefixes()
	if widest := m.widestAggregate(asked); widest.IsValid() {
		inside := slices.DeleteFunc(slices.AppendSeq(slices.Clone(own), rib.Covered(widest)), func(p netip.Prefix) bool { return !peering.Inside(p, widest) })
		slices.SortFunc(inside, func(a, b netip.Prefix) int { return originate.Compare(a, b, m.own.Depends) })
		m.own.Forget()
		for _, prefix := range slices.Compact(inside) {
			m.Solve(prefix, rib.AppendRoutes(nil, prefix))
		}
	}
	prefixes := slices.AppendSeq(slices.DeleteFunc(own, func(p netip.Prefix) bool { return !covers(p, asked) }), rib.Covering(asked))
	slices.SortFunc(prefixes, func(a, b netip.Prefix) int { return b.Bits() - a.Bits() })
	return slices.Compact(prefixes)
}

// OwnPrefixes returns those that the routers may announce, in an order in which they can be solved.
func (m *Model) OwnPrefixes() []netip.Prefix { return m.own.Prefixes() }
