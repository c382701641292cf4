package detect

import (
	"slices"
	"sync"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// Prepare fills b with steps for [Engine.ObserveAll], doing all of the events' work that
// needs no state. It alone of the engine's methods may run on other goroutines.
func (e *Engine) Prepare(b *rib.Batch, events []mrt.Event) {
	p := e.preparers.take()
	if p == nil {
		p = newPreparer(e.State().View)
	}
	p.Prepare(b, events)
	e.preparers.giveBack(p)
}

// preparers are those not at work. A sync.Pool would drop their caches at each collection.
type preparers struct {
	mu   sync.Mutex
	idle []*rib.Preparer
}

func (s *preparers) take() (p *rib.Preparer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if n := len(s.idle); n > 0 {
		p, s.idle = s.idle[n-1], s.idle[:n-1]
	}
	return p
}

func (s *preparers) giveBack(p *rib.Preparer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, p)
}

func newPreparer(v *detectors.View) *rib.Preparer {
	if v.Refs.Graph == nil {
		return v.Table.NewPreparer(nil)
	}
	check := pathCheck{view: detectors.View{Graph: baseline.NewGraph(v.Refs.Graph), Refs: v.Refs}}
	return v.Table.NewPreparer(check.noteOf)
}

// A pathCheck tells the paths with which judgePath would find nothing wrong, whatever the baseline. Most are such.
type pathCheck struct {
	view  detectors.View // of the references alone
	route routes.Route
}

func (c *pathCheck) noteOf(value []byte) uint64 {
	c.route.Decode(value)
	return routes.NoteOf(&c.route, c.isPublished(&c.route))
}

func (c *pathCheck) isPublished(r *routes.Route) bool {
	if watch := c.view.Refs.Watch; len(r.Written) != len(r.Hops) || watch != nil && slices.ContainsFunc(r.Hops, watch.WatchesAS) {
		return false
	}
	_, leaked := detectors.FindPublishedLeak(&c.view, r)
	for i := 1; i < len(r.Hops) && !leaked; i++ {
		if c.view.Graph.ExportRelation(r.Hops[i-1], r.Hops[i]) == asgraph.Unknown {
			return false
		}
	}
	return !leaked
}
