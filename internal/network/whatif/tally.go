package whatif

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/lpm"
)

// tally is a Summary in the making.
type tally struct {
	summary Summary
	steps   [decision.Weight + 1]Pair[int]
	shifts  map[[2]netview.Exit]*shiftCount
	users   map[*network.Neighbor]int // index into summary.Neighbors, shared by namesakes
	usedFor [2][]int                  // by that index: the prefix for which it was last counted

	lostAt []int // by compared router
	lost   []netip.Prefix
	routed []netip.Prefix // by every router, afterwards
}

type shiftCount struct {
	Shift
	lastPrefix int
}

func newTally(networks ...*network.Network) tally {
	t := tally{shifts: make(map[[2]netview.Exit]*shiftCount), users: make(map[*network.Neighbor]int)}
	uses := &t.summary.Neighbors
	for _, n := range networks {
		for i, neighbor := range n.Neighbors {
			place := slices.IndexFunc(*uses, func(u NeighborUse) bool { return u.Name == neighbor.Name })
			if place < 0 {
				place, *uses = len(*uses), append(*uses, NeighborUse{Name: neighbor.Name, ASN: neighbor.ASN})
			}
			t.users[&n.Neighbors[i]] = place
		}
	}
	t.usedFor = [2][]int{make([]int, len(*uses)), make([]int, len(*uses))}
	return t
}

func (c *comparison) countChoice(router *routerPair) {
	var byOrder, byVendor bool
	for when, side := range c.sides {
		if side.Chosen(router.index[when]) != ibgp.NoRoute {
			verdict := side.Verdict(router.index[when])
			*c.steps[verdict.DecidedBy].at(when)++
			byOrder, byVendor = byOrder || verdict.OrderDependent, byVendor || len(verdict.DiffersOn) > 0
		}
	}
	c.summary.Changes++
	countIf(&c.summary.OrderDependent, byOrder)
	countIf(&c.summary.VendorDependent, byVendor)
}

func countIf(counter *int, condition bool) {
	if condition {
		*counter++
	}
}

func (c *comparison) countPrefix(prefix netip.Prefix) {
	if len(c.groups) == 1 && c.groups[0].entries == [2]*ibgp.Entry{} {
		return
	}
	s := &c.summary
	s.Prefixes++
	for i := range c.groups {
		c.countGroup(&c.groups[i])
	}
	countIf(&s.Moved, c.happens(Moved))
	countIf(&s.NewPath, c.happens(NewPath))
	countIf(&s.Gained, c.happens(Gained))
	if c.happens(Lost) {
		c.lost = append(c.lost, prefix)
	} else if !slices.ContainsFunc(c.groups, func(g group) bool { return g.entries[after] == nil }) {
		c.routed = append(c.routed, prefix)
	}
}

func (c *comparison) happens(change Change) bool {
	return slices.ContainsFunc(c.groups, func(g group) bool { return g.change == change })
}

func (c *comparison) countGroup(g *group) {
	for when, entry := range g.entries {
		if entry == nil || entry.Neighbor == nil {
			continue
		}
		if user := c.users[entry.Neighbor]; c.usedFor[when][user] != c.summary.Prefixes {
			c.usedFor[when][user] = c.summary.Prefixes
			*c.summary.Neighbors[user].Prefixes.at(when)++
		}
	}
	if g.change != "" {
		c.countShift(g)
	}
	if g.change == Moved || g.change == NewPath {
		c.summary.Lengths.add(g.entries[before].Route.Path.Len(), g.entries[after].Route.Path.Len(), g.routers)
	}
}

func (c *comparison) countShift(g *group) {
	var exits [2]netview.Exit
	for when, entry := range g.entries {
		if entry != nil {
			exits[when] = c.sides[when].view.ExitOf(entry)
		}
	}
	shift := c.shifts[exits]
	if shift == nil {
		shift = &shiftCount{Shift: Shift{From: c.exitName(before, g), To: c.exitName(after, g)}}
		c.shifts[exits] = shift
	}
	countIf(&shift.Prefixes, shift.lastPrefix != c.summary.Prefixes)
	shift.Choices, shift.lastPrefix = shift.Choices+g.routers, c.summary.Prefixes
}

