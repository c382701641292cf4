package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
)

// Fix is a change to the network that ends a fault.
type Fix string

// The fixes that are tried.
const (
	AlwaysCompareMED Fix = "always-compare-med"
	AddPath          Fix = "add-path"
	FullMesh         Fix = "full-mesh"
)

// A fixedNetwork is the network with one fix applied.
type fixedNetwork struct {
	fix    Fix
	solver *ibgp.Solver
}

func newFixedNetworks(s *ibgp.Solver, n *network.Network) []fixedNetwork {
	compared, added, meshed := n.Clone(), n.Clone(), n.Clone()
	compared.Selection.AlwaysCompareMED, added.AddPath = true, true
	fixed := []fixedNetwork{{AlwaysCompareMED, s.For(compared)}, {AddPath, s.For(added)}}
	if n.Configured() { // what the new sessions' policies would be, nobody can say
		return fixed
	}
	for i := range meshed.Routers {
		router := &meshed.Routers[i]
		router.Clients, router.Peers, router.Member, router.InMesh = nil, nil, 0, true
	}
	return append(fixed, fixedNetwork{FullMesh, s.For(meshed)})
}

// fixes returns those with which the prefix at hand settles and is sound.
func (a *auditor) fixes(sound func(*ibgp.Solver) bool) (fixes []Fix) {
	if a.fixed == nil {
		a.fixed = newFixedNetworks(a.Solver, a.Rules.Network)
	}
	for _, r := range a.fixed {
		if r.solver.Solve(a.Prefix(), slices.Clone(a.Entries())); len(r.solver.Cycle()) == 0 && r.solver.Stable() && sound(r.solver) {
			fixes = append(fixes, r.fix)
		}
	}
	return fixes
}

func (a *auditor) oscillation() []Finding {
	if a.Stable() && len(a.Cycle()) == 0 {
		return nil
	}
	f := Finding{Kind: Oscillation, Detail: "The routers never settle.", Fixes: a.fixes(func(*ibgp.Solver) bool { return true })}
	if a.Stable() {
		f.Detail = "The routers have a stable state, but with unlucky timing they never reach it."
	}
	var movers []int
	for _, move := range a.Cycle() {
		movers, f.Cycle = append(movers, move.Router), append(f.Cycle, a.describeMove(move))
	}
	slices.Sort(movers)
	f.Routers = a.RouterNames(slices.Compact(movers))
	return []Finding{f}
}

func (a *auditor) describeMove(move ibgp.Move) string {
	text := fmt.Sprintf("%s takes %s", a.Network.Routers[move.Router].Name, a.exit(move.Entry))
	if move.Entry != ibgp.NoRoute && move.From != a.Entries()[move.Entry].Router {
		text += ", heard from " + a.Network.Routers[move.From].Name
	}
	return text
}

func (a *auditor) exit(entry int) string {
	if entry == ibgp.NoRoute {
		return "no route"
	}
	return a.Exit(&a.Entries()[entry])
}

func (a *auditor) severalStates() []Finding {
	others := a.Hazards().OtherStates
	if len(others) == 0 {
		return nil
	}
	var undecided []int
	for router := range a.Network.Routers {
		if slices.ContainsFunc(others, func(state []int) bool { return state[router] != a.Chosen(router) }) {
			undecided = append(undecided, router)
		}
	}
	f := Finding{
		Kind: SeveralStates, Routers: a.RouterNames(undecided), Detail: "Where the routers settle depends on the order of events.",
		States: []string{a.describeState(undecided, a.Chosen)},
		Fixes:  a.fixes(func(s *ibgp.Solver) bool { return len(s.Hazards().OtherStates) == 0 }),
	}
	for _, state := range others {
		f.States = append(f.States, a.describeState(undecided, func(router int) int { return state[router] }))
	}
	return []Finding{f}
}

func (a *auditor) describeState(routers []int, chosen func(router int) int) string {
	var parts []string
	for _, router := range routers[:min(len(routers), namedAtMost)] {
		parts = append(parts, fmt.Sprintf("%s uses %s", a.Network.Routers[router].Name, a.exit(chosen(router))))
	}
	if len(routers) > namedAtMost {
		parts = append(parts, "...")
	}
	return strings.Join(parts, ", ")
}
