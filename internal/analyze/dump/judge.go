package dump

import (
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/mrt"
)

// A Judge gives routes their RPKI verdicts, on any number of goroutines.
type Judge struct {
	RPKI      *rpki.Data
	Direction rpki.Direction
	// ROV and ASPA are the verdicts that [Judge.Keeps] asks for.
	ROV  filter.Choice[rpki.Validity]
	ASPA filter.Choice[rpki.PathState]

	first     sync.Once
	firstTime time.Time
}

func (j *Judge) verdicts(e *mrt.Event) (rpki.Validity, rpki.PathState) {
	j.first.Do(func() { j.firstTime = e.Time })
	route := bgp.Route{Prefix: e.Prefix, Peer: e.Peer, Attrs: bgp.Attrs{Path: e.Path()}}
	return j.RPKI.ValidateRoute(&route), j.RPKI.Verify(route.Path, j.Direction).State
}

// Verdicts returns the states of a route's origin and of its path, as rows have them.
func (j *Judge) Verdicts(e *mrt.Event) (rov, aspa string) {
	origin, path := j.verdicts(e)
	return origin.String(), path.String()
}

// Filters reports whether some verdict is asked for.
func (j *Judge) Filters() bool { return j.ROV.IsSet() || j.ASPA.IsSet() }

// Keeps reports whether a route has the verdicts asked for.
func (j *Judge) Keeps(e *mrt.Event) bool {
	rov, aspa := j.verdicts(e)
	return filter.Allows(&j.ROV, rov) && filter.Allows(&j.ASPA, aspa)
}

// Time returns, once the reading has ended, the time of one of the first routes that were judged.
func (j *Judge) Time() (time.Time, bool) { return j.firstTime, !j.firstTime.IsZero() }
