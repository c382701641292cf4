package whatif

import (
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Sweep is what each single failure would do.
type Sweep struct {
	Prefixes   int       // to which a router has a route while nothing has failed
	Overloaded []string  // even then
	Failures   []Failure // the worst first
	Warnings   []string
}

// Failure is what the loss of one link, router or neighbour does. Its figures are those that [Run] gives for its Change.
type Failure struct {
	Change   network.Change `json:"-"`
	Link     string         `json:"link,omitempty"`
	Router   string         `json:"router,omitempty"`
	Neighbor string         `json:"neighbor,omitempty"`

	Lost       int      `json:"lost"`
	Moved      int      `json:"moved"`
	Overloaded []string `json:"overloaded"`
	LostAt     []Loss   `json:"lost_at,omitempty"`

	Traffic  *TrafficChange `json:"traffic,omitempty"`
	Circuits []CircuitUse   `json:"circuits,omitempty"` // that are overloaded
}

// maxPaths bounds the memory of a sweep, which keeps the IGP's paths between all routers for each failure.
const maxPaths = 1 << 28

// EachFailure fails every link, router and neighbour of q.After in turn, on one reading of the table.
func EachFailure(ctx context.Context, q Question, table snapshot.Table) (*Sweep, error) {
	failures, routers := q.After.Failures(), len(q.After.Routers)
	if int64(len(failures))*int64(routers*routers) > maxPaths {
		return nil, textfile.Place{File: q.After.File}.Errorf("has %s and %s, too many to try at once; give a part of the network, or ask about one failure at a time",
			phrase.Plural(routers, "router"), phrase.Plural(len(failures), "single failure"))
	}
	intact, err := newIntact(q)
	if err != nil {
		return nil, err
	}
	s := &sweeper{intact: intact, variants: model.NewVariants(intact.model)}
	for _, failure := range failures {
		if err := cmp.Or(ctx.Err(), s.addScenario(failure)); err != nil {
			return nil, err
		}
	}
	if len(s.scenarios) == 0 {
		return nil, textfile.Place{File: q.After.File}.Errorf("has no link, neighbor or second router that could fail")
	}
	if err := intact.run(ctx, table, s); err != nil {
		return nil, err
	}
	return s.finish(), nil
}

// A sweeper visits each prefix when the intact network has solved it.
type sweeper struct {
	*intact
	variants  *model.Variants
	scenarios []*scenario
	prefixes  int
	classes   failureClasses
	matches   *matches[[2]*failureClass]
}

// A scenario is the network after one failure.
type scenario struct {
	failure network.Change
	variant *model.Variant
	routers []routerPair
	gauge   *gauge
	// dropped is the neighbour that fails, if that takes away its routes and nothing else.
	dropped *network.Neighbor

	lost, moved int
	lostAt      []int // by place in routers
}

func (s *sweeper) addScenario(failure network.Change) error {
	variant, err := s.variants.Add(failure)
	if err != nil {
		return err
	}
	survivors := slices.DeleteFunc(slices.Clone(s.routers), func(r routerPair) bool { return variant.Network.Routers[r.index[after]].Down })
	if len(survivors) == 0 { // the one router that is asked about
		return nil
	}
	sc := &scenario{failure: failure, variant: variant, routers: survivors, gauge: s.gauge.gauge(variant.Model)}
	for i := range s.model.Network.Neighbors {
		if neighbor := &s.model.Network.Neighbors[i]; failure == (network.Change{Kind: network.DropNeighbor, Value: neighbor.Name}) && !neighbor.Inside {
			sc.dropped = neighbor
		}
	}
	s.scenarios = append(s.scenarios, sc)
	return nil
}

// Reset implements model.Visitor.
func (s *sweeper) Reset() {
	s.variants.Reset()
	s.prefixes, s.classes, s.matches = 0, failureClasses{}, newMatches[[2]*failureClass](s.Traffic)
	for _, sc := range s.scenarios {
		sc.lost, sc.moved, sc.lostAt = 0, 0, make([]int, len(sc.routers))
	}
}

// Visit implements model.Visitor.
func (s *sweeper) Visit(prefix netip.Prefix) error {
	if err := s.variants.Visit(prefix); err != nil || len(s.model.Entries()) == 0 {
		return err
	}
	carries := s.matches.wants(prefix)
	broad, narrow := s.classesOf(carries)
	countIf(&s.prefixes, broad.routed)
	for _, effects := range [...][]effect{broad.effects, narrow.effects} {
		for i := range effects {
			s.scenarios[effects[i].scenario].count(&effects[i])
		}
	}
	if carries {
		s.matches.add(prefix, [2]*failureClass{broad, narrow})
	}
	return nil
}

func (sc *scenario) count(e *effect) {
	countIf(&sc.lost, len(e.lostAt) > 0)
	countIf(&sc.moved, e.moved)
	for _, router := range e.lostAt {
		sc.lostAt[router]++
	}
}

func (s *sweeper) finish() *Sweep {
	sweep := &Sweep{Prefixes: s.prefixes, Warnings: s.warnings()}
	for _, sc := range s.scenarios {
		sweep.Failures = append(sweep.Failures, sc.result())
	}
	if s.Traffic != nil {
		s.weighFailures(sweep)
	}
	slices.SortStableFunc(sweep.Failures, func(a, b Failure) int {
		x, y := cmp.Or(a.Traffic, &TrafficChange{}), cmp.Or(b.Traffic, &TrafficChange{})
		return cmp.Or(b.Lost-a.Lost, cmp.Compare(y.Lost, x.Lost), len(b.Overloaded)-len(a.Overloaded), b.Moved-a.Moved, cmp.Compare(y.Moved, x.Moved))
	})
	return sweep
}

func (sc *scenario) result() Failure {
	f := Failure{Change: sc.failure, Lost: sc.lost, Moved: sc.moved, LostAt: losses(sc.routers, sc.lostAt)}
	switch sc.failure.Kind {
	case network.FailLink:
		f.Link = sc.failure.Value
	case network.FailRouter:
		f.Router = sc.failure.Value
	default:
		f.Neighbor = sc.failure.Value
	}
	return f
}

func (s *sweeper) weighFailures(sweep *Sweep) {
	type forwardings = [2]func([2]*failureClass) *forwarding
	bundles, unfailed := s.matches.bundles(), func(classes [2]*failureClass) *forwarding { return classes[0].forwarding }
	sweep.Overloaded = overloaded(weigh(s.Traffic, bundles, s.routers, [2]*gauge{s.gauge, s.gauge}, forwardings{unfailed, unfailed}).circuitUses())
	for i, sc := range s.scenarios {
		failed := func(classes [2]*failureClass) *forwarding {
			return cmp.Or(classes[1].forwardingIn(i), classes[0].forwardingIn(i), classes[0].forwarding)
		}
		w, f := weigh(s.Traffic, bundles, sc.routers, [2]*gauge{s.gauge, sc.gauge}, forwardings{unfailed, failed}), &sweep.Failures[i]
		f.Traffic, f.Circuits = new(w.TrafficChange), slices.DeleteFunc(w.circuitUses(), func(use CircuitUse) bool { return !use.overloaded() })
		f.Overloaded = overloaded(f.Circuits)
	}
}
