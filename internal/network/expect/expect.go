// Package expect checks what an operator says must hold of a network: where a
// prefix leaves, what a neighbour is sent, and which routes are never accepted.
package expect

import (
	"context"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// List is the expectations of one network.
type List []expectation

type expectation struct {
	rule
	place        textfile.Place
	underFailure bool // it must also hold after any single failure
}

// A rule is one kind of expectation.
type rule interface {
	// blocks returns prefixes such that only those which overlap them matter.
	blocks() []netip.Prefix
	watch(*trial) watcher
}

// A watcher follows a rule through the table.
type watcher interface {
	// visit looks at a prefix that the model has just solved.
	visit(netip.Prefix)
	// findings is called last, and may solve prefixes again.
	findings() []audit.Finding
}

// Needs returns the test for the prefixes of a table on which the expectations depend.
func (l List) Needs(n *network.Network) func(netip.Prefix) bool {
	var blocks lpm.Trie[struct{}]
	for _, e := range l {
		for _, block := range e.blocks() {
			blocks.Insert(block, struct{}{})
		}
	}
	overlaps := func(p netip.Prefix) bool {
		for range blocks.Covered(p) {
			return true
		}
		_, _, covered := blocks.LongestMatch(p)
		return covered
	}
	for i := range n.Routers {
		for _, aggregate := range n.Routers[i].BGP().Aggregates {
			if overlaps(aggregate.Prefix) { // any route inside it can bring it about
				blocks.Insert(aggregate.Prefix, struct{}{})
			}
		}
	}
	return overlaps
}

// Outcome is what came of checking a list.
type Outcome struct {
	Findings []audit.Finding
	Held     int // expectations
	Failures int // that were tried
}

// Check tries the expectations on a table that has what [List.Needs] asks for.
// One that is broken as the network stands is not tried under failures.
func (l List) Check(ctx context.Context, n *network.Network, refs refdata.Data, rib *lpm.RIB) (o Outcome, _ error) {
	broken := map[int]bool{}
	intact := &trial{rib: rib}
	err := l.try(ctx, intact, n, refs, func(i int, f audit.Finding) { broken[i], o.Findings = true, append(o.Findings, f) })
	if err != nil {
		return o, err
	}
	var sturdy List
	for i, e := range l {
		if e.underFailure && !broken[i] {
			sturdy = append(sturdy, e)
		}
	}
	o.Held = len(l) - len(broken)
	clear(broken)
	for _, failure := range n.Failures() {
		if len(sturdy) == 0 {
			break
		}
		if o.Failures++; intact.isIdle(failure) {
			continue
		}
		failed, err := n.With(failure)
		if err == nil {
			err = sturdy.try(ctx, &trial{rib: rib, failed: true}, failed, refs, func(i int, f audit.Finding) {
				f.Failure = failure.String()
				broken[i], o.Findings = true, append(o.Findings, f)
			})
		}
		if err != nil {
			return o, err
		}
	}
	o.Held -= len(broken)
	return o, nil
}

// try tells found of each finding, with the index of its expectation.
func (l List) try(ctx context.Context, t *trial, n *network.Network, refs refdata.Data, found func(int, audit.Finding)) (err error) {
	if t.Model, err = model.New(n, refs); err != nil {
		return err
	}
	t.list = l
	if err := model.Run(ctx, narrowed{snapshot.RIB{RIB: t.rib}, l.Needs(n)}, t, t.Model); err != nil {
		return err
	}
	for i, w := range t.watchers {
		for _, f := range w.findings() {
			f.Kind, f.File, f.Line = audit.Expectation, l[i].place.File, l[i].place.Line
			found(i, f)
		}
	}
	return nil
}

// narrowed is the part of a table that keep chooses.
type narrowed struct {
	snapshot.Table
	keep func(netip.Prefix) bool
}

// Each implements snapshot.Table.
func (n narrowed) Each(ctx context.Context, h snapshot.Handler) error {
	return n.Table.Each(ctx, snapshot.Handler{Restart: h.Restart, Routes: func(routes []bgp.Route) error {
		if !n.keep(routes[0].Prefix) {
			return nil
		}
		return h.Routes(routes)
	}})
}

// A trial runs one state of the network.
type trial struct {
	*model.Model
	list     List
	rib      *lpm.RIB
	failed   bool // something has failed, which excuses the sessions that are down
	watchers []watcher
}

// Reset implements model.Visitor.
func (t *trial) Reset() {
	t.watchers = nil
	for _, e := range t.list {
		t.watchers = append(t.watchers, e.watch(t))
	}
}

// Visit implements model.Visitor.
func (t *trial) Visit(prefix netip.Prefix) error {
	for _, w := range t.watchers {
		w.visit(prefix)
	}
	return nil
}

// isIdle reports whether a failure is that of a neighbour which brought no route, and so can break nothing.
func (t *trial) isIdle(failure network.Change) bool {
	i := slices.IndexFunc(t.Network.Neighbors, func(n network.Neighbor) bool { return n.Name == failure.Value })
	return failure.Kind == network.DropNeighbor && !t.Network.Neighbors[i].Inside && t.ImportCounts()[i].Routes == 0
}

// sessions returns those of the named that are up.
func (t *trial) sessions(names []string) (up []*network.Neighbor) {
	for i := range t.Network.Neighbors {
		if neighbor := &t.Network.Neighbors[i]; slices.Contains(names, neighbor.Name) && t.IsUp(neighbor) {
			up = append(up, neighbor)
		}
	}
	return up
}

func (t *trial) routes(prefix netip.Prefix) []bgp.Route { return t.rib.AppendRoutes(nil, prefix) }

func (t *trial) about(neighbor *network.Neighbor, detail string) audit.Finding {
	return audit.Finding{Routers: []string{t.Network.Routers[neighbor.Router].Name}, Neighbor: neighbor.Name, Detail: detail}
}