func (c *comparison) exitName(when int, g *group) string {
	if g.entries[when] == nil {
		return NoRoute
	}
	return c.sides[when].Exit(g.entries[when])
}

// add leaves sums in Mean, for finish to divide.
func (l *Lengths) add(old, next, choices int) {
	switch {
	case next < old:
		l.Shorter += choices
	case next > old:
		l.Longer += choices
	default:
		l.Same += choices
	}
	l.Mean.Before += float64(old * choices)
	l.Mean.After += float64(next * choices)
}

func (c *comparison) finish() *Summary {
	s := c.summary
	s.configured = c.Before.Configured()
	s.Routers, s.Lost, s.Covered = len(c.routers), len(c.lost), countCovered(c.lost, c.routed)
	changed := float64(max(s.Lengths.Shorter+s.Lengths.Same+s.Lengths.Longer, 1))
	s.Lengths.Mean.Before /= changed
	s.Lengths.Mean.After /= changed
	for _, shift := range c.shifts {
		s.Shifts = append(s.Shifts, shift.Shift)
	}
	slices.SortFunc(s.Shifts, func(a, b Shift) int {
		return cmp.Or(b.Prefixes-a.Prefixes, cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	for _, step := range decision.Steps() {
		counts := c.steps[step]
		if counts != (Pair[int]{}) {
			s.Steps = append(s.Steps, StepCount{step, counts})
		}
	}
	for _, side := range c.sides {
		for i, count := range side.ImportCounts() {
			s.Neighbors[c.users[&side.Network.Neighbors[i]]].ImportCount = count
		}
	}
	c.weighTraffic(&s)
	s.LostAt, s.Exports, s.Announcements, s.Warnings = losses(c.routers, c.lostAt), c.exportCounts(), c.audience.finish(), c.warnings()
	return &s
}

// losses returns the routers that lose anything, the one that loses most first.
func losses(routers []routerPair, lost []int) (losses []Loss) {
	for i, prefixes := range lost {
		if prefixes > 0 {
			losses = append(losses, Loss{routers[i].name, prefixes})
		}
	}
	slices.SortStableFunc(losses, func(a, b Loss) int { return b.Prefixes - a.Prefixes })
	return losses
}

func countCovered(lost, routed []netip.Prefix) int {
	var bare lpm.Trie[struct{}]
	for _, prefix := range lost {
		bare.Insert(prefix, struct{}{})
	}
	var inside []netip.Prefix
	for _, prefix := range routed {
		inside = inside[:0]
		for covered := range bare.Covered(prefix) {
			inside = append(inside, covered)
		}
		for _, covered := range inside {
			bare.Delete(covered)
		}
	}
	return len(lost) - bare.Len()
}

func (c *comparison) warnings() []string {
	warnings := c.sides[before].Warnings()
	for _, warning := range c.sides[after].Warnings() {
		if !slices.Contains(warnings, warning) {
			warnings = append(warnings, "after the change, "+warning)
		}
	}
	warnings = slices.Concat(warnings, c.Traffic.headerWarnings(), c.prospects.Warnings())
	var unpaired []string
	for _, router := range slices.Concat(c.Before.Routers, c.After.Routers) {
		_, notBefore := c.Before.FindRouter(router.Name)
		if _, notAfter := c.After.FindRouter(router.Name); notBefore != nil || notAfter != nil {
			unpaired = append(unpaired, router.Name)
		}
	}
	if len(unpaired) > 0 && min(len(c.Before.Routers), len(c.After.Routers)) > 1 {
		warnings = append(warnings, fmt.Sprintf("only one of the two files has %s, whose own choices are not compared", phrase.List(unpaired, 5)))
	}
	return warnings
}
