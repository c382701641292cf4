package simulate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Pair is the two ends of a link.
type Pair [2]bgp.ASN

// Outage is a change to the graph.
type Outage struct {
	FailLinks   []Pair
	FailASes    []bgp.ASN
	AddPeerings []Pair

	// Origins are the destinations to look at. If there are none, Sample of them
	// are drawn with Seed, or all are taken if Sample is 0.
	Origins []bgp.ASN
	Sample  int
	Seed    uint64
	Workers int // all cores if not positive
}

// Changes counts paths from ASes to origins. Ties decide only between paths of
// one length, so no way of breaking them changes these numbers.
type Changes struct {
	Lost    int `json:"lost"`
	Gained  int `json:"gained"`
	Longer  int `json:"longer"`
	Shorter int `json:"shorter"`
}

func (c *Changes) add(d Changes) {
	*c = Changes{c.Lost + d.Lost, c.Gained + d.Gained, c.Longer + d.Longer, c.Shorter + d.Shorter}
}

// ASChanges is what happens to one AS's paths.
type ASChanges struct {
	ASN bgp.ASN `json:"asn"`
	Changes
	// The paths are given where there is one origin.
	Before bgp.Path `json:"path_before,omitzero"`
	After  bgp.Path `json:"path_after,omitzero"`
}

// Effect is the outcome of an outage. A failed AS counts neither as a source nor as an origin.
type Effect struct {
	Origins int
	Sampled bool
	Pairs   int // of an AS and an origin other than itself
	Total   Changes
	ASes    []ASChanges // those with any change, the worst hit first
}

// Run compares each AS's paths before and after the change.
func (o Outage) Run(ctx context.Context, m internet.Model) (*Effect, error) {
	changed, failed, err := o.apply(m)
	if err != nil {
		return nil, err
	}
	origins, err := o.origins(m, failed)
	if err != nil {
		return nil, err
	}
	workers, err := internet.EachOrigin(ctx, origins, o.Workers, func() *comparison {
		return &comparison{m.NewRoutes(), changed.NewRoutes(), make([]Changes, m.Graph.Len())}
	}, (*comparison).add)
	if err != nil {
		return nil, err
	}
	alive := m.Graph.Len() - len(failed)
	effect := &Effect{Origins: len(origins), Sampled: len(o.Origins) == 0 && len(origins) < alive, Pairs: len(origins) * (alive - 1)}
	effect.gather(m, workers, failed)
	return effect, nil
}

func (o Outage) apply(m internet.Model) (changed internet.Model, failed []internet.Node, err error) {
	cut, errCut := linksOf(m, o.FailLinks, true)
	added, errAdded := linksOf(m, o.AddPeerings, false)
	failed, err = m.Nodes(o.FailASes...)
	if err = cmp.Or(errCut, errAdded, err); err != nil {
		return m, nil, err
	}
	drop := func(l asgraph.Link) bool {
		return slices.Contains(o.FailASes, l.A) || slices.Contains(o.FailASes, l.B) || slices.ContainsFunc(cut, l.Parallels)
	}
	return m.Edit(drop, slices.DeleteFunc(added, drop)...), distinct(failed), nil
}

func distinct(nodes []internet.Node) []internet.Node {
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// linksOf returns pairs as peerings, having checked that the graph has each link, or that it does not.
func linksOf(m internet.Model, pairs []Pair, mustExist bool) (links []asgraph.Link, err error) {
	for _, p := range pairs {
		_, err := m.Nodes(p[:]...)
		switch relation := m.Graph.Relation(p[0], p[1]); {
		case err != nil:
			return nil, err
		case p[0] == p[1]:
			return nil, fmt.Errorf("a link cannot join %s to itself", p[0])
		case mustExist && relation == asgraph.Unknown:
			return nil, notNeighbors(m.Graph, p[0], p[1])
		case !mustExist && relation != asgraph.Unknown:
			return nil, fmt.Errorf("%s is already a %s of %s", p[1], relation, p[0])
		}
		links = append(links, asgraph.Link{A: p[0], B: p[1], Relation: asgraph.Peer})
	}
	return links, nil
}

func (o Outage) origins(m internet.Model, failed []internet.Node) ([]internet.Node, error) {
	for _, origin := range o.Origins {
		if slices.Contains(o.FailASes, origin) {
			return nil, fmt.Errorf("%s fails, so nobody reaches it; name another origin", origin)
		}
	}
	if len(o.Origins) > 0 {
		origins, err := m.Nodes(o.Origins...)
		return distinct(origins), err
	}
	origins := slices.DeleteFunc(Order{Seed: o.Seed}.of(m.Graph), func(n internet.Node) bool { return slices.Contains(failed, n) })
	if o.Sample > 0 {
		origins = origins[:min(o.Sample, len(origins))]
	}
	return origins, nil
}

type comparison struct {
	before, after *internet.Routes
	byNode        []Changes
}

func (c *comparison) add(origin internet.Node) {
	c.before.Propagate(internet.Announcement{Origin: origin})
	c.after.Propagate(internet.Announcement{Origin: origin})
	for n := range internet.Node(len(c.byNode)) {
		switch had, has := c.before.Has(n), c.after.Has(n); {
		case had && !has:
			c.byNode[n].Lost++
		case has && !had:
			c.byNode[n].Gained++
		case has && c.after.Length(n) > c.before.Length(n):
			c.byNode[n].Longer++
		case has && c.after.Length(n) < c.before.Length(n):
			c.byNode[n].Shorter++
		}
	}
}

func (e *Effect) gather(m internet.Model, workers []*comparison, failed []internet.Node) {
	for n := range internet.Node(m.Graph.Len()) {
		as := ASChanges{ASN: m.Graph.ASN(n)}
		for _, w := range workers {
			as.add(w.byNode[n])
		}
		if as.Changes == (Changes{}) || slices.Contains(failed, n) {
			continue
		}
		if e.Origins == 1 {
			as.Before, as.After = m.Path(workers[0].before.AppendPath(nil, n)), m.Path(workers[0].after.AppendPath(nil, n))
		}
		e.Total.add(as.Changes)
		e.ASes = append(e.ASes, as)
	}
	slices.SortStableFunc(e.ASes, func(a, b ASChanges) int {
		return cmp.Or(b.Lost-a.Lost, b.Longer-a.Longer, b.Gained-a.Gained, b.Shorter-a.Shorter)
	})
}
