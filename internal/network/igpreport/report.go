// Package igpreport runs an IGP on a topology and prints its forwarding tables,
// the messages that they cost, and the steps that led to them.
package igpreport

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// Protocol is a way to compute routes.
type Protocol string

// The protocols.
const (
	LinkState      Protocol = "link-state"
	DistanceVector Protocol = "distance-vector"
	RIP            Protocol = "rip" // distance vector over hops, up to 15
)

// Request says what to run and what to print.
type Request struct {
	Topology *igp.Topology
	Changed  *igp.Topology // what it becomes once the routers have settled, or nil
	Protocol Protocol
	Vector   igp.VectorOptions

	Routers, Destinations []int // to print; none means all
	Trace                 bool
	MessagesOnly          bool
	Format                output.Format
}

// A phase is one run of the protocol until it settles.
type phase string

const (
	start  phase = "start"
	change phase = "change"
)

// An engine settles on one topology after another.
type engine interface {
	settle(ctx context.Context, p phase, t *igp.Topology, trace func(traceRow)) (messageRow, error)
	row(from, to int) routeRow
}

// Print writes the report. A table has the trace, the routes and the messages
// one after another; the other formats have only one kind of row.
func (r Request) Print(ctx context.Context, out io.Writer) (err error) {
	var messages []messageRow
	e := r.engine()
	if r.Trace {
		messages, err = r.runTraced(ctx, e, out)
	} else {
		messages, err = r.run(ctx, e, nil)
	}
	switch table := r.Format == output.FormatTable; {
	case err != nil:
		return err
	case r.MessagesOnly:
		return printMessages(out, r.Format, messages)
	case !table && r.Trace:
		return nil
	case !table:
		return r.printRoutes(out, e)
	}
	return cmp.Or(r.printRoutes(out, e), blankLine(out), printMessages(out, r.Format, messages))
}

func (r Request) engine() engine {
	if r.Protocol == LinkState {
		return &linkState{Request: r}
	}
	if r.Protocol == RIP {
		r.Vector.CountHops, r.Vector.Infinity = true, cmp.Or(r.Vector.Infinity, igp.RIPInfinity)
	}
	return &distanceVector{r, igp.Vector{VectorOptions: r.Vector}}
}

// runTraced is run with the trace printed as it goes.
func (r Request) runTraced(ctx context.Context, e engine, out io.Writer) ([]messageRow, error) {
	rows := output.NewWriter(out, r.Format, r.traceColumns()...)
	var unwritten error
	messages, err := r.run(ctx, e, func(row traceRow) { unwritten = cmp.Or(unwritten, rows.Write(row)) })
	if err = cmp.Or(unwritten, rows.Close(), err); err == nil && r.Format == output.FormatTable && rows.Count() > 0 {
		err = blankLine(out)
	}
	return messages, err
}

func (r Request) run(ctx context.Context, e engine, trace func(traceRow)) ([]messageRow, error) {
	first, err := e.settle(ctx, start, r.Topology, trace)
	if err != nil || r.Changed == nil {
		return []messageRow{first}, err
	}
	second, err := e.settle(ctx, change, r.Changed, trace)
	return []messageRow{first, second}, err
}

func (r Request) printRoutes(out io.Writer, e engine) error {
	rows := output.NewWriter(out, r.Format, routeColumns(func(row routeRow) routeRow { return row })...)
	for from := range r.Topology.Len() {
		for to := range r.Topology.Len() {
			if from == to || !r.shows(from, to) {
				continue
			}
			if err := rows.Write(e.row(from, to)); err != nil {
				return err
			}
		}
	}
	return rows.Close()
}

func (r Request) shows(from, to int) bool {
	return selected(r.Routers, from) && selected(r.Destinations, to)
}

func selected(routers []int, r int) bool { return len(routers) == 0 || slices.Contains(routers, r) }

func blankLine(out io.Writer) error {
	_, err := fmt.Fprintln(out)
	return err
}

type linkState struct {
	Request
	paths *igp.Paths
}

func (l *linkState) settle(ctx context.Context, p phase, t *igp.Topology, trace func(traceRow)) (messageRow, error) {
	for router := range t.Len() {
		if trace != nil && selected(l.Routers, router) && ctx.Err() == nil {
			l.traceSteps(p, t.Steps(router), trace)
		}
	}
	earlier := l.paths
	l.paths = t.ShortestPaths()
	flooding := l.paths.Flooding(earlier)
	return messageRow{Phase: p, Messages: flooding.Messages, Advertisements: &flooding.Advertisements}, ctx.Err()
}

func (l *linkState) traceSteps(p phase, steps []igp.Step, trace func(traceRow)) {
	number := 0
	for _, step := range steps {
		if number++; step.Settled.Destination == step.Settled.Router {
			number = 0 // the next area
		}
		event := settled
		for _, u := range append([]igp.Update{step.Settled}, step.Candidates...) {
			if l.shows(u.Router, u.Destination) {
				trace(traceRow{Phase: p, Area: &step.Area, Step: &number, Event: event, routeRow: l.routeRow(u)})
			}
			event = candidate
		}
	}
}

func (l *linkState) row(from, to int) routeRow {
	row := l.routeRow(igp.Update{Router: from, Destination: to, Route: l.paths.Route(from, to)})
	row.InterArea = l.paths.InterArea(from, to)
	return row
}

type distanceVector struct {
	Request
	vector igp.Vector
}

func (d *distanceVector) settle(ctx context.Context, p phase, t *igp.Topology, trace func(traceRow)) (messageRow, error) {
	if trace != nil {
		d.vector.Trace = func(round int, u igp.Update) {
			if d.shows(u.Router, u.Destination) {
				trace(traceRow{Phase: p, Round: new(round), routeRow: d.routeRow(u)})
			}
		}
	}
	exchange, err := d.vector.Converge(ctx, t)
	return messageRow{Phase: p, Messages: exchange.Messages, Rounds: &exchange.Rounds}, err
}

func (d *distanceVector) row(from, to int) routeRow {
	return d.routeRow(igp.Update{Router: from, Destination: to, Route: d.vector.Route(from, to)})
}
