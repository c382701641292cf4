package ibgp

import (
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A class is the solution for all prefixes whose eligible entries have one key.
type class struct {
	choices  []choice // by router
	stranded []int    // the live routers that have no route, or one below the best rank
	stable   bool
	cycle    []Move

	trails     []*trail        // of the choices; nil where sessions are plain
	ties       map[int][]offer // by router with multipath: the routes that lose only in a tie-break
	unmodelled []textfile.Place

	// Once asked for.
	hazards *Hazards
	egress  []int32
}

// choice is small, since a class holds one for each router.
type choice struct {
	entry     int32
	heard     uint16
	decidedBy decision.Step
	caveats   uint16 // a bit for each profile that would choose otherwise, and orderDependent
}

const orderDependent = 1 << 15

// classBudget bounds the bytes that a Solver spends on classes and trails. When it is used up they are forgotten.
const classBudget = 128 << 20

const wordSize = 8

type classes struct {
	byKey  map[string]*class
	starts map[start]*trail
	key    []byte
	bytes  int
	solved int
}

func (c *classes) forget() {
	c.byKey, c.starts, c.bytes = make(map[string]*class), make(map[start]*trail), 0
}

func (s *Solver) solveClass() *class {
	c := &s.classes
	if s.standsAlone() {
		return s.newClass()
	}
	c.key = s.appendKey(c.key[:0])
	if known := c.byKey[string(c.key)]; known != nil {
		return known
	}
	const overhead, choiceSize = 240, 12
	solved := s.newClass()
	c.byKey[string(c.key)] = solved
	c.bytes += overhead + len(c.key) + choiceSize*len(solved.choices) + wordSize*(len(solved.stranded)+len(solved.trails)+8*len(solved.ties))
	return solved
}

func (s *Solver) newClass() *class {
	c := &class{choices: make([]choice, len(s.net.Routers))}
	if s.classes.solved++; !s.plain {
		c.trails = make([]*trail, len(c.choices))
	}
	c.stable, c.cycle = s.settle()
	for router := range c.choices {
		result := s.decide(router)
		if c.choices[router] = s.choiceOf(result); s.isStranded(router, int(c.choices[router].entry)) {
			c.stranded = append(c.stranded, router)
		}
		s.noteTies(c, router, result)
		s.noteTrails(c, router, result.Winner)
	}
	return c
}

func (s *Solver) finalChoice(router int) choice { return s.choiceOf(s.decide(router)) }

// choiceOf sums up the last selection.
func (s *Solver) choiceOf(result decision.Result) choice {
	if result.Winner < 0 {
		return choice{entry: NoRoute}
	}
	c := choice{entry: int32(s.heard[result.Winner].entry), heard: uint16(min(len(s.heard), math.MaxUint16)), decidedBy: result.DecidedBy}
	if len(s.selector.Rivals()) > 0 {
		c.caveats |= orderDependent
	}
	for _, dissent := range s.selector.Dissents() {
		c.caveats |= 1 << dissent.Profile
	}
	return c
}

func (s *Solver) noteTies(c *class, router int, result decision.Result) {
	if limits := s.net.Routers[router].BGP().Multipath; max(limits.External, limits.Internal) < 2 {
		return
	}
	for i, loss := range result.Losses {
		if loss.Step.Compare(decision.RouterID) < 0 || !s.leadsElsewhere(s.heard[i], append(slices.Clip(c.ties[router]), s.heard[result.Winner])) {
			continue
		}
		if c.ties == nil {
			c.ties = make(map[int][]offer)
		}
		c.ties[router] = append(c.ties[router], s.heard[i])
	}
}

// leadsElsewhere reports whether an offer is more than a copy of one of the others from another reflector.
func (s *Solver) leadsElsewhere(o offer, others []offer) bool {
	return !slices.ContainsFunc(others, func(other offer) bool { return s.borderOf(other) == s.borderOf(o) })
}

func (s *Solver) noteTrails(c *class, router, winner int) {
	if s.plain {
		return
	}
	if winner >= 0 {
		c.trails[router] = s.heard[winner].trail
	}
	for _, offers := range [...][]offer{s.heard, s.refused} {
		for _, o := range offers {
			if met := s.hold(o).State.Unmodelled; met != nil && !slices.Contains(c.unmodelled, *met) {
				c.unmodelled = append(c.unmodelled, *met)
			}
		}
	}
}
