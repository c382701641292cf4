package igpreport

import (
	"context"

	"github.com/bgpscope/bgpscope/internal/network/igp"
)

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
	d.vector.Trace = func(round int, u igp.Update) {
		if trace != nil && d.shows(u.Router, u.Destination) {
			trace(traceRow{Phase: p, Round: &round, routeRow: d.routeRow(u)})
		}
	}
	exchange, err := d.vector.Converge(ctx, t)
	return messageRow{Phase: p, Messages: exchange.Messages, Rounds: &exchange.Rounds}, err
}

func (d *distanceVector) row(from, to int) routeRow {
	return d.routeRow(igp.Update{Router: from, Destination: to, Route: d.vector.Route(from, to)})
}
