package model

import (
	"context"
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/lpm"
)

// Visitor is told of each prefix that [Run] solves.
type Visitor interface {
	// Reset is called before the first prefix, and again if the table has to be read anew.
	Reset()
	// Visit is called when every model has solved a prefix.
	Visit(netip.Prefix) error
}

// Run has the models solve each prefix of a table, and then their own prefixes that it lacks.
func Run(ctx context.Context, table snapshot.Table, v Visitor, models ...*Model) error {
	pending := make(map[netip.Prefix]bool) // own prefixes that have not come up
	reset := func() {
		for _, m := range models {
			clear(m.counts)
			m.unstable, m.solved, m.ranTable = nil, 0, true
			for prefix := range m.own {
				pending[prefix] = true
			}
		}
		v.Reset()
	}
	solve := func(prefix netip.Prefix, routes []bgp.Route) error {
		delete(pending, prefix)
		for _, m := range models {
			m.Solve(prefix, routes)
		}
		return v.Visit(prefix)
	}
	reset()
	solveRoutes := func(routes []bgp.Route) error { return solve(routes[0].Prefix, routes) }
	if err := table.Each(ctx, snapshot.Handler{Routes: solveRoutes, Restart: reset}); err != nil {
		return err
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(pending), netip.Prefix.Compare) {
		if err := solve(prefix, nil); err != nil {
			return err
		}
	}
	return nil
}

// Covering lists the prefixes that cover asked and have routes in rib or are the AS's own, longest first.
func (m *Model) Covering(rib *lpm.RIB, asked netip.Prefix) []netip.Prefix {
	prefixes := slices.Collect(rib.Covering(asked))
	for own := range m.own {
		if own.Bits() <= asked.Bits() && own.Contains(asked.Addr()) && !slices.Contains(prefixes, own) {
			prefixes = append(prefixes, own)
		}
	}
	slices.SortFunc(prefixes, func(a, b netip.Prefix) int { return b.Bits() - a.Bits() })
	return prefixes
}
