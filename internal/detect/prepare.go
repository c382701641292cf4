package detect

import (
	"slices"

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
	s := e.State()
	if s.Refs.Graph == nil {
		s.Table.Prepare(b, events, nil)
		return
	}
	check, _ := e.pathChecks.Get().(*pathCheck)
	if check == nil {
		check = &pathCheck{view: detectors.View{Graph: baseline.NewGraph(s.Refs.Graph), Refs: s.Refs}}
	}
	s.Table.Prepare(b, events, check.noteOf)
	e.pathChecks.Put(check)
}

// A pathCheck tells the paths with which judgePath would find nothing wrong, whatever the baseline. Most are such.
type pathCheck struct {
	view  detectors.View // of the references alone
	route routes.Route
}

func (c *pathCheck) noteOf(value []byte) uint32 {
	c.route.Decode(value)
	return routes.NoteOf(&c.route, c.isPublished(&c.route))
}

func (c *pathCheck) isPublished(r *routes.Route) bool {
	if watch := c.view.Refs.Watch; len(r.Written) != len(r.Hops) || watch != nil && slices.ContainsFunc(r.Hops, watch.WatchesAS) {
		return false
	}
	for i := 1; i < len(r.Hops); i++ {
		if c.view.Graph.ExportRelation(r.Hops[i-1], r.Hops[i]) == asgraph.Unknown {
			return false
		}
	}
	_, leaked := detectors.FindPublishedLeak(&c.view, r)
	return !leaked
}
