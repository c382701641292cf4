package whatif

import (
	"context"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/whatif/prospect"
)

// intact is a question's second network, as the ground for many changes at once.
type intact struct {
	Question
	model     *model.Model
	routers   []routerPair
	gauge     *gauge
	prospects *prospect.Table
}

func newIntact(q Question) (_ *intact, err error) {
	n := &intact{Question: q}
	if n.model, err = q.modelOf(q.After); err != nil {
		return nil, err
	}
	if n.routers, err = pairRouters(q.After, q.After, q.Router); err != nil {
		return nil, err
	}
	n.gauge = newMeter().gauge(n.model)
	return n, q.Traffic.check(q.After)
}

func (n *intact) run(ctx context.Context, table snapshot.Table, v model.Visitor) error {
	n.prospects = withProspects(table, n.Before, n.model, n.References.Graph)
	return model.Run(ctx, n.prospects, v, n.model)
}

func (n *intact) warnings() []string {
	return append(append(n.model.Warnings(), n.Traffic.headerWarnings()...), n.prospects.Warnings()...)
}
