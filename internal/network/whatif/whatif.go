// Package whatif runs two versions of a network on the same routes, and says what moves.
package whatif

import (
	"context"
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

// Question is a network before and after a change. After is typically Before.With(changes...).
type Question struct {
	Before, After *network.Network
	References    refdata.Data
	Traffic       *Traffic        // may be nil
	Router        string          // if set, only this router's choices count
	ASPADirection *rpki.Direction // for the rows; nil to go by each neighbour's role
	Limit         int             // on the rows; 0 for none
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

// Rows receives the rows: a [RowList], or an output.Held.
type Rows interface {
	// Reset must forget all rows so far.
	Reset()
	// Write is given a row whose paths are valid only during the call.
	Write(Row) error
}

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
	c := &comparison{Question: q, rows: rows}
	for i, n := range []*network.Network{q.Before, q.After} {
		m, err := model.New(n, q.References)
		if err != nil {
			return nil, err
		}
		c.sides[i] = side{Model: m, view: netview.New(m)}
		c.sides[i].view.ASPADirection = q.ASPADirection
	}
	if err := c.pairRouters(); err != nil {
		return nil, err
	}
	if err := q.Traffic.check(q.Before); err != nil {
		return nil, err
	}
	if err := model.Run(ctx, table, c, c.sides[before].Model, c.sides[after].Model); err != nil {
		return nil, err
	}
	return c.finish(), nil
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
func (c *comparison) pairRouters() error {
	old, next := c.Before.Routers, c.After.Routers
	for i := range old {
		for j := range next {
			name := old[i].Name
			if len(old) == 1 {
				name = next[j].Name
			}
			same := old[i].Name == next[j].Name || len(old) == 1 || len(next) == 1
			if same && !old[i].Down && !next[j].Down && (c.Router == "" || c.Router == name) {
				c.routers = append(c.routers, routerPair{name, [2]int{i, j}})
			}
		}
	}
	switch {
	case len(c.routers) > 0:
		return nil
	case c.Router != "":
		if _, err := c.Before.FindRouter(c.Router); err != nil {
			return err
		}
		return fmt.Errorf("router %q is not up both before and after, so it cannot be compared; ask about another", c.Router)
	}
	return fmt.Errorf("no router of %s is up afterwards under the same name, so there is nothing to compare", c.Before.File)
}
