// Package whatif runs two versions of a network on the same routes, and says what moves and
// what the neighbours hear. It also ranks all single failures, and all ASes that might become peers.
package whatif

import (
	"context"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/network/whatif/prospect"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/policy"
)

// Question is a network before and after a change. After is typically Before.With(changes...).
type Question struct {
	Before, After *network.Network
	References    refdata.Data
	Traffic       *Traffic        // may be nil
	Router        string          // if set, only this router's choices count
	ASPADirection *rpki.Direction // for the rows; nil to go by each neighbour's role
	Limit         int             // on the rows of either kind; 0 for none
	Exports       Sink[ExportRow] // may be nil
	NameAll       bool            // in a warning, rather than the first few
}

func (q Question) modelOf(n *network.Network) (*model.Model, error) {
	m, err := model.New(n, q.References)
	if err == nil {
		m.NameAll = q.NameAll
	}
	return m, err
}

// Change is what happens to one router's choice.
type Change string

// The changes. The zero Change is none.
const (
	Moved   Change = "moved" // to another exit
	NewPath Change = "path"  // at the same exit
	Lost    Change = "lost"
	Gained  Change = "gained"
)

// Row is a router whose exit or path to a prefix changes.
type Row struct {
	Prefix netip.Prefix `json:"prefix"`
	Router string       `json:"router"`
	Change Change       `json:"change"`
	Before *netview.Row `json:"before"` // nil for no route
	After  *netview.Row `json:"after"`
}

// Sink receives rows: it is a [RowList], an [ExportList] or an output.Held.
type Sink[R any] interface {
	// Reset must forget all rows so far.
	Reset()
	// Write is given a row whose paths are valid only during the call.
	Write(R) error
}

// Rows receives the routers' choices that change.
type Rows = Sink[Row]

// RowList keeps rows in memory.
type RowList []Row

// Reset implements Rows.
func (l *RowList) Reset() { *l = nil }

// Write implements Rows.
func (l *RowList) Write(row Row) error {
	for _, side := range []*netview.Row{row.Before, row.After} {
		if side != nil {
			side.Path = side.Path.Clone()
		}
	}
	*l = append(*l, row)
	return nil
}

// Run answers a question for the routes of a table. rows may be nil.
//
// Routers are matched by name, and only those that are up in both networks are
// compared. Concurrent calls may share their networks, references and traffic.
func Run(ctx context.Context, q Question, table snapshot.Table, rows Rows) (*Summary, error) {
	q.Before, q.After = q.Before.Beside(q.After), q.After.Beside(q.Before)
	c, meter := &comparison{Question: q, rows: rows}, newMeter()
	for i, n := range []*network.Network{q.Before, q.After} {
		m, err := q.modelOf(n)
		if err != nil {
			return nil, err
		}
		c.sides[i], c.gauges[i] = side{Model: m, view: netview.New(m)}, meter.gauge(m)
		c.sides[i].view.ASPADirection = q.ASPADirection
	}
	var err error
	if c.routers, err = pairRouters(q.Before, q.After, q.Router); err != nil {
		return nil, err
	}
	if err := q.Traffic.check(q.Before); err != nil {
		return nil, err
	}
	c.prospects = withProspects(table, q.Before, c.sides[after].Model, q.References.Graph)
	if err := model.Run(ctx, c.prospects, c, c.sides[before].Model, c.sides[after].Model); err != nil {
		return nil, err
	}
	return c.finish(), nil
}

// withProspects returns the table with routes for the ASes that are neighbours in m but not in old, if it has none of theirs.
func withProspects(table snapshot.Table, old *network.Network, m *model.Model, graph *asgraph.Graph) *prospect.Table {
	var added []prospect.AS
	for i := range m.Network.Neighbors {
		neighbor := &m.Network.Neighbors[i]
		if !m.Network.Feeds(bgp.Peer{ASN: neighbor.ASN}, neighbor) || slices.ContainsFunc(old.Neighbors, func(n network.Neighbor) bool { return n.ASN == neighbor.ASN }) {
			continue
		}
		place := slices.IndexFunc(added, func(as prospect.AS) bool { return as.ASN == neighbor.ASN })
		if place < 0 {
			place, added = len(added), append(added, prospect.AS{ASN: neighbor.ASN})
		}
		role := m.NeighborRole(neighbor)
		added[place].SendsAll = added[place].SendsAll || role != policy.Peer && role != policy.Customer
	}
	return prospect.NewTable(table, graph, mainAS(m.Network), added)
}

// The indexes of whatever is kept for both networks.
const before, after = 0, 1

type side struct {
	*model.Model
	view *netview.View
}

// A routerPair is one router in both networks.
type routerPair struct {
	name  string
	index [2]int
}

// pairRouters takes a one-router network's router for each of the other's, whatever it is called.
func pairRouters(was, is *network.Network, only string) (pairs []routerPair, _ error) {
	old, next := was.Routers, is.Routers
	for i := range old {
		for j := range next {
			name := old[i].Name
			if len(old) == 1 {
				name = next[j].Name
			}
			same := old[i].Name == next[j].Name || len(old) == 1 || len(next) == 1
			if runsBGP := old[i].VRF.BGP != nil || next[j].VRF.BGP != nil; same && runsBGP && !old[i].Down && !next[j].Down && (only == "" || only == name) {
				pairs = append(pairs, routerPair{name, [2]int{i, j}})
			}
		}
	}
	switch {
	case len(pairs) > 0:
		return pairs, nil
	case only != "":
		if _, err := was.FindRouter(only); err != nil {
			return nil, err
		}
		return nil, fmt.Errorf("router %q is not up both before and after, or runs no BGP, so it cannot be compared; ask about another", only)
	}
	return nil, fmt.Errorf("no router of %s is up afterwards under the same name, so there is nothing to compare", was.File)
}
